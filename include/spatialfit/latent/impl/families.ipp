#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/latent/detail/families/densities.hpp>
#include <spatialfit/latent/detail/families/variates.hpp>
#include <spatialfit/latent/families.hpp>

namespace spatialfit {

SPATIALFIT_INLINE double Poisson::log_density(const Datum& datum, double eta) {
  return detail::log_poisson(datum.y, mean(eta));
}

SPATIALFIT_INLINE DensitySlopes Poisson::slopes(const Datum& datum, double eta) {
  const double mu = mean(eta);
  return {datum.y - mu, mu};
}

SPATIALFIT_INLINE double Poisson::draw(const Datum& /*datum*/, double eta, RandomStream& random) {
  return detail::variates::poisson(mean(eta), random);
}

SPATIALFIT_INLINE double NegativeBinomial::log_density(const Datum& datum, double eta) {
  const double phi = datum.dispersion;
  const double mu = mean(eta);
  return detail::log_binomial(datum.y, phi, mu / (phi + mu), phi / (phi + mu)) - std::log1p(datum.y / phi);
}

SPATIALFIT_INLINE DensitySlopes NegativeBinomial::slopes(const Datum& datum, double eta) {
  const double phi = datum.dispersion;
  const double mu = mean(eta);
  const double share = phi / (phi + mu);
  return {share * (datum.y - mu), share * mu * (phi + datum.y) / (phi + mu)};
}

SPATIALFIT_INLINE double NegativeBinomial::variance(const Datum& datum, double eta) {
  const double mu = mean(eta);
  return mu + mu * mu / datum.dispersion;
}

SPATIALFIT_INLINE double NegativeBinomial::draw(const Datum& datum, double eta, RandomStream& random) {
  return detail::variates::poisson(Gamma::draw(datum, eta, random), random);
}

SPATIALFIT_INLINE double Binomial::log_density(const Datum& datum, double eta) {
  return detail::log_binomial(datum.y, datum.trials - datum.y, mean(eta), mean(-eta));
}

SPATIALFIT_INLINE DensitySlopes Binomial::slopes(const Datum& datum, double eta) {
  const double p = mean(eta);
  const double q = mean(-eta);
  return {datum.y * q - (datum.trials - datum.y) * p, datum.trials * p * q};
}

SPATIALFIT_INLINE double Binomial::draw(const Datum& datum, double eta, RandomStream& random) {
  return detail::variates::binomial(datum.trials, mean(eta), random);
}

SPATIALFIT_INLINE double Beta::log_density(const Datum& datum, double eta) {
  const double y = datum.y;
  const double a = datum.dispersion * mean(eta);
  const double b = datum.dispersion * mean(-eta);
  return detail::log_binomial(a, b, y, 1.0 - y) + std::log(a * b / (datum.dispersion * y * (1.0 - y)));
}

SPATIALFIT_INLINE DensitySlopes Beta::slopes(const Datum& datum, double eta) {
  using detail::distributions::digamma, detail::distributions::trigamma;
  const double p = mean(eta);
  const double q = mean(-eta);
  const double a = datum.dispersion * p;
  const double b = datum.dispersion * q;
  const double v = a * q;
  const double slope = v * (link(datum.y) - digamma(a) + digamma(b));
  return {slope, v * v * (trigamma(a) + trigamma(b)) - (q - p) * slope};
}

SPATIALFIT_INLINE double Beta::variance(const Datum& datum, double eta) {
  return mean_slope(eta) / (1.0 + datum.dispersion);
}

/// A share that rounds to 0 or 1 is moved to the nearest number that the family allows.
SPATIALFIT_INLINE double Beta::draw(const Datum& datum, double eta, RandomStream& random) {
  const double share = detail::variates::beta(datum.dispersion * mean(eta), datum.dispersion * mean(-eta), random);
  return std::clamp(share, std::numeric_limits<double>::min(), 1.0 - 0.5 * detail::epsilon);
}

SPATIALFIT_INLINE double Gamma::log_density(const Datum& datum, double eta) {
  const double phi = datum.dispersion;
  return detail::log_poisson(phi, phi * (datum.y / mean(eta))) + std::log(phi) - std::log(datum.y);
}

SPATIALFIT_INLINE DensitySlopes Gamma::slopes(const Datum& datum, double eta) {
  const double ratio = datum.y / mean(eta);
  return {datum.dispersion * (ratio - 1.0), datum.dispersion * ratio};
}

SPATIALFIT_INLINE double Gamma::variance(const Datum& datum, double eta) {
  return detail::square(mean(eta)) / datum.dispersion;
}

SPATIALFIT_INLINE double Gamma::draw(const Datum& datum, double eta, RandomStream& random) {
  const double amount = mean(eta) * detail::variates::gamma(datum.dispersion, random) / datum.dispersion;
  return std::max(amount, std::numeric_limits<double>::min());
}

SPATIALFIT_INLINE double InverseGaussian::log_density(const Datum& datum, double eta) {
  const double phi = datum.dispersion;
  const double ratio = datum.y / mean(eta);
  return 0.5 * (std::log(phi / ratio) - phi * detail::square(ratio - 1.0) / ratio) -
         std::log(detail::distributions::root_two_pi * datum.y);
}

SPATIALFIT_INLINE DensitySlopes InverseGaussian::slopes(const Datum& datum, double eta) {
  const double ratio = datum.y / mean(eta);
  return {0.5 + 0.5 * datum.dispersion * (ratio - 1.0 / ratio), 0.5 * datum.dispersion * (ratio + 1.0 / ratio)};
}

/// With r = y / mu, phi (r - 1)^2 / r is chi-squared. Its two roots are reciprocal, and r is chosen with odds 1 / r.
SPATIALFIT_INLINE double InverseGaussian::draw(const Datum& datum, double eta, RandomStream& random) {
  const double half = 0.5 * detail::square(random.normal()) / datum.dispersion;
  const double larger = 1.0 + half + std::sqrt(half * (half + 2.0));
  return mean(eta) * (random.uniform() * (1.0 + larger) < 1.0 ? larger : 1.0 / larger);
}

SPATIALFIT_INLINE double Gaussian::log_density(const Datum& datum, double eta) {
  return std::log(std::sqrt(datum.dispersion) / detail::distributions::root_two_pi) -
         0.5 * datum.dispersion * detail::square(datum.y - eta);
}

SPATIALFIT_INLINE DensitySlopes Gaussian::slopes(const Datum& datum, double eta) {
  return {datum.dispersion * (datum.y - eta), datum.dispersion};
}

SPATIALFIT_INLINE double Gaussian::draw(const Datum& datum, double eta, RandomStream& random) {
  return eta + random.normal() / std::sqrt(datum.dispersion);
}

SPATIALFIT_INLINE ResponseFamily family_named(std::string_view name) {
  const std::array<ResponseFamily, 7> families{Poisson{}, NegativeBinomial{}, Binomial{}, Beta{},
                                               Gamma{},   InverseGaussian{},  Gaussian{}};
  std::vector<std::string> names;
  for (const ResponseFamily& family : families) {
    names.push_back(family.name());
    if (detail::fold_name(names.back()) == detail::fold_name(name)) return family;
  }
  throw InvalidArgument(
      detail::message("there is no family ", detail::quote(name), "; ", detail::name_hint(name, names)));
}

}  // namespace spatialfit
