/// The distribution functions that tests and intervals need. Tails are computed directly, so tiny p keep their digits.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit {

[[nodiscard]] double normal_cdf(double z);
[[nodiscard]] double normal_quantile(double p);

/// P(X > x) for X chi-squared on df > 0 degrees of freedom; 1 for x <= 0.
[[nodiscard]] double chi_squared_tail(double x, double df);

/// P(T > t) for Student's T; an infinite df gives the normal.
[[nodiscard]] double student_tail(double t, double df);

/// The c for which estimate +- c standard errors is an interval of this level: normal, or Student's for a finite df.
[[nodiscard]] double critical_value(double level, double df = detail::infinity);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/distributions.ipp>
#endif
