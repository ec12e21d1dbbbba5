/// All that a covariance needs to know about a set of rows, observed or new.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// The diagonal of the bounding box of some points.
[[nodiscard]] double bounding_diagonal(MatrixView points);

/// Two rows share a group or a partition when their codes are equal. The groups of the observed rows are numbered from
/// 0, and those that only new rows have come after them.
struct CovarianceRows {
  /// n x dimension. They are Cartesian, so sites on a sphere are points in space. Any time is the last of them.
  Eigen::MatrixXd coordinates{};
  Eigen::MatrixXi groups{};     ///< n x random terms
  Eigen::MatrixXd slopes{};     ///< n x random terms. This is z, which is 1 for an intercept.
  Eigen::VectorXi partition{};  ///< It has n entries, or none without a partition.
  /// The number of each row in the data, where new rows follow the observed ones. If it is empty, row i has number i.
  std::vector<Index> numbers{};

  [[nodiscard]] Index size() const { return coordinates.rows(); }
  [[nodiscard]] Index dimension() const { return coordinates.cols(); }
  [[nodiscard]] Index random_terms() const { return groups.cols(); }
  [[nodiscard]] bool partitioned() const { return partition.size() > 0; }
  [[nodiscard]] int part(Index i) const { return partitioned() ? partition[i] : 0; }
  [[nodiscard]] Index number(Index i) const { return numbers.empty() ? i : numbers[i]; }
  /// The diagonal of the bounding box of all the coordinates.
  [[nodiscard]] double extent() const { return bounding_diagonal(coordinates); }

  /// The given rows, which keep their numbers.
  [[nodiscard]] CovarianceRows select(std::span<const Index> rows) const;
  /// These rows and then `more`, numbered from 0.
  [[nodiscard]] CovarianceRows followed_by(const CovarianceRows& more) const;
};

/// Whether two rows of a matrix are equal.
[[nodiscard]] inline bool same_row(MatrixView m, Index a, Index b) {
  Index c = 0;
  while (c < m.cols() && m(a, c) == m(b, c)) ++c;
  return c == m.cols();
}

using SharedRows = std::shared_ptr<const CovarianceRows>;

/// The independent effects u of a random term Z u. A group has an effect of its own in each partition and block.
struct GroupEffects {
  /// `blocks` has a label for each row, or is empty. Effects are numbered as their first rows appear.
  GroupEffects(const CovarianceRows& rows, Index term, std::span<const Index> blocks = {});

  [[nodiscard]] Index count() const { return std::ssize(group); }
  /// Returns Z u, which gives each row its effect times its slope.
  [[nodiscard]] Eigen::VectorXd spread(VectorView u) const { return view(slopes).times(u.gather(of_row)); }
  /// Returns Z'M, which sums the rows of each effect, weighted by their slopes.
  [[nodiscard]] Eigen::MatrixXd collect(MatrixView m) const;

  std::vector<Index> of_row;  ///< The effect that each row takes.
  std::vector<Index> group;   ///< The group to which each effect belongs.
  Eigen::VectorXd slopes;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/rows.ipp>
#endif
