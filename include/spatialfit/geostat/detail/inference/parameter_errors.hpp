/// What a fit says of its covariance parameters: their standard errors, their bounds, and what went wrong.
#pragma once

#include <spatialfit/geostat/detail/model/fitted_state.hpp>

namespace spatialfit::detail {

/// Fills fit.table and fit.warnings, and the bounds in fit.search. `information` is that of the free parameters, or is
/// empty if the method has none.
void report_parameters(const GeostatInputs& inputs, const DataScales& scales, ParameterList on_bound,
                       MatrixView information, GeostatEstimates& fit);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/inference/parameter_errors.ipp>
#endif
