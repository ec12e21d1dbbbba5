#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/quantile.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/simulate/bootstrap.hpp>

namespace spatialfit {
namespace detail::study {

inline std::vector<Estimate> areal_estimates(const ArealFit& fit) {
  std::vector<Estimate> estimates;
  for (const double value : fit.coefficients()) estimates.push_back({value});
  for (const double value : fit.spatial_parameters()) estimates.push_back({value});
  for (Index i = 0; fit.has_covariance() && i < std::ssize(estimates); ++i) {
    estimates[i].standard_error = std::sqrt(fit.full_covariance()(i, i));
  }
  estimates.push_back({fit.sigma2()});
  return estimates;
}

inline std::vector<Estimate> geostat_estimates(const GeostatFit& fit) {
  std::vector<Estimate> estimates;
  const Eigen::VectorXd errors = fit.standard_errors();
  for (Index i = 0; i < errors.size(); ++i) estimates.push_back({fit.coefficients()[i], errors[i]});
  for (const ParameterEstimate& parameter : fit.parameter_estimates()) {
    if (!parameter.known) estimates.push_back({parameter.value, parameter.standard_error});
  }
  return estimates;
}

/// Adds a parameter's name, marked if a regressor has it too.
inline void add_parameter_name(std::vector<std::string>& names, const std::string& name) {
  names.push_back(std::find(names.begin(), names.end(), name) == names.end() ? name : name + " (parameter)");
}

}  // namespace detail::study

SPATIALFIT_INLINE Study bootstrap_study(const ArealFit& fit, StudyOptions options) {
  std::vector<std::string> names = fit.coefficient_names();
  for (const std::string& name : fit.spatial_names()) detail::study::add_parameter_name(names, name);
  detail::study::add_parameter_name(names, "sigma2");
  return bootstrap_study(fit, names, detail::study::areal_estimates, std::move(options));
}

SPATIALFIT_INLINE Study bootstrap_study(const GeostatFit& fit, StudyOptions options) {
  std::vector<std::string> names = fit.coefficient_table().names;
  for (const ParameterEstimate& parameter : fit.parameter_estimates()) {
    if (!parameter.known) detail::study::add_parameter_name(names, parameter.name);
  }
  return bootstrap_study(fit, names, detail::study::geostat_estimates, std::move(options));
}

SPATIALFIT_INLINE Bootstrap::Bootstrap(StudyResult study) : study_{std::move(study)} {
  if (study_.successes().size() >= 2) return;
  throw NumericalError(detail::message("bootstrap: it needs two replicates that succeed, and has ",
                                       study_.successes().size(),
                                       study_.failures().empty() ? "" : "; " + study_.warnings().back()));
}

SPATIALFIT_INLINE Eigen::MatrixXd Bootstrap::covariance() const {
  const Eigen::MatrixXd draws = study_.estimates();
  return detail::gram(draws.rowwise() - draws.colwise().mean()) / static_cast<double>(draws.rows() - 1);
}

SPATIALFIT_INLINE Eigen::MatrixXd Bootstrap::confidence_intervals(double level) const {
  detail::check_level("Bootstrap::confidence_intervals", "level", level);
  Eigen::MatrixXd draws = study_.estimates();
  Eigen::MatrixXd ends(draws.cols(), 2);
  for (Index q = 0; q < draws.cols(); ++q) {
    std::sort(draws.col(q).begin(), draws.col(q).end());
    ends(q, 0) = detail::percentile(draws.col(q), (1 - level) / 2);
    ends(q, 1) = detail::percentile(draws.col(q), (1 + level) / 2);
  }
  return ends;
}

SPATIALFIT_INLINE Table Bootstrap::to_table() const {
  const Table summary = study_.to_table();
  const Eigen::MatrixXd ends = confidence_intervals(study_.level());
  Table table;
  table.add("term", summary.column("quantity")).add("estimate", summary.column("truth"));
  table.add("bias", summary.column("bias")).add("standard_error", summary.column("sd"));
  return table.add("lower", ends.col(0)).add("upper", ends.col(1));
}

}  // namespace spatialfit
