/// What a fit says of its covariance parameters: their standard errors, their bounds, and what went wrong.
#pragma once

#include <spatialfit/geostat/detail/field.hpp>
#include <spatialfit/geostat/detail/search.hpp>

namespace spatialfit::detail {

/// Fills result.table, result.search and result.warnings. `information` is over the free parameters, or empty.
void report_parameters(const GeostatProblem& problem, const DataScales& scales, const CovarianceSearch& search,
                       const Eigen::MatrixXd& information, FieldEstimates& result);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/parameter_report.ipp>
#endif
