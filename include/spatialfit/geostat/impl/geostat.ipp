#pragma once

#include <utility>

#include <spatialfit/geostat/detail/model/estimation.hpp>
#include <spatialfit/geostat/geostat.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Geostat::Geostat(const Design& design, const Sites& sites, GeostatOptions options)
    : model_{detail::prepare_model(design, sites, std::move(options))} {}

SPATIALFIT_INLINE GeostatFit Geostat::fit() const {
  return GeostatFit{detail::fit_geostat(model_, model_->inputs.design.response())};
}

SPATIALFIT_INLINE GeostatFit Geostat::fit(VectorRef y) const {
  return GeostatFit{detail::fit_geostat(model_, y, /*refit=*/true)};
}

}  // namespace spatialfit
