/// The numerical work on a FrontTree: factorisation, sweeps through the factor, and selected inversion.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <spatialfit/linalg/detail/kernels/fronts.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.hpp>

namespace spatialfit::detail {

struct FrontFactors {
  /// The plan that was followed: the one given, unless LU had to merge fronts to find safe pivots.
  std::shared_ptr<const FrontTree> tree{};
  double log_determinant = 0.0;
  LargeBuffer panels{};          ///< Side 0, then side 1. Every panel holds its diagonal.
  LargeVector<int> exchanges{};  ///< Of LU: the row of its front that was exchanged with each pivot row.

  [[nodiscard]] Strided panel(const Front& front, int side) const {
    return {panels.data() + side * tree->side_size + front.first_value, 1, front.order()};
  }
};

enum class Keep { Determinant, Factor };

[[nodiscard]] std::optional<FrontFactors> factorise_fronts(std::shared_ptr<const FrontTree> tree, VectorRef values,
                                                           Keep keep);

/// log_determinants() of at most simd::lanes symmetric matrices in one pass, which pays if the fronts are tiny.
[[nodiscard]] Eigen::VectorXd lockstep_log_determinants(const FrontTree& tree, MatrixRef terms, MatrixRef coefficients,
                                                        MatrixRef diagonals);

/// A product with one side of the factor, its transpose, or the inverse of either.
struct Sweep {
  int side = 0;
  bool transposed = false;
  bool inverse = false;
};

/// Applies the sweeps in turn to each column of `b`.
[[nodiscard]] Eigen::MatrixXd sweep_fronts(const FrontFactors& factors, MatrixRef b, const std::vector<Sweep>& sweeps);

/// The inverse, as a vector of values.
[[nodiscard]] Eigen::VectorXd invert_fronts(const FrontFactors& factors);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/multifrontal/factorisation.ipp>
#include <spatialfit/linalg/detail/sparse/multifrontal/inversion.ipp>
#include <spatialfit/linalg/detail/sparse/multifrontal/lockstep.ipp>
#include <spatialfit/linalg/detail/sparse/multifrontal/sweeps.ipp>
#endif
