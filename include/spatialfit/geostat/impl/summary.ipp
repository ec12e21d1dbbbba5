#pragma once

#include <string>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/inference/tables.hpp>
#include <spatialfit/geostat/summary.hpp>

namespace spatialfit {
namespace detail::geostat_summary {

inline std::string observations_text(const GeostatFit& fit) {
  std::string others;
  if (!fit.missing_rows().empty()) others = counted(std::ssize(fit.missing_rows()), "row") + " without a response";
  if (!fit.omitted_rows().empty())
    others += message(others.empty() ? "" : ", and ", counted(std::ssize(fit.omitted_rows()), "row"),
                      " omitted for missing values");
  return message(fit.observations(), others.empty() ? "" : " (and " + others + ")");
}

inline std::string noise_text(const GeostatOptions& options) {
  if (options.precision.empty() && options.error_variance.empty()) return "";
  return message("nugget", options.precision.empty() ? "" : " / ", options.precision,
                 options.error_variance.empty() ? "" : " + ", options.error_variance);
}

}  // namespace detail::geostat_summary

SPATIALFIT_INLINE FitSummary summarise(const GeostatFit& fit, SummaryDepth depth) {
  using detail::add_cell, detail::message;
  FitSummary summary{.coefficients = fit.coefficient_table(), .parameters = fit.parameter_table()};
  if (depth == SummaryDepth::Estimates) return summary;

  const GeostatOptions& options = fit.options();
  const std::string time = detail::time_text(options.time);
  const std::string noise = detail::geostat_summary::noise_text(options);
  summary.title = message("Spatial linear model, by ", to_string(options.method));
  summary.description = {
      {"Formula", fit.design().formula()},
      {"Random effects", options.random},
      {"Partition", options.partition},
      {"Observations", detail::geostat_summary::observations_text(fit)},
      {"Covariance", message(options.covariance.name(), fit.sites().sphere() ? ", of chords on a sphere" : "")},
      {"Computation", fit.approximation_text()},
      {"Search", detail::search_text(fit.search())}};
  // These lines follow that of the covariance, and only in the models that have them.
  if (!time.empty()) summary.description.insert(summary.description.end() - 2, FitSummary::Line{"Time", time});
  if (!noise.empty()) summary.description.insert(summary.description.end() - 2, FitSummary::Line{"Noise", noise});

  add_cell(summary.settings, "formula", fit.design().formula());
  add_cell(summary.settings, "observations", static_cast<double>(fit.observations()));
  add_cell(summary.settings, "covariance", options.covariance.name());
  if (!time.empty()) add_cell(summary.settings, "time", time);
  if (!noise.empty()) add_cell(summary.settings, "noise", noise);
  add_cell(summary.settings, "method", to_string(options.method));
  add_cell(summary.settings, "computation", fit.approximation_text());

  summary.observations = fit.observations();
  summary.search = fit.search();
  summary.fitted = fit.fitted();
  summary.residuals = fit.residuals();
  if (has_likelihood(options.method)) {
    summary.likelihood = fit.likelihood();
  } else {
    summary.loss = fit.loss();
  }
  summary.measures = {{"Pseudo R^2", "pseudo_r_squared", fit.pseudo_r_squared()}};
  summary.warnings = fit.warnings();
  return summary;
}

}  // namespace spatialfit
