/// The best linear unbiased predictions of the parts of the residual r. With a = B^-1 r, the part that a term of B
/// contributes is that term times a, and the parts sum to r.
#pragma once

#include <vector>

#include <spatialfit/geostat/detail/model/fitted_state.hpp>

namespace spatialfit::detail {

struct ResidualParts {
  Eigen::VectorXd spatial{};
  Eigen::VectorXd random{};
  Eigen::VectorXd noise{};
  std::vector<Eigen::VectorXd> effects{};  ///< The effect of each group, for each random term.
};

[[nodiscard]] ResidualParts split_residuals(const FittedState& state);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/inference/components.ipp>
#endif
