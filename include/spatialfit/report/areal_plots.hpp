/// These plots show areal data and their fits.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/areal/summary.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/plot.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// Plots W x against x, with both means and the least-squares line. If W's rows sum to 1, its slope is Moran's I.
[[nodiscard]] Plot moran_plot(VectorRef x, const Weights& weights, const PlotOptions& options = {});

/// Plots the profile log-likelihood of a spatial parameter about its estimate, with the level of a 95% interval.
[[nodiscard]] Plot profile_plot(const ArealFit& fit, Index parameter = 0, const PlotOptions& options = {});

/// Plots the residuals against the fitted values, their normal Q-Q plot and, where the model has them, their Moran
/// scatterplot and the profile of each spatial parameter.
[[nodiscard]] Plot diagnostic_plots(const ArealFit& fit);
/// Puts a map of the residuals before those plots. `features` has a shape for each row of the data that were fitted.
[[nodiscard]] Plot diagnostic_plots(const ArealFit& fit, const Features& features);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/areal_plots.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
