/// Exact draws from the gamma, beta, binomial and Poisson distributions. A count takes a time that is logarithmic in
/// its size.
#pragma once

#include <cmath>

#include <spatialfit/core/random.hpp>

namespace spatialfit::detail::variates {

/// Up to this many trials or expected events, counting them one by one is quicker than splitting.
inline constexpr double most_counted = 16.0;

/// Draws the logarithm of a gamma variable of scale 1, which does not underflow at a tiny shape. The cube of a normal
/// variable is accepted or rejected, and a shape below 1 is reached from the shape above it.
inline double log_gamma(double shape, RandomStream& random) {
  if (shape < 1.0) {
    const double above = log_gamma(shape + 1.0, random);
    return above + std::log(random.uniform()) / shape;
  }
  const double d = shape - 1.0 / 3.0;
  for (;;) {
    const double z = random.normal();
    const double root = 1.0 + z / std::sqrt(9.0 * d);
    const double v = root * root * root;
    if (v > 0.0 && std::log(random.uniform()) < 0.5 * z * z + d * (1.0 - v + std::log(v))) return std::log(d * v);
    if (!std::isfinite(d)) return d;
  }
}

inline double gamma(double shape, RandomStream& random) { return std::exp(log_gamma(shape, random)); }

inline double beta(double a, double b, RandomStream& random) {
  const double first = log_gamma(a, random);
  return 1.0 / (1.0 + std::exp(log_gamma(b, random) - first));
}

/// Counts the uniform numbers below p. Their median has a beta distribution, and settles half of them at once.
inline double binomial(double trials, double p, RandomStream& random) {
  if (trials > most_counted) {
    const double rank = std::floor(0.5 * (trials + 1.0));
    const double median = beta(rank, trials + 1.0 - rank, random);
    if (p < median) return binomial(rank - 1.0, p / median, random);
    return rank + binomial(trials - rank, (p - median) / (1.0 - median), random);
  }
  double successes = 0.0;
  for (int k = 0; k < static_cast<int>(trials); ++k) successes += random.uniform() < p ? 1.0 : 0.0;
  return successes;
}

/// Counts the events of a Poisson process up to the time `mean`. The time of the k-th event has a gamma distribution.
inline double poisson(double mean, RandomStream& random) {
  if (!std::isfinite(mean)) return mean;
  if (mean > most_counted) {
    const double events = std::floor(0.875 * mean);  // So many nearly always come before the end.
    const double time = gamma(events, random);
    return time < mean ? events + poisson(mean - time, random) : binomial(events - 1.0, mean / time, random);
  }
  double events = 0.0;
  double time = -std::log(random.uniform());
  for (; time < mean; ++events) time -= std::log(random.uniform());
  return events;
}

}  // namespace spatialfit::detail::variates
