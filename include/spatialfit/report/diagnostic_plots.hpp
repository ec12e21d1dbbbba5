/// Plots of plain vectors: residuals, influence and distributions.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/report/plot.hpp>

namespace spatialfit {

/// Residuals against fitted values, with their means in up to 12 groups of equal size.
[[nodiscard]] Plot residual_plot(VectorRef fitted, VectorRef residuals, const PlotOptions& options = {});

/// Sorted values against the normal quantiles of (i - 3/8) / (n + 1/4), with the line through the quartiles.
[[nodiscard]] Plot normal_qq_plot(VectorRef values, const PlotOptions& options = {});

/// Cook's distance for each row, with the three greatest numbered.
[[nodiscard]] Plot cooks_distance_plot(VectorRef distances, const PlotOptions& options = {});

/// Standardised residuals r against leverages h, with the contour on which Cook's distance r^2 h / (p (1 - h)) is 0.5.
/// The number of coefficients p is the sum of the leverages.
[[nodiscard]] Plot leverage_plot(VectorRef leverage, VectorRef standardised_residuals, const PlotOptions& options = {});

/// A Gaussian kernel density for each of up to 7 columns, with Silverman's bandwidth. `names` makes the legend.
[[nodiscard]] Plot density_plot(MatrixRef samples, const std::vector<std::string>& names = {},
                                const PlotOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/diagnostic_plots.ipp>
#endif
