#pragma once

#include <spatialfit/areal/detail/results/description.hpp>
#include <spatialfit/areal/summary.hpp>

namespace spatialfit {
namespace detail::areal_summary {

inline std::string information_text(const ArealFit& fit) {
  if (!fit.has_covariance()) return "not computed";
  const Inference& inference = fit.options().inference;
  if (inference.type() != Inference::Type::Classical) return describe(inference);
  if (fit.spatial_names().empty()) return {};
  if (fit.options().information == Information::Expected) return "from the expected information";
  return message("from the observed information",
                 fit.options().information == Information::ObservedFixedVariance ? ", with sigma^2 fixed" : "");
}

inline void add_description(const ArealFit& fit, FitSummary& summary) {
  const bool spatial = !fit.spatial_names().empty();
  describe_data(fit, fit.options().precision_weights.size() + fit.options().variance_weights.size() > 0, summary);
  summary.title = message(fit.title(), spatial ? ", by maximum likelihood" : "");
  if (const std::string& factor = fit.options().absorb; !factor.empty()) {
    summary.description.push_back({"Absorbed", message(factor, ", ", counted(fit.absorbed_effects().rows(), "level"))});
    add_cell(summary.settings, "absorbed", factor);
  }
  summary.description.push_back({"Jacobian", fit.jacobian_name()});
  summary.description.push_back({"Search", spatial ? search_text(fit.search()) : ""});
  summary.description.push_back({"Std. errors", information_text(fit)});
  add_cell(summary.settings, "jacobian", fit.jacobian_name());
  summary.search = fit.search();
  summary.likelihood = fit.likelihood();
}

/// Adds the goodness of fit, and says if the model chose its own case weights.
inline void add_measures(const ArealFit& fit, FitSummary& summary) {
  if (fit.spatial_names().empty()) {
    summary.measures = {{"R^2", "r_squared", fit.r_squared()},
                        {"Adjusted R^2", "adjusted_r_squared", fit.adjusted_r_squared()}};
  } else {
    summary.measures = {{"Nagelkerke R^2", "nagelkerke_r_squared", fit.pseudo_r_squared()}};
  }
  const bool given = fit.options().precision_weights.size() + fit.options().variance_weights.size() > 0;
  if (given || fit.precision_weights().size() == 0) return;
  summary.description.push_back(
      {"Precisions", "those that make the weights symmetric, such as the numbers of neighbours"});
}

}  // namespace detail::areal_summary

SPATIALFIT_INLINE FitSummary summarise(const ArealFit& fit, SummaryDepth depth) {
  using namespace detail::areal_summary;
  const bool errors = fit.has_covariance();
  FitSummary summary = estimates_of(fit);
  if (depth >= SummaryDepth::Description) add_description(fit, summary);
  if (depth >= SummaryDepth::Description) add_measures(fit, summary);
  if (depth < SummaryDepth::Tests || fit.spatial_names().empty()) return summary;
  add_test(summary, [&] { return fit.likelihood_ratio_test(); });
  if (errors) add_test(summary, [&] { return fit.wald_test(); });
  if (errors) add_test(summary, [&] { return fit.specification_test(); });
  return summary;
}

}  // namespace spatialfit
