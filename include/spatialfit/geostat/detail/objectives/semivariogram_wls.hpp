/// Weighted least squares on the empirical semivariogram. The loss is the sum over the bins of w (gamma - g)^2, where g
/// is the model's semivariance, and the weight w may move with it.
///
/// The search sees (bins / 2) log(loss), which is free of units, with a Gauss-Newton curvature. An estimated anisotropy
/// moves pairs between bins, so the loss is a staircase in it, and those derivatives are taken across a wide step.
#pragma once

#include <spatialfit/geostat/detail/model/inputs.hpp>
#include <spatialfit/geostat/detail/objectives/objective.hpp>

namespace spatialfit::detail {

/// The loss for the residuals of ordinary least squares. It has no pilot, and it refers to `inputs`.
[[nodiscard]] Objectives wls_objectives(const GeostatInputs& inputs, VectorView residuals);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/objectives/semivariogram_wls.ipp>
#endif
