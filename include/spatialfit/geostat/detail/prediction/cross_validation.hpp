/// Cross-validation from one factorisation. Let P = S^-1 - S^-1 X (X'S^-1 X)^-1 X'S^-1. Kriging a fold F from the other
/// rows, with the coefficients estimated from those, has the errors P_FF^-1 (P y)_F, whose covariance is P_FF^-1.
/// Dubrule (1983), Mathematical Geology 15, 687-699.
#pragma once

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

[[nodiscard]] CrossValidation cross_validate(const FittedState& state, CrossValidationOptions options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/cross_validation.ipp>
#endif
