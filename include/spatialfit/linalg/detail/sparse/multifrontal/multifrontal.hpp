/// The numerical work on a FrontTree: factorisation and selected inversion.
#pragma once

#include <memory>
#include <optional>

#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.hpp>

namespace spatialfit::detail {

struct FrontFactors {
  /// The plan that was followed: the one given, unless LU had to merge fronts to find safe pivots.
  std::shared_ptr<const FrontTree> tree{};
  double log_determinant = 0.0;
  LargeBuffer panels{};          ///< Side 0 comes before side 1. Every panel holds its diagonal.
  LargeVector<int> exchanges{};  ///< In LU, each pivot row was exchanged with this row of its front.

  [[nodiscard]] Panel panel(const Front& front, int side) const {
    return {panels.data() + side * tree->side_size + front.first_value, front.order()};
  }
};

enum class Keep { Determinant, Factor };

/// Returns nothing where log_determinant() does.
[[nodiscard]] std::optional<FrontFactors> factorise_fronts(std::shared_ptr<const FrontTree> tree, VectorView values,
                                                           Keep keep);

/// Returns the entries of the inverse on the pattern, as a vector of values.
[[nodiscard]] Eigen::VectorXd invert_fronts(const FrontFactors& factors);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/multifrontal/factorisation.ipp>
#include <spatialfit/linalg/detail/sparse/multifrontal/inversion.ipp>
#endif
