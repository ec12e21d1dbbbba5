#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>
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
  constexpr Index points = 200;
  const double first = 1e-6 * empirical.cutoff;  // The curve starts above the nugget's jump at 0.
  const Eigen::VectorXd distances = even_steps(fit != nullptr ? points : 0, {first, empirical.cutoff});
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

/// Finds where the correlation first falls to `level`, to about 0.3%: first by quarter octaves, then by even steps.
inline double distance_of_correlation(const GeostatFit& fit, double level) {
  constexpr Index octaves = 40;  // The search goes this far to either side of the sites' extent.
  constexpr Index fine_steps = 64;
  constexpr double quarter_octave = 0.84;
  const auto first_below = [&](const Eigen::VectorXd& distances) {
    const Eigen::VectorXd r =
        fit.options().covariance.components().front().at(distances, fit.parameters().range, fit.parameters().shape);
    Index i = 0;
    while (i + 1 < r.size() && !(r[i] <= level)) ++i;
    return distances[i];
  };
  const MatrixView sites = fit.sites().coordinates();
  const double span = std::max(extent(sites.col(0)).width(), extent(sites.col(1)).width());
  const Eigen::VectorXd powers = even_steps(8 * octaves + 1, {-octaves, octaves});
  const double coarse = first_below(view(powers).map([span](double power) { return span * std::exp2(power); }));
  return first_below(even_steps(fine_steps, {quarter_octave * coarse, coarse}));
}

/// Returns sites whose distances are those of the fit's first field, with the other axes stretched to match the long
/// one. Sites have at most three coordinates, so of four the direction in which they vary least is left out.
inline Sites isotropic_sites(const GeostatFit& fit) {
  const CovarianceModel& model = fit.field().model();
  const Eigen::MatrixXd map = model.leading_field().isotropic_map(model.theta());
  const Eigen::MatrixXd points = mapped_coordinates(fit.field().rows().coordinates, map);
  if (points.cols() <= 3) return Sites{points};
  Eigen::MatrixXd centred = points;
  for (Index c = 0; c < points.cols(); ++c) view(centred).col(c) -= view(points).col(c).mean();
  return Sites{multiply(centred, view(symmetric_eigen(gram(centred)).vectors).right_cols(3))};
}

inline Plot transect(VectorView x, const Prediction& prediction, const PlotOptions& options) {
  const std::vector<Index> order = ascending_rows(x);
  const bool has_interval = prediction.standard_error.size() > 0;
  const Eigen::MatrixXd band = has_interval ? prediction.intervals() : MatrixView{prediction.mean}.copy();
  const Key mean{"prediction", blue};
  const Key interval{"95% interval", grey, Mark::Dashes};
  Frame frame{padded(extent(x)), padded(extent(band)), {mean}};
  if (has_interval) frame.legend.push_back(interval);
  Chart chart{labelled(options, "Prediction", "x", "Value"), std::move(frame)};
  for (Index end = 0; has_interval && end < 2; ++end)
    chart.curve(x.gather(order), view(band).col(end).gather(order), interval);
  chart.curve(x.gather(order), view(prediction.mean).gather(order), mean);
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
  constexpr Index most_rows = 5000;  // The time grows with the square of the rows.
  const CovarianceParameters& parameters = fit.parameters();
  const bool stretched = parameters.axis_ratio < 1.0 || parameters.vertical_range > 0.0 || parameters.time_range > 0.0;
  const Sites sites = stretched ? detail::plot::isotropic_sites(fit) : fit.sites();
  const SemivariogramOptions binning{.partition = fit.options().partition};
  const PlotOptions named = detail::plot::labelled(options, "", stretched ? "Distance along the long axis" : "", "");
  if (fit.observations() <= most_rows)
    return semivariogram_plot(semivariogram(fit.design(), sites, binning), fit, named);
  std::vector<Index> rows = RandomStream{}.permutation(fit.observations());
  rows.resize(most_rows);
  return semivariogram_plot(semivariogram(fit.design().select(rows), sites.select(rows), binning), fit,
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
  const double ratio = parameters.axis_ratio;
  const Eigen::VectorXd angles = even_steps(181, {0.0, 2.0 * std::numbers::pi});  // They are two degrees apart.
  const Eigen::VectorXd x =
      detail::view(angles).map([=](double a) { return c * std::cos(a) - s * ratio * std::sin(a); });
  const Eigen::VectorXd y =
      detail::view(angles).map([=](double a) { return s * std::cos(a) + c * ratio * std::sin(a); });
  const std::vector<Key> keys{
      {"correlation 0.75", series_colours[1]}, {"0.5", series_colours[0]}, {"0.25", series_colours[2]}};
  const std::vector<double> radii{distance_of_correlation(fit, 0.75), distance_of_correlation(fit, 0.5),
                                  distance_of_correlation(fit, 0.25)};
  const std::string title = detail::message("Anisotropy: ratio ", short_number(parameters.axis_ratio, 2), " at ",
                                            std::round(parameters.rotation * 180.0 / std::numbers::pi), "\xC2\xB0");
  Chart chart{labelled(options, title, "Offset in x", "Offset in y"),
              {padded(extent(radii[2] * detail::view(x))), padded(extent(radii[2] * detail::view(y))), keys, 1.0}};
  if (parameters.axis_ratio < 1.0) chart.rule(0.0, 0.0, s / c);
  for (Index k = 0; k < 3; ++k) chart.curve(radii[k] * detail::view(x), radii[k] * detail::view(y), keys[k]);
  return chart.finish();
}

SPATIALFIT_INLINE Plot kriging_plot(const Sites& targets, const Prediction& prediction, const MapOptions& options) {
  detail::check_same_rows("kriging_plot", "the prediction", prediction.mean.size(), "targets", targets.size());
  if (targets.dimension() == 1)
    return detail::plot::transect(detail::view(targets.coordinates()).col(0), prediction, options.plot);
  MapOptions panel = options;
  panel.plot = detail::plot::labelled(options.plot, "Prediction", "", "");
  Plot mean = map_plot(targets, prediction.mean, panel);
  if (prediction.standard_error.size() == 0) return mean;
  panel.plot.title = "Standard error";
  panel.diverging = false;
  return panels({mean, map_plot(targets, prediction.standard_error, panel)});
}

SPATIALFIT_INLINE Plot diagnostic_plots(const GeostatFit& fit) {
  const Table rows = fit.diagnostics();
  const Eigen::VectorXd& residuals = rows.numbers("standardised");
  const PlotOptions standardised{.y_label = "Standardised residual"};
  std::vector<Plot> plots{semivariogram_plot(fit), residual_plot(rows.numbers("fitted"), residuals, standardised),
                          normal_qq_plot(residuals, standardised), cooks_distance_plot(rows.numbers("cooks_distance")),
                          leverage_plot(rows.numbers("leverage"), residuals)};
  const bool anisotropic = fit.parameters().axis_ratio < 1.0 && fit.sites().dimension() == 2;
  plots.push_back(map_plot(fit.sites(), rows.numbers("residual"), {.plot = {"Raw residuals"}, .diverging = true}));
  if (anisotropic) plots.push_back(anisotropy_plot(fit));
  return panels(plots, anisotropic ? 4 : 3);
}

}  // namespace spatialfit
