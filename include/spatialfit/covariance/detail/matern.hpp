/// The Matern correlation, without Bessel functions. It is a mixture of Gaussians,
///
///     R(e) = integral of w(t) exp(-e^2 exp(-t) / 2) dt,     w(t) = v^v exp(v (t - exp t)) / Gamma(v),
///
/// on which the trapezoid rule converges geometrically, and whose derivative in the shape v is as simple. For each
/// shape R is tabulated as polynomials of degree 7 on sixteen pieces to an octave of e, so that the bits of e give the
/// piece. Doubling e only shifts the grid in t, so one matrix turns the weights into the coefficients of any octave.
#pragma once

#include <spatialfit/covariance/detail/family.hpp>

namespace spatialfit::detail {

/// Tabulates the function for a shape from 0.2 to 5.
[[nodiscard]] Kernel matern_kernel(double shape);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/matern.ipp>
#endif
