/// From a prepared model and a response to a fit: the search for the covariance parameters, then generalised least
/// squares at the optimum. All of it works on Z = [Q r], where Q is an orthonormal basis of X and r is the residual of
/// ordinary least squares. As GLS is equivariant this changes no result, and no sum depends on how X or y are scaled.
#pragma once

#include <memory>

#include <spatialfit/geostat/detail/model/fitted_state.hpp>

namespace spatialfit::detail {

/// `y` is as for Geostat::fit. Only a `refit` pays for what makes later ones quicker.
[[nodiscard]] std::shared_ptr<const FittedState> fit_geostat(const std::shared_ptr<const PreparedModel>& prepared,
                                                             VectorView y, bool refit = false);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/estimation.ipp>
#endif
