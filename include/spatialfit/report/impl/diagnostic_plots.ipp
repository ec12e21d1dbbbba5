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

inline Eigen::VectorXd sorted_values(VectorRef values) { return values(ascending_rows(values)); }

inline Interval quartiles_of(VectorRef sorted) { return {percentile(sorted, 0.25), percentile(sorted, 0.75)}; }

inline double silverman_bandwidth(VectorRef sorted) {
  if (sorted.size() < 2) return 0.0;
  const auto n = static_cast<double>(sorted.size());
  const double deviation = (sorted.array() - sorted.mean()).matrix().stableNorm() / std::sqrt(n - 1.0);
  const double spread = quartiles_of(sorted).width() / 1.34;
  return 0.9 * (spread > 0.0 ? std::min(spread, deviation) : deviation) * std::pow(n, -0.2);
}

/// Each value is shared between the two grid points around it, so the cost is O(n + grid^2).
inline Eigen::VectorXd kernel_density(VectorRef values, double bandwidth, VectorRef grid) {
  const double step = (grid[grid.size() - 1] - grid[0]) / static_cast<double>(grid.size() - 1);
  Eigen::ArrayXd mass = Eigen::ArrayXd::Zero(grid.size());
  for (const double value : values) {
    const double position = (value - grid[0]) / step;
    const Index below = std::min(static_cast<Index>(position), grid.size() - 2);
    mass[below] += static_cast<double>(below + 1) - position;
    mass[below + 1] += position - static_cast<double>(below);
  }
  const double h = std::max(bandwidth, step);
  mass /= static_cast<double>(values.size()) * h * std::sqrt(2.0 * std::numbers::pi);
  return grid.unaryExpr([&](double x) { return (mass * (-0.5 * ((grid.array() - x) / h).square()).exp()).sum(); });
}

}  // namespace detail::plot

SPATIALFIT_INLINE Plot residual_plot(VectorRef fitted, VectorRef residuals, const PlotOptions& options) {
  using namespace detail::plot;
  detail::check_same_rows("residual_plot", "fitted", fitted.size(), "residuals", residuals.size());
  const std::vector<Index> rows = ascending_rows(fitted + 0.0 * residuals);
  const Index groups = std::min<Index>(12, std::ssize(rows) / 10);
  Eigen::MatrixXd means(groups, 2);
  for (Index g = 0; g < groups; ++g) {
    const std::vector<Index> group(rows.begin() + g * std::ssize(rows) / groups,
                                   rows.begin() + (g + 1) * std::ssize(rows) / groups);
    means.row(g) << fitted(group).mean(), residuals(group).mean();
  }
  const Key trend{"local mean", red};
  Frame frame{padded(extent(fitted)), padded(including(extent(residuals), 0.0)), {{"residual", blue, Mark::Dot}}};
  if (groups > 1) frame.legend.push_back(trend);
  Chart chart{labelled(options, "Residuals against fitted values", "Fitted value", "Residual"), std::move(frame)};
  chart.rule(0.0, 0.0, 0.0);
  chart.scatter(fitted, residuals);
  chart.curve(means.col(0), means.col(1), trend);
  return chart.finish();
}

SPATIALFIT_INLINE Plot normal_qq_plot(VectorRef values, const PlotOptions& options) {
  using namespace detail::plot;
  const Eigen::VectorXd sorted = sorted_values(values);
  const auto n = static_cast<double>(sorted.size());
  const Eigen::VectorXd normal = Eigen::VectorXd::NullaryExpr(
      sorted.size(), [n](Index i) { return normal_quantile((static_cast<double>(i) + 0.625) / (n + 0.25)); });
  const Key line{"normal with the same quartiles", red};
  Chart chart{labelled(options, "Normal Q-Q plot", "Normal quantile", "Sample quantile"),
              {padded(extent(normal)), padded(extent(sorted)), {{"sample", blue, Mark::Dot}, line}}};
  const Interval quartiles = quartiles_of(sorted);
  chart.rule(normal_quantile(0.25), quartiles.lower, quartiles.width() / (2.0 * normal_quantile(0.75)), line);
  std::vector<Index> apart;  // a pixel from the last one drawn
  const auto along = [&](Index i) { return chart.px(normal[i]) - chart.py(sorted[i]); };
  for (Index i = 0; i < sorted.size(); ++i) {
    if (apart.empty() || along(i) - along(apart.back()) >= 1.0) apart.push_back(i);
  }
  chart.scatter(normal(apart), sorted(apart));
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
  for (auto row = rows.rbegin(); row != rows.rend(); ++row) {  // the tallest in each column of pixels hides the rest
    const double x = chart.px(static_cast<double>(*row));
    const double y = chart.py(distances[*row]);
    if (row - rows.rbegin() < 3) chart.add(detail::svg::text(x, y - 4.0, std::to_string(*row), "text-anchor='middle'"));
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
  const Eigen::ArrayXd h = Eigen::ArrayXd::LinSpaced(100, across.upper / 100, std::min(across.upper, 1.0));
  const Eigen::VectorXd contour = (0.5 * sorted_values(leverage).sum() * (1.0 - h) / h).sqrt();
  const Key influence{"Cook's distance 0.5", red, Mark::Dashes};
  Frame frame{across, up, {{"row", blue, Mark::Dot}}};
  if (contour[contour.size() - 1] < std::max(up.upper, -up.lower)) frame.legend.push_back(influence);
  Chart chart{labelled(options, "Residuals against leverage", "Leverage", "Standardised residual"), std::move(frame)};
  chart.rule(0.0, 0.0, 0.0);
  chart.curve(h.matrix(), contour, influence);
  chart.curve(h.matrix(), -contour, influence);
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
    const Eigen::VectorXd sorted = sorted_values(samples.col(j));
    left_out -= sorted.size();
    if (sorted.size() == 0) continue;
    const double h = silverman_bandwidth(sorted);
    const Interval range = padded({sorted[0] - 3.0 * h, sorted[sorted.size() - 1] + 3.0 * h}, 0.0);
    grids.col(j).setLinSpaced(points, range.lower, range.upper);
    densities.col(j) = kernel_density(sorted, h, grids.col(j));
  }
  Frame frame{padded(extent(grids), 0.02), {0.0, padded(including(extent(densities), 0.0)).upper}};
  if (count > 1 || !names.empty()) frame.legend = keys;
  Chart chart{labelled(options, "Density", "Value", "Density"), std::move(frame)};
  for (Index j = 0; j < count; ++j) chart.curve(grids.col(j), densities.col(j), keys[j]);
  chart.note_left_out(left_out);
  return chart.finish();
}

}  // namespace spatialfit
