/// What a fit says of its covariance parameters: their standard errors, their bounds, and what went wrong.
#pragma once

#include <spatialfit/geostat/detail/model/fitted_state.hpp>

namespace spatialfit::detail {

/// Lists the parameters in this order, notes their bounds in `search`, and appends any warnings. `information` is that
/// of the free parameters, or is empty if the method has none.
[[nodiscard]] std::vector<ParameterEstimate> tabulate_parameters(const CovarianceModel& model, ParameterList order,
                                                                 const DataScales& scales, ParameterList on_bound,
                                                                 MatrixView information, SearchSummary& search,
                                                                 std::vector<std::string>& warnings);

/// Fills fit.table and fit.warnings, and the bounds in fit.search.
void report_parameters(const GeostatInputs& inputs, const DataScales& scales, ParameterList on_bound,
                       MatrixView information, GeostatEstimates& fit);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/inference/parameter_errors.ipp>
#endif
