/// All that the covariance needs to know of a set of rows, observed or new.
#pragma once

#include <span>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Two rows share a group or a partition when their codes are equal. The groups of the observed rows are numbered from
/// 0, and those that only new rows have come after them.
struct CovarianceRows {
  Eigen::MatrixXd coordinates{};  ///< n x (1, 2 or 3), Euclidean: sites on a sphere are points in space.
  Eigen::MatrixXi groups{};       ///< n x random terms
  Eigen::MatrixXd slopes{};       ///< n x random terms: z, which is 1 for an intercept
  Eigen::VectorXi partition{};    ///< n, or empty without a partition

  [[nodiscard]] Index size() const { return coordinates.rows(); }
  [[nodiscard]] Index dimension() const { return coordinates.cols(); }
  [[nodiscard]] Index random_terms() const { return groups.cols(); }
  [[nodiscard]] bool partitioned() const { return partition.size() > 0; }

  /// Becomes the given rows of `from`. Allocates only if the sizes change.
  void gather(const CovarianceRows& from, std::span<const Index> rows);
  [[nodiscard]] CovarianceRows select(std::span<const Index> rows) const;
};

/// Coordinates in which the anisotropic distance is Euclidean, for neighbour searches.
[[nodiscard]] Eigen::MatrixXd isotropic_coordinates(MatrixRef coordinates, double rotation, double axis_ratio);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/rows.ipp>
#endif
