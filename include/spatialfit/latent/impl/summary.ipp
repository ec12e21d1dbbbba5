#pragma once

#include <string>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/inference/tables.hpp>
#include <spatialfit/latent/detail/model/state.hpp>
#include <spatialfit/latent/fit.hpp>

namespace spatialfit {

SPATIALFIT_INLINE FitSummary summarise(const SpatialGlmFit& fit, SummaryDepth depth) {
  using detail::add_cell, detail::message;
  FitSummary summary{.coefficients = fit.coefficient_table(), .parameters = fit.parameter_table()};
  if (depth == SummaryDepth::Estimates) return summary;

  const SpatialGlmOptions& options = fit.options();
  const detail::LatentModel& model = *fit.state().model;
  const bool gaussian = options.family.is_gaussian();
  const Index set_aside = std::ssize(fit.missing_rows());
  const char* const lack = options.missing == Missing::Fail ? " without a response)" : " with a missing value)";
  const std::string others = message(" (and ", detail::counted(set_aside, "row"), lack);
  const std::string covariance = model.covariance_name();
  const std::string support = model.areas
                                  ? message(", on weights of the style ", to_string(model.areas->weights().style()))
                              : fit.sites().sphere() ? ", of chords on a sphere"
                                                     : "";
  summary.title = message(gaussian ? "Spatial linear model, by " : "Spatial generalised linear model, by Laplace ",
                          to_string(options.method));
  summary.description = {
      {"Formula", fit.design().formula()},
      {"Family", message(options.family.name(), options.trials.empty() ? "" : ", with the trials in ", options.trials)},
      {"Random effects", options.random},
      {"Partition", options.partition},
      {"Observations", message(fit.observations(), set_aside > 0 ? others : "")},
      {"Covariance", covariance + support},
      {"Time", detail::time_text(options.time)},
      {"Computation", fit.approximation_text()},
      {"Search", detail::search_text(fit.search())}};

  add_cell(summary.settings, "formula", fit.design().formula());
  add_cell(summary.settings, "observations", static_cast<double>(fit.observations()));
  add_cell(summary.settings, "family", options.family.name());
  add_cell(summary.settings, "covariance", covariance);
  if (options.time) add_cell(summary.settings, "time", detail::time_text(options.time));
  add_cell(summary.settings, "method", to_string(options.method));
  add_cell(summary.settings, "computation", fit.approximation_text());

  summary.observations = fit.observations();
  summary.search = fit.search();
  summary.fitted = fit.fitted();
  summary.residuals = fit.residuals();
  summary.likelihood = fit.likelihood();
  if (!gaussian) summary.measures = {{"Deviance", "deviance", detail::view(summary.residuals).squared_norm()}};
  summary.warnings = fit.warnings();
  return summary;
}

}  // namespace spatialfit
