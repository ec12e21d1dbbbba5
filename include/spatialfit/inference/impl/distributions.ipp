#pragma once

#include <cmath>
#include <numbers>

#include <unsupported/Eigen/SpecialFunctions>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/optimize/brent.hpp>

namespace spatialfit {

SPATIALFIT_INLINE double normal_cdf(double z) { return 0.5 * std::erfc(-z / std::numbers::sqrt2); }

SPATIALFIT_INLINE double normal_quantile(double p) {
  detail::check_within("normal_quantile", "p", p, {0.0, 1.0});
  if (p == 0.0 || p == 1.0) return std::copysign(detail::infinity, p - 0.5);
  return Eigen::numext::ndtri(p);
}

SPATIALFIT_INLINE double chi_squared_tail(double x, double df) {
  detail::check_positive("chi_squared_tail", "df", df);
  if (x <= 0.0) return 1.0;
  return x == detail::infinity ? 0.0 : Eigen::numext::igammac(df / 2, x / 2);
}

SPATIALFIT_INLINE double student_tail(double t, double df) {
  if (df == detail::infinity || !std::isfinite(t)) return normal_cdf(-t);
  detail::check_positive("student_tail", "df", df);
  const double beyond = 0.5 * Eigen::numext::betainc(df / 2, 0.5, df / (df + t * t));
  return t < 0.0 ? 1.0 - beyond : beyond;
}

SPATIALFIT_INLINE double critical_value(double level, double df) {
  detail::check_level("confidence interval", "level", level);
  const double tail = (1.0 - level) / 2;
  const double normal = -normal_quantile(tail);
  if (df == detail::infinity) return normal;
  const auto excess = [&](double t) { return student_tail(t, df) - tail; };
  double upper = normal + 1.0;
  while (excess(upper) > 0.0) upper *= 2;
  return detail::find_root(excess, {0.0, upper}, excess(0.0), excess(upper), 1e-13);
}

}  // namespace spatialfit
