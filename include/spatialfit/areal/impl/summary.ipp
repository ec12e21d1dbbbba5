#pragma once

#include <concepts>
#include <optional>

#include <spatialfit/areal/summary.hpp>
#include <spatialfit/weights/description.hpp>

namespace spatialfit {
namespace detail::areal_summary {

inline CoefficientTable without_errors(const std::vector<std::string>& names, const Eigen::VectorXd& estimates) {
  return {names, estimates, Eigen::VectorXd::Constant(estimates.size(), nan)};
}

inline std::string information_text(const ArealFit& fit) {
  if (!fit.has_covariance()) return "not computed";
  if (fit.spatial_names().empty()) return {};
  if (fit.options().information == Information::Expected) return "from the expected information";
  return message("from the observed information",
                 fit.options().information == Information::ObservedFixedVariance ? ", with sigma^2 fixed" : "");
}

inline void add_description(const ArealFit& fit, FitSummary& summary) {
  const bool spatial = !fit.spatial_names().empty();
  const Index dropped = std::ssize(fit.omitted_rows());
  const bool weighted = fit.options().precision_weights.size() + fit.options().variance_weights.size() > 0;
  const std::string formula = fit.design().formula();
  summary.title = message(fit.title(), spatial ? ", by maximum likelihood" : "");
  std::vector<FitSummary::Line>& lines = summary.description;
  lines = {
      {"Formula", formula},
      {"Observations", message(fit.observations(), weighted ? ", with case weights" : "",
                               dropped > 0 ? message(" (", counted(dropped, "incomplete row"), " dropped)") : "")}};
  for (const Weights& weights : fit.weights()) lines.push_back({"Weights", describe(weights)});
  lines.push_back({"Jacobian", fit.jacobian_name()});
  lines.push_back({"Search", spatial ? search_text(fit.search()) : ""});
  lines.push_back({"Std. errors", information_text(fit)});

  add_cell(summary.settings, "model", fit.title());
  add_cell(summary.settings, "formula", formula);
  add_cell(summary.settings, "observations", static_cast<double>(fit.observations()));
  if (!fit.weights().empty()) add_cell(summary.settings, "style", to_string(fit.weights()[0].style()));
  add_cell(summary.settings, "jacobian", fit.jacobian_name());

  summary.observations = fit.observations();
  summary.search = fit.search();
  summary.fitted = fit.fitted();
  summary.residuals = fit.residuals();
  if (!fit.weights().empty()) summary.lagged_residuals = fit.weights()[0].lag(without_missing(summary.residuals));
  summary.likelihood = fit.likelihood();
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

}  // namespace detail::areal_summary

SPATIALFIT_INLINE FitSummary summarise(const ArealFit& fit, SummaryDepth depth) {
  using namespace detail::areal_summary;
  const bool errors = fit.has_covariance();
  FitSummary summary{
      .coefficients = errors ? fit.coefficient_table() : without_errors(fit.coefficient_names(), fit.coefficients()),
      .dependence = errors ? fit.spatial_table() : without_errors(fit.spatial_names(), fit.spatial_parameters()),
      .has_standard_errors = errors,
      .sigma2 = fit.sigma2()};
  if (depth >= SummaryDepth::Description) add_description(fit, summary);
  if (depth < SummaryDepth::Tests || fit.spatial_names().empty()) return summary;
  add_test(summary, [&] { return fit.likelihood_ratio_test(); });
  if (errors) add_test(summary, [&] { return fit.wald_test(); });
  if (errors) add_test(summary, [&] { return fit.specification_test(); });
  return summary;
}

}  // namespace spatialfit
