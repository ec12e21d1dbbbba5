/// These plots show point data and their fits.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/geostat/summary.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/plot.hpp>

namespace spatialfit {

/// Plots a disc for each bin, which is larger where there are more pairs.
[[nodiscard]] Plot semivariogram_plot(const Semivariogram& empirical, const PlotOptions& options = {});
/// Plots the bins with the fit's curve, to which random effects do not add.
[[nodiscard]] Plot semivariogram_plot(const Semivariogram& empirical, const GeostatFit& fit,
                                      const PlotOptions& options = {});
/// Plots the curve with the bins of the fit's own data, or of 5,000 of its rows. Distance follows any anisotropy.
[[nodiscard]] Plot semivariogram_plot(const GeostatFit& fit, const PlotOptions& options = {});
/// Plots a point for each pair.
[[nodiscard]] Plot semivariogram_plot(const SemivariogramCloud& cloud, const PlotOptions& options = {});

/// Plots the ellipses around a site on which the correlation of the spatial field has fallen to 0.75, 0.5 and 0.25.
[[nodiscard]] Plot anisotropy_plot(const GeostatFit& fit, const PlotOptions& options = {});

/// Maps the prediction at `targets` and, beside it, its standard error if it has one. Targets on a line get one plot,
/// of the prediction and its 95% interval.
[[nodiscard]] Plot kriging_plot(const Sites& targets, const Prediction& prediction, const MapOptions& options = {});

/// Plots the semivariogram, the residuals, their influence and their map, and the anisotropy if there is any.
[[nodiscard]] Plot diagnostic_plots(const GeostatFit& fit);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/geostat_plots.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
