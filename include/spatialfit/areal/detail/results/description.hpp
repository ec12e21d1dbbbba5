/// The parts of a summary that every areal fit shares, however it was estimated.
#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/weights/description.hpp>

namespace spatialfit::detail::areal_summary {

/// A fit that answers to the names of ArealFit for its data and its estimates.
template <class Fit>
concept FitOnWeights = requires(const Fit& fit) {
  { fit.weights() } -> std::convertible_to<std::vector<Weights>>;
  { fit.spatial_table() } -> std::convertible_to<CoefficientTable>;
};

inline CoefficientTable without_errors(const std::vector<std::string>& names, const Eigen::VectorXd& estimates) {
  return {names, estimates, Eigen::VectorXd::Constant(estimates.size(), nan)};
}

/// The summary to the depth of its estimates.
template <FitOnWeights Fit>
FitSummary estimates_of(const Fit& fit) {
  const bool errors = fit.has_covariance();
  return {
      .coefficients = errors ? fit.coefficient_table() : without_errors(fit.coefficient_names(), fit.coefficients()),
      .dependence = errors ? fit.spatial_table() : without_errors(fit.spatial_names(), fit.spatial_parameters()),
      .has_standard_errors = errors,
      .sigma2 = fit.sigma2()};
}

/// Starts the description and the settings with the data and the weights, and adds the residuals and the warnings.
template <FitOnWeights Fit>
void describe_data(const Fit& fit, bool has_case_weights, FitSummary& summary) {
  const Index dropped = std::ssize(fit.omitted_rows());
  const std::string formula = fit.design().formula();
  summary.description = {
      {"Formula", formula},
      {"Observations", message(fit.observations(), has_case_weights ? ", with case weights" : "",
                               dropped > 0 ? message(" (", counted(dropped, "incomplete row"), " dropped)") : "")}};
  for (const Weights& weights : fit.weights()) summary.description.push_back({"Weights", describe(weights)});

  add_cell(summary.settings, "model", fit.title());
  add_cell(summary.settings, "formula", formula);
  add_cell(summary.settings, "observations", static_cast<double>(fit.observations()));
  if (!fit.weights().empty()) add_cell(summary.settings, "style", to_string(fit.weights()[0].style()));

  summary.observations = fit.observations();
  summary.fitted = fit.fitted();
  summary.residuals = fit.residuals();
  if (!fit.weights().empty() &&
      fit.weights()[0].size() == fit.observations())  // A panel lags its own, period by period.
    summary.lagged_residuals = fit.weights()[0].lag(without_missing(summary.residuals));
  summary.warnings = fit.warnings();
}

/// A test that cannot be made leaves its reason in the summary.
template <std::invocable Test>
void add_test(FitSummary& summary, const Test& make) {
  try {
    if (const std::optional<TestResult> test = make()) summary.tests.push_back(*test);
  } catch (const Error& error) {
    summary.untested.emplace_back(error.what());
  }
}

}  // namespace spatialfit::detail::areal_summary
