/// Plots for areal data and their fits.
#pragma once

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/report/plot.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// W x against x, with both means and the least-squares line, whose slope is Moran's I if the rows of W sum to 1.
[[nodiscard]] Plot moran_plot(VectorRef x, const Weights& weights, const PlotOptions& options = {});

/// The profile log-likelihood of a spatial parameter about its estimate, and the level that marks a 95% interval.
[[nodiscard]] Plot profile_plot(const ArealFit& fit, Index parameter = 0, const PlotOptions& options = {});

/// Residuals against fitted values, and their normal Q-Q plot, Moran scatterplot and the likelihood profile, where the
/// model has them.
[[nodiscard]] Plot diagnostic_plots(const ArealFit& fit);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/areal_plots.ipp>
#endif
