/// Weighted least squares on the empirical semivariogram: the sum over the bins of w (gamma - g)^2, where the model's
/// semivariance is g(h) = nugget + partial_sill (1 - R(h)) and the weight w may move with it.
///
/// The search sees (bins / 2) log(loss), which is free of units, with a Gauss-Newton curvature. An anisotropy that is
/// estimated moves pairs between bins, so the loss is then a staircase in it: its slopes are taken across a wide step.
#pragma once

#include <memory>

#include <spatialfit/geostat/detail/criterion.hpp>
#include <spatialfit/geostat/detail/problem.hpp>

namespace spatialfit::detail {

[[nodiscard]] Criterion wls_criterion(std::shared_ptr<const GeostatProblem> problem, VectorRef residuals);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/wls_loss.ipp>
#endif
