#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/inference/parameter_errors.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

namespace spatialfit::detail {
namespace parameter_errors {

/// A parameter has no information if a change of its own size moves the log-likelihood by less than this.
inline constexpr double least_information = 1e-10;
/// An eigenvalue of the information, scaled to a unit diagonal, is rounding error below this.
inline constexpr double least_eigenvalue = 1e-11;
/// A parameter is not identified if more than this share of it lies in the directions of such eigenvalues.
inline constexpr double most_flat_share = 1e-6;
/// An angle has no size of its own. This generous one keeps a standard error for a very mild anisotropy.
inline constexpr double rotation_size = 1e3;
/// A correlation that is above one half at this many extents is nearly linear over all the sites.
inline constexpr double most_half_distance = 3.0;

/// Whether the covariance depends on the parameter at this point.
inline bool has_effect(const CovarianceModel& model, Index k) {
  if (model.parameter(k).is_variance()) return true;
  for (const FieldTerm* field : model.fields()) {
    if (k == field->metric().rotation() && !(model.theta()[field->metric().axis_ratio()] < 1.0)) return false;
  }
  return model.theta()[model.term_of(k).variance()] > 0.0;
}

/// The size of a large change in the parameter.
inline double typical_size(const CovarianceModel& model, const DataScales& scales, Index k) {
  if (model.parameter(k).transform == Transform::Angle) return rotation_size;
  return std::max(std::abs(model.theta()[k]),
                  model.parameter(k).is_variance() ? scales.variance / scales.weights[k] : 0.0);
}

/// The roots of the diagonal of the inverse, with NaN for a parameter that takes part in a direction without
/// information.
inline Eigen::VectorXd standard_errors(Eigen::MatrixXd information, const std::vector<double>& sizes) {
  const Index count = information.rows();
  Eigen::VectorXd errors = Eigen::VectorXd::Constant(count, nan);
  if (count == 0 || !view(information).all_finite()) return errors;
  Eigen::VectorXd units(count);
  for (Index k = 0; k < count; ++k)
    units[k] = information(k, k) * square(sizes[k]) > least_information ? 1.0 / std::sqrt(information(k, k)) : 0.0;
  view(information).scale_rows(units);
  view(information).scale_cols(units);
  const SymmetricEigen eigen = symmetric_eigen(information);
  Index flat = 0;
  while (flat < count && eigen.values[flat] < least_eigenvalue) ++flat;
  for (Index k = 0; k < count; ++k) {
    const VectorView loadings = view(eigen.vectors).row(k);
    if (loadings.head(flat).squared_norm() > most_flat_share) continue;
    const VectorView firm = loadings.tail(count - flat);
    errors[k] = units[k] * std::sqrt(firm.dot(firm.over(view(eigen.values).tail(count - flat))));
  }
  return errors;
}

inline void add_standard_errors(const CovarianceModel& model, ParameterList order, const DataScales& scales,
                                MatrixView information, std::vector<ParameterEstimate>& table,
                                std::vector<std::string>& warnings) {
  const std::vector<Index> free = model.free();
  std::vector<Index>
      entries;  // These entries of the table get a standard error, from these `places` in the information.
  std::vector<Index> places;
  std::vector<double> sizes;
  for (Index i = 0; i < std::ssize(order); ++i) {
    if (table[i].known || table[i].on_bound || !has_effect(model, order[i])) continue;
    entries.push_back(i);
    places.push_back(position_in(free, order[i]));
    sizes.push_back(typical_size(model, scales, order[i]));
  }
  const Eigen::VectorXd errors =
      standard_errors(view(information.gather_rows(places)).transposed().gather_rows(places), sizes);
  std::string unidentified;
  for (Index i = 0; i < errors.size(); ++i) {
    ParameterEstimate& estimate = table[entries[i]];
    estimate.standard_error = errors[i];
    if (std::isnan(errors[i])) unidentified += (unidentified.empty() ? "" : ", ") + estimate.name;
  }
  if (unidentified.empty()) return;
  warnings.push_back(
      message("the data do not identify ", unidentified, ": other values fit as well, and there is no standard error"));
}

inline void warn_of_field(const CovarianceModel& model, const FieldTerm& field, const DataScales& scales,
                          std::vector<std::string>& warnings) {
  const Theta& theta = model.theta();
  if (!model.is_free(field.range())) return;
  if (theta[field.variance()] == 0.0 && model.fields().size() > 1) {
    warnings.push_back(message(model.parameter(field.variance()).name, " is 0, so the other parameters of that ",
                               field.family().name, " component mean nothing; the sum does as well without it"));
  } else if (theta[field.variance()] == 0.0) {
    warnings.emplace_back("there is no spatial variance, so the range, shape and axes have no effect and mean nothing");
  } else if (field.length(theta).value * field.half_distance(theta) > most_half_distance * scales.extent) {
    warnings.emplace_back(
        "the correlation reaches far beyond the sites, so the data fix the range and the partial sill only in "
        "combination; predictions are not affected, but the mean may lack a trend");
  }
}

}  // namespace parameter_errors

SPATIALFIT_INLINE std::vector<ParameterEstimate> tabulate_parameters(const CovarianceModel& model, ParameterList order,
                                                                     const DataScales& scales, ParameterList on_bound,
                                                                     MatrixView information, SearchSummary& search,
                                                                     std::vector<std::string>& warnings) {
  std::vector<ParameterEstimate> table;
  if (!search.converged()) {
    warnings.push_back(message("the search for the covariance parameters ", to_string(search.termination),
                               ", so the estimates may not be the best; try other starts, or hold a parameter fixed"));
  }
  for (const Index k : order) {
    const ParameterEstimate estimate{.name = model.parameter(k).name,
                                     .value = model.theta()[k],
                                     .known = !model.is_free(k),
                                     .on_bound = position_in(on_bound, k) != absent};
    table.push_back(estimate);
    if (!estimate.on_bound) continue;
    search.at_boundary = true;
    search.on_bound.push_back(estimate.name);
    warnings.push_back(message(estimate.name, " is estimated on its bound, at ", estimate.value));
  }
  for (const FieldTerm* field : model.fields()) parameter_errors::warn_of_field(model, *field, scales, warnings);
  if (information.size() > 0) parameter_errors::add_standard_errors(model, order, scales, information, table, warnings);
  return table;
}

SPATIALFIT_INLINE void report_parameters(const GeostatInputs& inputs, const DataScales& scales, ParameterList on_bound,
                                         MatrixView information, GeostatEstimates& fit) {
  const CovarianceModel& model = fit.model;
  fit.warnings = inputs.sites.warnings();
  for (const std::string& doubt : inputs.full_design.warnings()) fit.warnings.push_back(doubt);
  fit.table =
      tabulate_parameters(model, reported_order(model), scales, on_bound, information, fit.search, fit.warnings);
  const CovarianceValues& known = inputs.options.known;
  if (known.rotation.value_or(0.0) != 0.0 && !known.axis_ratio && !model.estimates_axes()) {
    fit.warnings.emplace_back("the rotation has no effect while the axis ratio is 1; " + remedies::anisotropy().text());
  }
}

}  // namespace spatialfit::detail
