/// From data to a fit. The search works on Z = [Q r], where Q is an orthonormal basis of X and r the residual of
/// ordinary least squares: GLS is equivariant, so this changes no result, and no sum depends on how X or y are scaled.
#pragma once

#include <memory>

#include <spatialfit/geostat/detail/field.hpp>

namespace spatialfit::detail {

[[nodiscard]] std::shared_ptr<const GeostatModel> make_geostat_model(const Design& design, const Sites& sites,
                                                                     GeostatOptions options);

/// `y` is as for Geostat::fit. Only a `refit` pays for what makes later ones quicker.
[[nodiscard]] std::shared_ptr<const FittedField> fit_field(const std::shared_ptr<const GeostatModel>& model,
                                                           VectorRef y, bool refit = false);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/estimation.ipp>
#endif
