/// The best linear unbiased predictions of the parts of the residual r. With a = B^-1 r, the part that a term of B
/// contributes is that term times a, and the parts sum to r.
#pragma once

#include <vector>

#include <spatialfit/geostat/detail/field.hpp>

namespace spatialfit::detail {

struct ResidualParts {
  Eigen::VectorXd spatial{};
  Eigen::VectorXd random{};
  Eigen::VectorXd nugget{};
  std::vector<Eigen::VectorXd> effects{};  ///< For each random term, by group.
};

[[nodiscard]] ResidualParts split_residuals(const FittedField& field);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/components.ipp>
#endif
