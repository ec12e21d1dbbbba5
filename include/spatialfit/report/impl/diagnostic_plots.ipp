#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/quantile.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/report/detail/chart.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>

namespace spatialfit {
namespace detail::plot {

inline Interval quartiles_of(VectorView sorted) { return {percentile(sorted, 0.25), percentile(sorted, 0.75)}; }

/// Returns 0.9 min(sd, IQR / 1.34) n^(-1/5).
inline double silverman_bandwidth(VectorView sorted) {
  if (sorted.size() < 2) return 0.0;
  const auto n = static_cast<double>(sorted.size());
  const double mean = sorted.mean();
  double norm = 0.0;  // The squares themselves might underflow.
  for (Index i = 0; i < sorted.size(); ++i) norm = std::hypot(norm, sorted[i] - mean);
  const double deviation = norm / std::sqrt(n - 1.0);
  const double spread = quartiles_of(sorted).width() / 1.34;
  return 0.9 * (spread > 0.0 ? std::min(spread, deviation) : deviation) * std::pow(n, -0.2);
}

/// Each value is shared between the two grid points around it, so the cost is O(n + grid^2).
inline Eigen::VectorXd kernel_density(VectorView values, double bandwidth, VectorView grid) {
  const double step = (grid[grid.size() - 1] - grid[0]) / static_cast<double>(grid.size() - 1);
  Eigen::VectorXd mass = Eigen::VectorXd::Zero(grid.size());
  for (Index i = 0; i < values.size(); ++i) {
    const double position = (values[i] - grid[0]) / step;
    const Index below = std::min(static_cast<Index>(position), grid.size() - 2);
    mass[below] += static_cast<double>(below + 1) - position;
    mass[below + 1] += position - static_cast<double>(below);
  }
  const double h = std::max(bandwidth, step);
  view(mass) /= static_cast<double>(values.size()) * h * std::sqrt(2.0 * std::numbers::pi);
  return grid.map([&](double x) {
    return view(mass).dot(grid.map([=](double point) { return std::exp(-0.5 * square((point - x) / h)); }));
  });
}

SPATIALFIT_INLINE Plot moran_scatter(VectorRef x, VectorRef lag, const PlotOptions& options) {
  check_same_rows("moran_plot", "x", x.size(), "its lag", lag.size());
  const svg::Point mean{view(x).mean(), view(lag).mean()};
  Eigen::VectorXd centred = view(x).copy(), centred_lag = view(lag).copy();
  view(centred) -= mean.x;
  view(centred_lag) -= mean.y;
  const double slope = view(centred).dot(centred_lag) / view(centred).squared_norm();
  const bool varies = view(x).smallest() < view(x).largest();
  const Key line{"slope " + short_number(slope), red};
  const std::string name = options.x_label.empty() ? "Value" : options.x_label;
  Chart chart{
      labelled(options, "Moran scatterplot", name, name + ", spatial lag"),
      {padded(extent(x)), padded(extent(lag)), {{"unit", blue, Mark::Dot}, line, {"means", grey, Mark::Dashes}}}};
  chart.rule(mean.x, mean.y, 0.0);
  chart.rule(mean.x, mean.y, infinity);
  chart.scatter(x, lag);
  varies ? chart.rule(mean.x, mean.y, slope, line) : chart.note("no slope: the values are equal");
  return chart.finish();
}

SPATIALFIT_INLINE std::vector<Plot> residual_plots(const FitSummary& summary) {
  std::vector<Plot> plots{residual_plot(summary.fitted, summary.residuals),
                          normal_qq_plot(summary.residuals, {.y_label = "Residual"})};
  if (summary.lagged_residuals.size() > 0) {
    plots.push_back(
        moran_scatter(without_missing(summary.residuals), summary.lagged_residuals, {.x_label = "Residual"}));
  }
  return plots;
}

}  // namespace detail::plot

SPATIALFIT_INLINE Plot residual_plot(VectorRef fitted, VectorRef residuals, const PlotOptions& options) {
  using namespace detail::plot;
  detail::check_same_rows("residual_plot", "fitted", fitted.size(), "residuals", residuals.size());
  using detail::view;
  constexpr Index most_groups = 12, least_group_size = 10;  // Finer means would show noise and no trend.
  const std::vector<Index> rows =
      ascending_rows(view(fitted).plus(0.0, residuals));  // A missing residual drops its row.
  const Index groups = std::min(most_groups, std::ssize(rows) / least_group_size);
  Eigen::VectorXd centres(groups), means(groups);
  for (Index g = 0; g < groups; ++g) {
    const std::span<const Index> group{rows.data() + g * std::ssize(rows) / groups,
                                       rows.data() + (g + 1) * std::ssize(rows) / groups};
    centres[g] = view(view(fitted).gather(group)).mean();
    means[g] = view(view(residuals).gather(group)).mean();
  }
  const Key trend{"local mean", red};
  Frame frame{padded(extent(fitted)), padded(including(extent(residuals), 0.0)), {{"residual", blue, Mark::Dot}}};
  if (groups > 1) frame.legend.push_back(trend);
  Chart chart{labelled(options, "Residuals against fitted values", "Fitted value", "Residual"), std::move(frame)};
  chart.rule(0.0, 0.0, 0.0);
  chart.scatter(fitted, residuals);
  chart.curve(centres, means, trend);
  return chart.finish();
}

SPATIALFIT_INLINE Plot normal_qq_plot(VectorRef values, const PlotOptions& options) {
  using namespace detail::plot;
  const Eigen::VectorXd sorted = sorted_values(values);
  const auto n = static_cast<double>(sorted.size());
  Eigen::VectorXd normal(sorted.size());
  for (Index i = 0; i < normal.size(); ++i) normal[i] = normal_quantile((static_cast<double>(i) + 0.625) / (n + 0.25));
  const Key line{"normal with the same quartiles", red};
  Chart chart{labelled(options, "Normal Q-Q plot", "Normal quantile", "Sample quantile"),
              {padded(extent(normal)), padded(extent(sorted)), {{"sample", blue, Mark::Dot}, line}}};
  const Interval quartiles = quartiles_of(sorted);
  chart.rule(normal_quantile(0.25), quartiles.lower, quartiles.width() / (2.0 * normal_quantile(0.75)), line);
  std::vector<Index> apart;  // Each of these lies a pixel or more from the one before.
  const auto along = [&](Index i) { return chart.px(normal[i]) - chart.py(sorted[i]); };
  for (Index i = 0; i < sorted.size(); ++i) {
    if (apart.empty() || along(i) - along(apart.back()) >= 1.0) apart.push_back(i);
  }
  chart.scatter(detail::view(normal).gather(apart), detail::view(sorted).gather(apart));
  chart.note_left_out(values.size() - sorted.size());
  return chart.finish();
}

SPATIALFIT_INLINE Plot cooks_distance_plot(VectorRef distances, const PlotOptions& options) {
  using namespace detail::plot;
  const Interval heights = padded(including(extent(distances), 0.0), 0.1);
  Chart chart{labelled(options, "Cook's distance", "Row", "Cook's distance"),
              {padded({0.0, static_cast<double>(distances.size())}), {0.0, heights.upper}}};
  const std::vector<Index> rows = ascending_rows(distances);
  std::vector<bool> taken(options.width);
  detail::svg::Path bars;
  constexpr Index numbered = 3;
  for (Index rank = 0; rank < std::ssize(rows); ++rank) {  // The tallest in each column of pixels hides the rest.
    const Index row = rows[rows.size() - 1 - rank];
    const double x = chart.px(static_cast<double>(row));
    const double y = chart.py(distances[row]);
    if (rank < numbered) chart.add(detail::svg::text(x, y - 4.0, std::to_string(row), "text-anchor='middle'"));
    if (!taken[static_cast<std::size_t>(x)]) bars.move(x, chart.py(0.0)).line(x, y);
    taken[static_cast<std::size_t>(x)] = true;
  }
  chart.add(bars.stroke(blue, distances.size() <= 120 ? 2.0 : 1.0));
  chart.note_left_out(distances.size() - std::ssize(rows));
  return chart.finish();
}

SPATIALFIT_INLINE Plot leverage_plot(VectorRef leverage, VectorRef standardised_residuals, const PlotOptions& options) {
  using namespace detail::plot;
  detail::check_same_rows("leverage_plot", "leverage", leverage.size(), "standardised_residuals",
                          standardised_residuals.size());
  const Interval across = padded(including(extent(leverage), 0.0));
  const Interval up = padded(including(extent(standardised_residuals), 0.0));
  constexpr Index points = 100;
  const Eigen::VectorXd h = even_steps(points, {across.upper / points, std::min(across.upper, 1.0)});
  const double p = detail::view(sorted_values(leverage)).sum();
  const Eigen::VectorXd contour = detail::view(h).map([p](double at) { return std::sqrt(0.5 * p * (1.0 - at) / at); });
  const Key influence{"Cook's distance 0.5", red, Mark::Dashes};
  Frame frame{across, up, {{"row", blue, Mark::Dot}}};
  if (contour[contour.size() - 1] < std::max(up.upper, -up.lower)) frame.legend.push_back(influence);
  Chart chart{labelled(options, "Residuals against leverage", "Leverage", "Standardised residual"), std::move(frame)};
  chart.rule(0.0, 0.0, 0.0);
  chart.curve(h, contour, influence);
  chart.curve(h, -detail::view(contour), influence);
  chart.scatter(leverage, standardised_residuals);
  return chart.finish();
}

SPATIALFIT_INLINE Plot density_plot(MatrixRef samples, const std::vector<std::string>& names,
                                    const PlotOptions& options) {
  using namespace detail::plot;
  constexpr Index points = 300;
  const Index count = samples.cols();
  detail::check_within("density_plot", "the number of columns", static_cast<double>(count), {1, series_colours.size()});
  if (!names.empty() && std::ssize(names) != count) {
    throw InvalidArgument(detail::message("density_plot: there are ", names.size(), " names for ", count, " columns"));
  }
  Eigen::MatrixXd grids = Eigen::MatrixXd::Constant(points, count, detail::nan);
  Eigen::MatrixXd densities = grids;
  std::vector<Key> keys;
  Index left_out = samples.size();
  for (Index j = 0; j < count; ++j) {
    keys.push_back({names.empty() ? detail::message("column ", j) : names[j], series_colours[j]});
    const Eigen::VectorXd sorted = sorted_values(detail::view(samples).col(j));
    left_out -= sorted.size();
    if (sorted.size() == 0) continue;
    const double h = silverman_bandwidth(sorted);
    const Interval range = padded({sorted[0] - 3.0 * h, sorted[sorted.size() - 1] + 3.0 * h}, 0.0);
    detail::view(grids).col(j).assign(even_steps(points, range));
    detail::view(densities).col(j).assign(kernel_density(sorted, h, detail::view(grids).col(j)));
  }
  Frame frame{padded(extent(grids), 0.02), {0.0, padded(including(extent(densities), 0.0)).upper}};
  if (count > 1 || !names.empty()) frame.legend = keys;
  Chart chart{labelled(options, "Density", "Value", "Density"), std::move(frame)};
  for (Index j = 0; j < count; ++j) chart.curve(detail::view(grids).col(j), detail::view(densities).col(j), keys[j]);
  chart.note_left_out(left_out);
  return chart.finish();
}

}  // namespace spatialfit
