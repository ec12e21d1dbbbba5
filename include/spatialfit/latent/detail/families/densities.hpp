/// The logarithms of the Poisson and binomial probabilities, for real counts. Stirling's formula is taken out of each
/// factorial, so that nothing large cancels where a count or a dispersion runs into the millions.
#pragma once

#include <cmath>

#include <spatialfit/inference/detail/gamma_function.hpp>

namespace spatialfit::detail {

/// Returns log(mean^x exp(-mean) / x!) for x >= 0.
[[nodiscard]] inline double log_poisson(double x, double mean) {
  using namespace distributions;
  if (x == 0.0) return -mean;
  const double ratio = mean / x;
  return -x * (ratio - 1.0 - std::log(ratio)) - stirling_remainder(x) - std::log(root_two_pi * std::sqrt(x));
}

/// Returns log((a + b)! p^a q^b / (a! b!)), where p + q = 1. It is the probability of two Poisson counts given their
/// sum.
[[nodiscard]] inline double log_binomial(double a, double b, double p, double q) {
  if (a == 0.0) return b * (p < q ? std::log1p(-p) : std::log(q));
  if (b == 0.0) return a * (q < p ? std::log1p(-q) : std::log(p));
  const double sum = a + b;
  return log_poisson(a, sum * p) + log_poisson(b, sum * q) - log_poisson(sum, sum);
}

}  // namespace spatialfit::detail
