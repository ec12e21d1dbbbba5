#pragma once

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/summary.hpp>

namespace spatialfit {

SPATIALFIT_INLINE FitSummary summarise(const GeostatFit& fit, SummaryDepth depth) {
  using detail::add_cell, detail::message;
  FitSummary summary{.coefficients = fit.coefficient_table(), .parameters = fit.parameter_table()};
  if (depth == SummaryDepth::Estimates) return summary;

  const GeostatOptions& options = fit.options();
  const Index set_aside = std::ssize(fit.missing_rows());
  const std::string others = message(" (and ", detail::counted(set_aside, "row"), " without a response)");
  summary.title = message("Spatial linear model, by ", to_string(options.method));
  summary.description = {
      {"Formula", fit.design().formula()},
      {"Random effects", options.random},
      {"Partition", options.partition},
      {"Observations", message(fit.observations(), set_aside > 0 ? others : "")},
      {"Covariance", message(options.covariance.name(), fit.sites().sphere() ? ", of chords on a sphere" : "")},
      {"Computation", fit.approximation_text()},
      {"Search", detail::search_text(fit.search())}};

  add_cell(summary.settings, "formula", fit.design().formula());
  add_cell(summary.settings, "observations", static_cast<double>(fit.observations()));
  add_cell(summary.settings, "covariance", options.covariance.name());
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
