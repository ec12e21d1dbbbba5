/// Plots for point data and their fits.
#pragma once

#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/plot.hpp>

namespace spatialfit {

/// A disc for each bin, larger where there are more pairs.
[[nodiscard]] Plot semivariogram_plot(const Semivariogram& empirical, const PlotOptions& options = {});
/// The same with the fit's curve, to which random effects do not add.
[[nodiscard]] Plot semivariogram_plot(const Semivariogram& empirical, const GeostatFit& fit,
                                      const PlotOptions& options = {});
/// The same for the fit's own data, or 5,000 rows drawn from them, with distance measured as its covariance does.
[[nodiscard]] Plot semivariogram_plot(const GeostatFit& fit, const PlotOptions& options = {});
/// A point for each pair.
[[nodiscard]] Plot semivariogram_plot(const SemivariogramCloud& cloud, const PlotOptions& options = {});

/// The ellipses around a site on which the correlation of the spatial field has fallen to 0.75, 0.5 and 0.25.
[[nodiscard]] Plot anisotropy_plot(const GeostatFit& fit, const PlotOptions& options = {});

/// Maps of the prediction at `targets` and, beside it, of its standard error if it has one. Targets on a line get one
/// plot, of the prediction and its 95% interval.
[[nodiscard]] Plot kriging_plot(const Sites& targets, const Prediction& prediction, const MapOptions& options = {});

/// The semivariogram, the anisotropy if there is any, and the plots of residuals and influence.
[[nodiscard]] Plot diagnostic_plots(const GeostatFit& fit);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/geostat_plots.ipp>
#endif
