/// These plots show residuals, influence and distributions, from plain vectors or from the summary of any fit.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <utility>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/plot.hpp>

namespace spatialfit {

/// Plots residuals against fitted values, with their means in up to 12 groups of equal size.
[[nodiscard]] Plot residual_plot(VectorRef fitted, VectorRef residuals, const PlotOptions& options = {});

/// Plots sorted values against the normal quantiles of (i - 3/8) / (n + 1/4), with the line through the quartiles.
[[nodiscard]] Plot normal_qq_plot(VectorRef values, const PlotOptions& options = {});

/// Plots Cook's distance for each row, and numbers the three greatest.
[[nodiscard]] Plot cooks_distance_plot(VectorRef distances, const PlotOptions& options = {});

/// Plots standardised residuals r against leverages h, with the contour on which Cook's distance r^2 h / (p (1 - h)) is
/// 0.5. The number of coefficients p is the sum of the leverages.
[[nodiscard]] Plot leverage_plot(VectorRef leverage, VectorRef standardised_residuals, const PlotOptions& options = {});

/// Plots a Gaussian kernel density for each of up to 7 columns, with Silverman's bandwidth. `names` is the legend.
[[nodiscard]] Plot density_plot(MatrixRef samples, const std::vector<std::string>& names = {},
                                const PlotOptions& options = {});

namespace detail::plot {

[[nodiscard]] Plot moran_scatter(VectorRef x, VectorRef lag, const PlotOptions& options);
[[nodiscard]] std::vector<Plot> residual_plots(const FitSummary& summary);

/// Any fit converts to this. A conversion ranks below the overload for a fit that has further plots of its own.
struct AnyFit {
  AnyFit(FitSummary given) : summary{std::move(given)} {}
  template <Summarisable Fit>
  AnyFit(const Fit& fit) : summary{summarise(fit, SummaryDepth::Description)} {}

  FitSummary summary;
};

}  // namespace detail::plot

/// Takes any fit or its FitSummary. Plots its residuals against the fitted values, their normal Q-Q plot and, if it has
/// weights, their Moran scatterplot.
[[nodiscard]] inline Plot diagnostic_plots(const detail::plot::AnyFit& fit) {
  return panels(detail::plot::residual_plots(fit.summary));
}

/// Puts a map of the residuals before those plots. `features` has a shape for each residual, and for each omitted row.
[[nodiscard]] inline Plot diagnostic_plots(const detail::plot::AnyFit& fit, const Features& features,
                                           const std::vector<Index>& omitted_rows = {}) {
  std::vector<Plot> plots = detail::plot::residual_plots(fit.summary);
  plots.insert(plots.begin(), residual_map(features, fit.summary.residuals, omitted_rows));
  return panels(plots, plots.size() == 4 ? 2 : 3);
}

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/diagnostic_plots.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
