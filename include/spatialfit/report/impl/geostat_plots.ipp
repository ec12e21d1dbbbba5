#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/report/detail/chart.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>
#include <spatialfit/report/geostat_plots.hpp>

namespace spatialfit {
namespace detail::plot {

/// `fit` may be null.
inline Plot binned_semivariances(const Semivariogram& empirical, const GeostatFit* fit, const PlotOptions& options) {
  const Index bins = std::ssize(empirical.pairs);
  check_same_rows("semivariogram_plot", "distance", empirical.distance.size(), "pairs", bins);
  check_same_rows("semivariogram_plot", "semivariance", empirical.semivariance.size(), "pairs", bins);
  check_positive("semivariogram_plot", "the cutoff", empirical.cutoff);
  const Eigen::VectorXd distances = Eigen::VectorXd::LinSpaced(fit != nullptr ? 200 : 0, 1e-6, 1.0) * empirical.cutoff;
  const Eigen::VectorXd curve = fit != nullptr ? fit->semivariance(distances) : distances;
  const Key fitted{fit != nullptr ? "fitted " + fit->options().covariance.name() : "", red};
  const double top = std::max(extent(empirical.semivariance).upper, extent(curve).upper);
  Frame frame{{0.0, 1.02 * empirical.cutoff},
              {0.0, padded({0.0, top}, 0.08).upper},
              {{"empirical, sized by pairs", blue, Mark::Dot}}};
  if (fit != nullptr) frame.legend.push_back(fitted);
  Chart chart{labelled(options, "Semivariogram", "Distance", "Semivariance"), std::move(frame)};
  chart.curve(distances, curve, fitted);
  Index most = 1;
  for (const Index pairs : empirical.pairs) most = std::max(most, pairs);
  for (Index k = 0; k < bins; ++k) {
    if (empirical.pairs[k] <= 0 || !drawable(empirical.distance[k]) || !drawable(empirical.semivariance[k])) continue;
    const double size =
        std::round(3.0 + 7.0 * std::sqrt(static_cast<double>(empirical.pairs[k]) / static_cast<double>(most)));
    chart.add(svg::Path{}
                  .dot(chart.px(empirical.distance[k]), chart.py(empirical.semivariance[k]))
                  .stroke(blue, size, round_caps));
  }
  return chart.finish();
}

/// Where the correlation first falls to `level`, to about 0.3%: by quarter octaves, then by even steps.
inline double distance_of_correlation(const GeostatFit& fit, double level) {
  const auto first_below = [&](const Eigen::VectorXd& distances) {
    const Eigen::VectorXd r = fit.options().covariance.at(distances, fit.parameters().range, fit.parameters().shape);
    return distances[std::find_if(r.begin(), r.end() - 1, [&](double value) { return value <= level; }) - r.begin()];
  };
  const double span =
      std::max(extent(fit.sites().coordinates().col(0)).width(), extent(fit.sites().coordinates().col(1)).width());
  const double coarse = first_below(span * (Eigen::ArrayXd::LinSpaced(321, -40.0, 40.0) * std::numbers::ln2).exp());
  return first_below(Eigen::VectorXd::LinSpaced(64, 0.84 * coarse, coarse));
}

inline Plot transect(VectorRef x, const Prediction& prediction, const PlotOptions& options) {
  const std::vector<Index> order = ascending_rows(x);
  const bool has_interval = prediction.standard_error.size() > 0;
  const Eigen::MatrixXd band = has_interval ? prediction.intervals() : Eigen::MatrixXd{prediction.mean};
  const Key mean{"prediction", blue};
  const Key interval{"95% interval", grey, Mark::Dashes};
  Frame frame{padded(extent(x)), padded(extent(band)), {mean}};
  if (has_interval) frame.legend.push_back(interval);
  Chart chart{labelled(options, "Prediction", "x", "Value"), std::move(frame)};
  for (Index end = 0; has_interval && end < 2; ++end) chart.curve(x(order), band.col(end)(order), interval);
  chart.curve(x(order), prediction.mean(order), mean);
  return chart.finish();
}

}  // namespace detail::plot

SPATIALFIT_INLINE Plot semivariogram_plot(const Semivariogram& empirical, const PlotOptions& options) {
  return detail::plot::binned_semivariances(empirical, nullptr, options);
}

SPATIALFIT_INLINE Plot semivariogram_plot(const Semivariogram& empirical, const GeostatFit& fit,
                                          const PlotOptions& options) {
  return detail::plot::binned_semivariances(empirical, &fit, options);
}

SPATIALFIT_INLINE Plot semivariogram_plot(const GeostatFit& fit, const PlotOptions& options) {
  constexpr Index most_rows = 5000;
  const CovarianceParameters& parameters = fit.parameters();
  const SemivariogramOptions binning{
      .partition = fit.options().partition, .rotation = parameters.rotation, .axis_ratio = parameters.axis_ratio};
  const PlotOptions named =
      detail::plot::labelled(options, "", parameters.axis_ratio < 1.0 ? "Distance along the long axis" : "", "");
  if (fit.observations() <= most_rows)
    return semivariogram_plot(semivariogram(fit.design(), fit.sites(), binning), fit, named);
  std::vector<Index> rows = RandomStream{}.permutation(fit.observations());
  rows.resize(most_rows);
  return semivariogram_plot(semivariogram(fit.design().select(rows), fit.sites().select(rows), binning), fit,
                            detail::plot::labelled(named, "Semivariogram of 5,000 rows", "", ""));
}

SPATIALFIT_INLINE Plot semivariogram_plot(const SemivariogramCloud& cloud, const PlotOptions& options) {
  using namespace detail::plot;
  detail::check_same_rows("semivariogram_plot", "distance", cloud.distance.size(), "semivariance",
                          cloud.semivariance.size());
  Chart chart{labelled(options, "Semivariogram cloud", "Distance", "Semivariance"),
              {padded(including(extent(cloud.distance), 0.0)), padded(including(extent(cloud.semivariance), 0.0))}};
  chart.scatter(cloud.distance, cloud.semivariance);
  return chart.finish();
}

SPATIALFIT_INLINE Plot anisotropy_plot(const GeostatFit& fit, const PlotOptions& options) {
  using namespace detail::plot;
  if (fit.sites().dimension() != 2 || !fit.options().covariance.is_spatial()) {
    throw InvalidArgument("anisotropy_plot: the fit must have a spatial covariance, and sites in a plane");
  }
  const CovarianceParameters& parameters = fit.parameters();
  const double c = std::cos(parameters.rotation);
  const double s = std::sin(parameters.rotation);
  const Eigen::ArrayXd angle = Eigen::ArrayXd::LinSpaced(181, 0.0, 2.0 * std::numbers::pi);
  const Eigen::VectorXd x = c * angle.cos() - s * parameters.axis_ratio * angle.sin();
  const Eigen::VectorXd y = s * angle.cos() + c * parameters.axis_ratio * angle.sin();
  const std::vector<Key> keys{
      {"correlation 0.75", series_colours[1]}, {"0.5", series_colours[0]}, {"0.25", series_colours[2]}};
  const Eigen::Vector3d reach{distance_of_correlation(fit, 0.75), distance_of_correlation(fit, 0.5),
                              distance_of_correlation(fit, 0.25)};
  const std::string title = detail::message("Anisotropy: ratio ", short_number(parameters.axis_ratio, 2), " at ",
                                            std::round(parameters.rotation * 180.0 / std::numbers::pi), "\xC2\xB0");
  Chart chart{labelled(options, title, "Offset in x", "Offset in y"),
              {padded(extent(reach[2] * x)), padded(extent(reach[2] * y)), keys, 1.0}};
  if (parameters.axis_ratio < 1.0) chart.rule(0.0, 0.0, s / c);
  for (Index k = 0; k < 3; ++k) chart.curve(reach[k] * x, reach[k] * y, keys[k]);
  return chart.finish();
}

SPATIALFIT_INLINE Plot kriging_plot(const Sites& targets, const Prediction& prediction, const MapOptions& options) {
  detail::check_same_rows("kriging_plot", "the prediction", prediction.mean.size(), "targets", targets.size());
  if (targets.dimension() == 1) return detail::plot::transect(targets.coordinates().col(0), prediction, options.plot);
  MapOptions panel = options;
  panel.plot = detail::plot::labelled(options.plot, "Prediction", "", "");
  Plot mean = map_plot(targets, prediction.mean, panel);
  if (prediction.standard_error.size() == 0) return mean;
  panel.plot.title = "Standard error";
  panel.diverging = false;
  return panels({mean, map_plot(targets, prediction.standard_error, panel)});
}

SPATIALFIT_INLINE Plot diagnostic_plots(const GeostatFit& fit) {
  const Eigen::VectorXd residuals = fit.residuals(GeostatResidual::Standardised);
  const PlotOptions standardised{.y_label = "Standardised residual"};
  std::vector<Plot> plots{semivariogram_plot(fit), residual_plot(fit.fitted(), residuals, standardised),
                          normal_qq_plot(residuals, standardised), cooks_distance_plot(fit.cooks_distance()),
                          leverage_plot(fit.leverage(), residuals)};
  const bool anisotropic = fit.parameters().axis_ratio < 1.0 && fit.options().covariance.is_spatial();
  plots.push_back(anisotropic ? anisotropy_plot(fit)
                              : map_plot(fit.sites(), fit.residuals(), {.plot = {"Raw residuals"}, .diverging = true}));
  return panels(plots, 3);
}

}  // namespace spatialfit
