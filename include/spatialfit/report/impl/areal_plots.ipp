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
  using namespace detail::plot;
  detail::check_same_rows("moran_plot", "x", x.size(), "W", weights.size());
  detail::check_all_finite("moran_plot", "x", x);
  const Eigen::VectorXd lag = weights.lag(x);
  const Eigen::VectorXd centred = x.array() - x.mean();
  const double slope = centred.dot((lag.array() - lag.mean()).matrix()) / centred.squaredNorm();
  const bool varies = x.minCoeff() < x.maxCoeff();
  const Key line{varies ? "slope " + short_number(slope) : "no slope: the values are equal", red};
  const std::string name = options.x_label.empty() ? "Value" : options.x_label;
  Chart chart{
      labelled(options, "Moran scatterplot", name, name + ", spatial lag"),
      {padded(extent(x)), padded(extent(lag)), {{"unit", blue, Mark::Dot}, line, {"means", grey, Mark::Dashes}}}};
  chart.rule(x.mean(), lag.mean(), 0.0);
  chart.rule(x.mean(), lag.mean(), detail::infinity);
  chart.scatter(x, lag);
  if (varies) chart.rule(x.mean(), lag.mean(), slope, line);
  return chart.finish();
}

SPATIALFIT_INLINE Plot profile_plot(const ArealFit& fit, Index parameter, const PlotOptions& options) {
  using namespace detail::plot;
  const Interval shown = fit.profile_interval(0.9999, parameter);
  const double inset = 1e-4 * shown.width();  // an end may be where the matrix is singular
  const Eigen::VectorXd values = Eigen::VectorXd::LinSpaced(41, shown.lower + inset, shown.upper - inset);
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
  chart.curve(Eigen::VectorXd::Constant(1, estimate), Eigen::VectorXd::Constant(1, fit.log_likelihood()), peak);
  return chart.finish();
}

SPATIALFIT_INLINE Plot diagnostic_plots(const ArealFit& fit) {
  const Eigen::VectorXd all = fit.residuals();
  std::vector<Plot> plots{residual_plot(fit.fitted(), all), normal_qq_plot(all, {.y_label = "Residual"})};
  if (!fit.weights().empty()) {
    std::vector<Index> used;  // Missing::Exclude pads the residuals
    for (Index i = 0; i < all.size(); ++i) {
      if (!std::isnan(all[i])) used.push_back(i);
    }
    plots.push_back(moran_plot(all(used), fit.weights().front(), {.x_label = "Residual"}));
  }
  for (Index k = 0; k < fit.spatial_parameters().size(); ++k) plots.push_back(profile_plot(fit, k));
  return panels(plots);
}

}  // namespace spatialfit
