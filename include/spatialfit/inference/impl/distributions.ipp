// The tails are incomplete gamma and beta functions, each from a power series on one side of the centre and a continued
// fraction on the other. Their leading factors are written so that nothing large cancels at huge degrees of freedom.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <numbers>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/inference/detail/gamma_function.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/optimize/brent.hpp>

namespace spatialfit {
namespace detail::distributions {

/// The series for chi-squared takes about 6 sqrt(df) terms. From here on, a normal cube root is within about 1e-11.
inline constexpr double cube_root_from = 1e10;

/// Returns 1 + r(1) + r(1) r(2) + ..., for ratios r that are positive and in the end below 1.
template <std::invocable<double> Ratio>
double power_series(Ratio ratio) {
  double sum = 1.0;
  for (double n = 1.0, term = 1.0; sum + term > sum; ++n) sum += term *= ratio(n);
  return sum;
}

/// Returns 1 / (1 + k(1) / (1 + k(2) / (1 + ...))), by Lentz's forward recurrence.
template <std::invocable<double> Numerator>
double continued_fraction(Numerator k) {
  double value = 1.0;
  for (double n = 1.0, c = 1.0, d = 0.0; std::abs(c * d - 1) > 2 * epsilon; ++n) {
    d = 1 / (1 + k(n) * d);
    c = 1 + k(n) / c;
    value /= c * d;
  }
  return value;
}

/// Returns the regularised upper incomplete gamma function Q(a, x).
inline double upper_gamma(double a, double x) {
  const double t = (x - a) / a;
  const double lead =  // This is x^a exp(-x) / Gamma(a + 1).
      a < stirling_from ? std::exp(a * std::log(x) - x) / std::tgamma(a + 1)
                        : std::exp(a * (std::log1p(t) - t) - stirling_remainder(a)) / (root_two_pi * std::sqrt(a));
  if (x < a + 1) return std::max(0.0, 1 - lead * power_series([=](double n) { return x / (a + n); }));
  const auto legendre = [=](double n) { return n * (a - n) / (x - a + 2 * n - 1) / (x - a + 2 * n + 1); };
  return lead * a / (x - a + 1) * continued_fraction(legendre);
}

/// Returns P(T > t) for t >= 0. It is I_x(a, 1/2) / 2, with a = df / 2 and x = df / (df + t^2).
inline double student_upper(double t, double df) {
  const double a = df / 2;
  const double gamma_ratio =  // This is Gamma(a + 1/2) / Gamma(a).
      a < stirling_from ? std::tgamma(a + 0.5) / std::tgamma(a)
                        : std::sqrt(a) * std::exp(a * std::log1p(0.5 / a) - 0.5 + stirling_remainder(a + 0.5) -
                                                  stirling_remainder(a));
  const double lead =
      std::exp(-a * std::log1p(t * t / df)) * gamma_ratio * std::numbers::inv_sqrtpi;  // This is x^a / B(a, 1/2).
  const double odds = df / (t * t);                                                    // This is x / (1 - x).
  const double y = 1 / (1 + odds);                                                     // This is 1 - x.
  if (t * t < std::min(df, 2.0)) {
    return 0.5 - lead * std::sqrt(y) * power_series([=](double n) { return y * (a + n - 0.5) / (n + 0.5); });
  }
  const auto gauss = [=](double n) {  // It gives 2F1(1/2, 1; a + 1; -odds), and every term is positive.
    return odds / (a + n) * (n / 2) * (a + (n - 1) / 2) / (a + n - 1);
  };
  return lead / (df * std::sqrt(y)) * continued_fraction(gauss);
}

/// Returns the normal quantile of p <= 1/2 by Newton's method, which approaches it from one side.
inline double lower_quantile(double p) {
  constexpr double tail_below = 0.25;  // Above it, 1 - 2p is exact, and erf keeps the digits of a quantile near 0.
  constexpr double underflow_beyond = 37.0;
  constexpr double settled = 1e-9;  // The next step would be about the square of this.
  double z = p < tail_below ? std::sqrt(-2 * std::log(p)) : 0.0;
  for (double step = infinity; std::abs(step) > settled * z; z += step) {
    const double log_density = -z * z / 2 - std::log(root_two_pi);
    if (p >= tail_below) {
      step = (0.5 - p - std::erf(z / std::numbers::sqrt2) / 2) / std::exp(log_density);
      continue;
    }
    const double mills = z < underflow_beyond ? normal_cdf(-z) / std::exp(log_density)
                                              : continued_fraction([z](double n) { return n / (z * z); }) / z;
    step = mills * (std::log(mills) + log_density - std::log(p));
  }
  return 0.0 - z;
}

}  // namespace detail::distributions

SPATIALFIT_INLINE double normal_cdf(double z) { return 0.5 * std::erfc(-z / std::numbers::sqrt2); }

SPATIALFIT_INLINE double normal_quantile(double p) {
  detail::check_within("normal_quantile", "p", p, {0.0, 1.0});
  if (p == 0.0 || p == 1.0) return std::copysign(detail::infinity, p - 0.5);
  return p <= 0.5 ? detail::distributions::lower_quantile(p) : -detail::distributions::lower_quantile(1 - p);
}

SPATIALFIT_INLINE double chi_squared_tail(double x, double df) {
  detail::check_positive("chi_squared_tail", "df", df);
  if (std::isnan(x)) return x;
  if (x <= 0.0 || x == detail::infinity) return x <= 0.0 ? 1.0 : 0.0;
  if (df < detail::distributions::cube_root_from) return detail::distributions::upper_gamma(df / 2, x / 2);
  const double variance = 2.0 / 9 / df;  // Wilson and Hilferty's cube root of x / df has this variance.
  return normal_cdf(-(std::expm1(std::log1p((x - df) / df) / 3) + variance) / std::sqrt(variance));
}

SPATIALFIT_INLINE double student_tail(double t, double df) {
  constexpr double normal_from = 1e25;  // From here on, the two distributions agree to rounding wherever p > 0.
  if (df >= normal_from || !std::isfinite(t)) return normal_cdf(-t);
  detail::check_positive("student_tail", "df", df);
  const double beyond = detail::distributions::student_upper(std::abs(t), df);
  return t < 0.0 ? 1.0 - beyond : beyond;
}

SPATIALFIT_INLINE double critical_value(double level, double df) {
  constexpr double tolerance = 1e-13;  // The tail is known no better than would fix its root so closely.
  detail::check_level("confidence interval", "level", level);
  const double tail = (1.0 - level) / 2;
  const double normal = -normal_quantile(tail);
  if (df == detail::infinity) return normal;
  const auto excess = [&](double t) { return student_tail(t, df) - tail; };
  double upper = normal + 1.0;
  while (excess(upper) > 0.0) upper *= 2;
  return detail::find_root(excess, {0.0, upper}, excess(0.0), excess(upper), tolerance);
}

}  // namespace spatialfit
