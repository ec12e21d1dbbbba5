/// The sparse matrix Z that gives each row its share of q group effects.
#pragma once

#include <vector>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Z is stored row by row.
struct Loadings {
  Index effects = 0;             ///< q
  std::vector<Index> starts{0};  ///< Each row begins here in the next two. The last entry is the end.
  std::vector<Index> effect{};
  std::vector<double> value{};

  [[nodiscard]] Index rows() const { return std::ssize(starts) - 1; }
  [[nodiscard]] Eigen::MatrixXd dense() const;
  /// Returns Z'M.
  [[nodiscard]] Eigen::MatrixXd collect(MatrixView m) const;
  /// M += factor Z U.
  void add_spread(MatrixSpan m, double factor, MatrixView u) const;
};

/// A weighted sum g of a few rows of Z. Every use takes time with its number of entries, not with q, and empties it.
class LoadingSum {
 public:
  explicit LoadingSum(Index effects) : sums_{Eigen::VectorXd::Zero(effects)}, present_(effects) {}

  void add(const Loadings& z, Index row, double weight);

  /// H += weight g g'.
  void move_square_to(Eigen::MatrixXd& h, double weight);
  /// Appends g to Z as a row.
  void move_to(Loadings& z);
  /// Returns g'C g.
  [[nodiscard]] double take_quadratic_form(const Eigen::MatrixXd& c);

 private:
  void clear();

  Eigen::VectorXd sums_;
  std::vector<char> present_;
  std::vector<Index> entries_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/loadings.ipp>
#endif
