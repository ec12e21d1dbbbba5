/// The logarithm of the gamma function and its derivatives, for positive arguments. std::lgamma is avoided, as it
/// writes a global variable.
#pragma once

#include <cmath>
#include <numbers>

namespace spatialfit::detail::distributions {

inline constexpr double root_two_pi = std::numbers::sqrt2 / std::numbers::inv_sqrtpi;
/// From here on, five terms of Stirling's series are exact to rounding.
inline constexpr double stirling_from = 15.0;

/// Returns log Gamma(a) - (a - 1/2) log a + a - log(2 pi) / 2.
inline double stirling_remainder(double a) {
  if (a < stirling_from) return std::log(std::tgamma(a + 1) / root_two_pi) - (a + 0.5) * std::log(a) + a;
  const double r = 1 / (a * a);
  return (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / a;
}

/// Returns the derivative of log Gamma(a), by the recurrence up to where the derivative of Stirling's series holds.
inline double digamma(double a) {
  double sum = 0.0;
  for (; a < stirling_from; ++a) sum -= 1 / a;
  const double r = 1 / (a * a);
  return sum + std::log(a) - 0.5 / a - r * (1.0 / 12 - r * (1.0 / 120 - r * (1.0 / 252 - r * (1.0 / 240 - r / 132))));
}

/// Returns the second derivative of log Gamma(a).
inline double trigamma(double a) {
  double sum = 0.0;
  for (; a < stirling_from; ++a) sum += 1 / (a * a);
  const double r = 1 / (a * a);
  return sum + r / 2 + (1 + r * (1.0 / 6 - r * (1.0 / 30 - r * (1.0 / 42 - r * (1.0 / 30 - r * 5 / 66))))) / a;
}

}  // namespace spatialfit::detail::distributions
