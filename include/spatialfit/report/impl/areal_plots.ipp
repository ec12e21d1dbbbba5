#pragma once

#include <string>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/report/areal_plots.hpp>
#include <spatialfit/report/detail/chart.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Plot moran_plot(VectorRef x, const Weights& weights, const PlotOptions& options) {
  detail::check_same_rows("moran_plot", "x", x.size(), "W", weights.size());
  detail::check_all_finite("moran_plot", "x", x);
  return detail::plot::moran_scatter(x, weights.lag(x), options);
}

SPATIALFIT_INLINE Plot profile_plot(const ArealFit& fit, Index parameter, const PlotOptions& options) {
  using namespace detail::plot;
  constexpr double shown_level = 0.9999;  // The curve then falls well below the level that is marked.
  constexpr Index points = 41;            // Each may cost a factorisation.
  const Interval shown = fit.profile_interval(shown_level, parameter);
  const double inset = 1e-4 * shown.width();  // The matrix may be singular at an end.
  const Eigen::VectorXd values = even_steps(points, {shown.lower + inset, shown.upper - inset});
  const Eigen::VectorXd profile = fit.profile(values, parameter);
  const double estimate = fit.spatial_parameters()[parameter];
  const double threshold = fit.log_likelihood() - 0.5 * detail::square(critical_value(0.95));
  const Key curve{"profile", blue};
  const Key peak{"estimate " + short_number(estimate), red, Mark::Dot};
  const Key level{"95% interval", grey, Mark::Dashes};
  const Interval heights = including(including(extent(profile), threshold), fit.log_likelihood());
  Chart chart{labelled(options, "Profile likelihood", fit.spatial_names()[parameter], "Log-likelihood"),
              {padded(shown), padded(heights), {curve, peak, level}}};
  chart.rule(estimate, threshold, 0.0, level);
  chart.curve(values, profile, curve);
  const double highest = fit.log_likelihood();
  chart.curve({&estimate, 1}, {&highest, 1}, peak);
  return chart.finish();
}

namespace detail::plot {

inline void add_areal_plots(const ArealFit& fit, std::vector<Plot>& plots) {
  for (const Plot& plot : residual_plots(summarise(fit, SummaryDepth::Description))) plots.push_back(plot);
  for (Index k = 0; k < fit.spatial_parameters().size(); ++k) plots.push_back(profile_plot(fit, k));
}

}  // namespace detail::plot

SPATIALFIT_INLINE Plot diagnostic_plots(const ArealFit& fit) {
  std::vector<Plot> plots;
  detail::plot::add_areal_plots(fit, plots);
  return panels(plots);
}

SPATIALFIT_INLINE Plot diagnostic_plots(const ArealFit& fit, const Features& features) {
  std::vector<Plot> plots{residual_map(features, fit.residuals(), fit.omitted_rows())};
  detail::plot::add_areal_plots(fit, plots);
  return panels(plots, plots.size() == 4 ? 2 : 3);
}

}  // namespace spatialfit
