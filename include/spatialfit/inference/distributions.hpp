/// Tests and intervals need these distribution functions. Tails are computed directly, so a tiny p keeps its digits.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// Returns P(Z < z) for a standard normal Z.
[[nodiscard]] double normal_cdf(double z);
/// Returns the z for which P(Z < z) = p.
[[nodiscard]] double normal_quantile(double p);

/// Returns P(X > x) for X chi-squared on df > 0 degrees of freedom. That is 1 for x <= 0.
[[nodiscard]] double chi_squared_tail(double x, double df);

/// Returns P(T > t) for Student's T. An infinite df gives the normal distribution.
[[nodiscard]] double student_tail(double t, double df);

/// Returns the c for which estimate +- c standard errors is an interval of this level. A finite df gives Student's.
[[nodiscard]] double critical_value(double level, double df = detail::infinity);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/distributions.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
