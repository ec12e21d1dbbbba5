#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/geostat/detail/parameter_report.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

namespace spatialfit::detail {

namespace parameter_report {

/// Whether the covariance depends on the parameter at this point.
inline bool has_effect(const CovarianceParameters& at, Parameter parameter) {
  if (is_variance(parameter)) return true;
  return at.partial_sill > 0.0 && (parameter != Parameter::Rotation || at.axis_ratio < 1.0);
}

/// The roots of the diagonal of the inverse; NaN for a parameter that takes part in a direction without information.
/// A change of `sizes[k]` in parameter k is a large one.
inline Eigen::VectorXd standard_errors(const Eigen::MatrixXd& information, const Eigen::VectorXd& sizes) {
  const Index count = sizes.size();
  Eigen::VectorXd errors = Eigen::VectorXd::Constant(count, nan);
  if (count == 0 || !information.allFinite()) return errors;
  Eigen::VectorXd units = Eigen::VectorXd::Zero(count);
  for (Index k = 0; k < count; ++k) {
    if (information(k, k) * square(sizes[k]) > 1e-10) units[k] = 1.0 / std::sqrt(information(k, k));
  }
  const SymmetricEigen eigen = symmetric_eigen(Eigen::MatrixXd{units.asDiagonal() * information * units.asDiagonal()});
  const Index flat = (eigen.values.array() < 1e-11).count();
  for (Index k = 0; k < count; ++k) {
    const Eigen::ArrayXd shares = eigen.vectors.row(k).array().square();
    if (shares.head(flat).sum() > 1e-6) continue;
    errors[k] = units[k] * std::sqrt((shares / eigen.values.array()).tail(count - flat).sum());
  }
  return errors;
}

inline void add_standard_errors(const ParameterLayout& layout, const DataScales& scales,
                                const Eigen::MatrixXd& information, FieldEstimates& result) {
  std::vector<ParameterEstimate*> estimates;
  std::vector<Index> positions;
  std::vector<double> sizes;
  Index position = 0;
  for (Index k = 0; k < std::ssize(layout.present); ++k) {
    const Parameter parameter = layout.present[k];
    ParameterEstimate& estimate = result.table[k];
    if (estimate.known) continue;
    ++position;
    if (estimate.on_bound || !has_effect(result.parameters, parameter)) continue;
    estimates.push_back(&estimate);
    positions.push_back(position - 1);
    const double least = is_variance(parameter) ? scales.variance / scales.weight(parameter) : 0.0;
    sizes.push_back(parameter == Parameter::Rotation ? 1e3 : std::max(estimate.value, least));
  }
  const Eigen::VectorXd errors =
      standard_errors(information(positions, positions), Eigen::VectorXd::Map(sizes.data(), std::ssize(sizes)));
  std::string unidentified;
  for (Index k = 0; k < errors.size(); ++k) {
    estimates[k]->standard_error = errors[k];
    if (std::isnan(errors[k])) unidentified += (unidentified.empty() ? "" : ", ") + estimates[k]->name;
  }
  if (unidentified.empty()) return;
  result.warnings.push_back(
      message("the data do not identify ", unidentified, ": other values fit as well, and there is no standard error"));
}

inline void add_warnings(const GeostatProblem& problem, const DataScales& scales, FieldEstimates& result) {
  const CovarianceParameters& at = result.parameters;
  std::vector<std::string>& warnings = result.warnings;
  warnings = problem.sites.warnings();
  if (!result.search.converged()) {
    warnings.push_back(message("the search for the covariance parameters ", to_string(result.search.termination),
                               ", so the estimates may not be the best; try other starts, or hold a parameter fixed"));
  }
  for (const ParameterEstimate& estimate : result.table) {
    if (estimate.on_bound)
      warnings.push_back(message(estimate.name, " is estimated on its bound, at ", estimate.value));
  }
  if (problem.options.known.rotation.value_or(0.0) != 0.0 && !problem.options.known.axis_ratio &&
      !problem.layout.is_free(Parameter::AxisRatio)) {
    warnings.emplace_back("the rotation has no effect while the axis ratio is 1; give a ratio too, or set anisotropy");
  }
  if (!problem.layout.is_free(Parameter::Range)) return;
  if (at.partial_sill == 0.0) {
    warnings.emplace_back("there is no spatial variance, so the range, shape and axes have no effect and mean nothing");
    return;
  }
  const CorrelationFamily& family = problem.options.covariance.family();
  if (length_of(family, at.range, at.shape).value * half_distance(family, at.shape) > 3.0 * scales.extent) {
    warnings.emplace_back(
        "the correlation reaches far beyond the sites, so the data fix the range and the partial sill only in "
        "combination; predictions are not affected, but the mean may lack a trend");
  }
}

}  // namespace parameter_report

SPATIALFIT_INLINE void report_parameters(const GeostatProblem& problem, const DataScales& scales,
                                         const CovarianceSearch& search, const Eigen::MatrixXd& information,
                                         FieldEstimates& result) {
  const ParameterLayout& layout = problem.layout;
  const std::vector<Parameter>& bound = search.best.on_bound;
  result.search = {.termination = search.best.termination,
                   .evaluations = search.evaluations,
                   .factorisations = has_likelihood(problem.options.method) ? search.final_evaluations : 1};
  for (const Parameter parameter : layout.present) {
    const ParameterEstimate estimate{.name = layout.name(parameter),
                                     .value = value_of(result.parameters, parameter),
                                     .known = !layout.is_free(parameter),
                                     .on_bound = std::find(bound.begin(), bound.end(), parameter) != bound.end()};
    result.table.push_back(estimate);
    if (estimate.on_bound) result.search.on_bound.push_back(estimate.name);
  }
  result.search.at_boundary = !result.search.on_bound.empty();
  parameter_report::add_warnings(problem, scales, result);
  if (information.size() > 0) parameter_report::add_standard_errors(layout, scales, information, result);
}

}  // namespace spatialfit::detail
