#pragma once

#include <spatialfit/areal/detail/results/description.hpp>
#include <spatialfit/panel/detail/sample.hpp>
#include <spatialfit/panel/fit.hpp>

namespace spatialfit {
namespace detail::panel {

inline void append_phi(const PanelFit& fit, CoefficientTable& dependence) {
  const auto append = [](Eigen::VectorXd& values, double last) {
    Eigen::VectorXd longer = Eigen::VectorXd::Constant(values.size() + 1, last);
    view(longer).head(values.size()).assign(values);
    values.swap(longer);
  };
  dependence.names.emplace_back("phi");
  append(dependence.estimates, fit.phi());
  append(dependence.standard_errors, fit.has_covariance() ? fit.phi_standard_error() : nan);
}

inline void add_description(const PanelFit& fit, FitSummary& summary) {
  const spatialfit::Panel& panel = fit.panel();
  const Effects effects = fit.options().effects;
  const bool fixed = effects != Effects::Pooled && effects != Effects::Random;
  const std::string_view transform = fixed ? to_string(fit.options().transform) : "";
  areal_summary::describe_data(fit, false, summary);
  summary.title = fit.title() + ", by maximum likelihood";
  summary.description.push_back(
      {"Panel", message(counted(panel.units(), "unit"), " in ", counted(panel.periods(), "period"))});
  summary.description.push_back({"Transformation", std::string{transform}});
  summary.description.push_back({"Jacobian", fit.jacobian_name()});
  summary.description.push_back({"Search", search_text(fit.search())});
  summary.description.push_back(
      {"Std. errors", fit.has_covariance() ? "from the expected information" : "not computed"});
  add_cell(summary.settings, "units", static_cast<double>(panel.units()));
  add_cell(summary.settings, "periods", static_cast<double>(panel.periods()));
  add_cell(summary.settings, "effects", to_string(effects));
  add_cell(summary.settings, "transform", transform);
  add_cell(summary.settings, "jacobian", fit.jacobian_name());
  summary.search = fit.search();
  summary.likelihood = fit.likelihood();
  if (fixed) summary.measures.push_back({"Mean of the effects", "intercept", fit.intercept()});

  const Eigen::VectorXd stacked = view(without_missing(summary.residuals)).gather(panel.stacked_rows());
  summary.lagged_residuals.resize(panel.rows());
  view(summary.lagged_residuals).scatter(panel.stacked_rows(), stacked_lag(fit.weights().front(), stacked));
}

}  // namespace detail::panel

SPATIALFIT_INLINE FitSummary summarise(const PanelFit& fit, SummaryDepth depth) {
  using detail::areal_summary::add_test;
  const bool random = fit.options().effects == Effects::Random;
  FitSummary summary = detail::areal_summary::estimates_of(fit);
  if (random) detail::panel::append_phi(fit, summary.dependence);
  if (depth >= SummaryDepth::Description) detail::panel::add_description(fit, summary);
  if (depth < SummaryDepth::Tests) return summary;
  add_test(summary, [&] { return fit.likelihood_ratio_test(); });
  if (fit.has_covariance()) add_test(summary, [&] { return fit.wald_test(); });
  if (fit.has_covariance() && random) add_test(summary, [&] { return fit.hausman_test(); });
  return summary;
}

}  // namespace spatialfit
