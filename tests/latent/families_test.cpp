#include <cmath>
#include <numbers>

#include <spatialfit/inference/distributions.hpp>

#include "latent/survey.hpp"

namespace {

/// A family of the caller's own: presences with the probit link.
struct Probit {
  static const char* name() { return "probit"; }
  static const char* support() { return "0 or 1"; }
  static bool allows(const sf::Datum& datum) { return datum.y == 0.0 || datum.y == 1.0; }
  static double link(double mu) { return sf::normal_quantile(mu); }
  static double mean(double eta) { return sf::normal_cdf(eta); }
  static double mean_slope(double eta) { return std::exp(-eta * eta / 2) / std::sqrt(2 * std::numbers::pi); }
  static double log_density(const sf::Datum& datum, double eta) { return std::log(mean((2 * datum.y - 1) * eta)); }
  static sf::DensitySlopes slopes(const sf::Datum& datum, double eta) {
    const double sign = 2 * datum.y - 1;
    const double slope = sign * mean_slope(eta) / mean(sign * eta);
    return {slope, slope * (slope + eta)};
  }
  static double variance(const sf::Datum& /*datum*/, double eta) { return mean(eta) * mean(-eta); }
  static double draw(const sf::Datum& /*datum*/, double eta, sf::RandomStream& random) {
    return random.normal() < eta ? 1.0 : 0.0;
  }
};

struct ResponseMoments {
  double mass = 0.0;
  double mean = 0.0;
  double square = 0.0;

  void add(double y, double weight) { mass += weight, mean += weight * y, square += weight * y * y; }
};

/// Sums the density over the counts, or integrates it on the scale of the link.
ResponseMoments density_moments(const sf::ResponseFamily& family, sf::Datum datum, double eta) {
  ResponseMoments moments;
  const bool counts = !family.allows({0.5, datum.trials});
  for (int k = 0; k < (counts ? 1500 : 1000); ++k) {
    const double t = 0.06 * (k - 500);
    datum.y = counts ? k : family.mean(t);
    if (family.allows(datum))
      moments.add(datum.y, std::exp(family.log_density(datum, eta)) * (counts ? 1.0 : 0.06 * family.mean_slope(t)));
  }
  return moments;
}

}  // namespace

TEMPLATE_TEST_CASE("A family agrees with its own density", "[latent]", sf::Poisson, sf::NegativeBinomial, sf::Binomial,
                   sf::Beta, sf::Gamma, sf::InverseGaussian, sf::Gaussian, Probit) {
  const sf::ResponseFamily family{TestType{}};
  const double eta = GENERATE(-1.1, 0.4, 3.2);
  sf::Datum datum{0.0, family.has_trials() ? 60.0 : 1.0, family.name() == "beta" ? 25.0 : 3.5};
  CAPTURE(eta);
  CHECK_THAT(family.link(family.mean(eta)), WithinAbs(eta, 1e-11));
  constexpr double h = 1e-5;
  CHECK_THAT((family.mean(eta + h) - family.mean(eta - h)) / (2 * h), WithinRel(family.mean_slope(eta), 1e-7));

  const double mean = datum.trials * family.mean(eta);
  const double variance = family.variance(datum, eta);
  const ResponseMoments exact = density_moments(family, datum, eta);
  CHECK_THAT(exact.mass, WithinAbs(1.0, 1e-9));
  CHECK_THAT(exact.mean, WithinRel(mean, 1e-9));
  CHECK_THAT(exact.square - mean * mean, WithinRel(variance, 1e-7));

  constexpr int draws = 4000;
  sf::RandomStream random{5};
  ResponseMoments drawn;
  ResponseMoments squares;
  bool allowed = true;
  for (int k = 0; k < draws; ++k) {
    datum.y = family.draw(datum, eta, random);
    allowed = allowed && family.allows(datum);
    drawn.add(datum.y, 1.0 / draws);
    squares.add((datum.y - mean) * (datum.y - mean), 1.0 / draws);
    if (k >= 5) continue;
    const sf::DensitySlopes at = family.slopes(datum, eta);
    CHECK_THAT((family.log_density(datum, eta + h) - family.log_density(datum, eta - h)) / (2 * h),
               WithinAbs(at.slope, 1e-6));
    CHECK_THAT((family.slopes(datum, eta - h).slope - family.slopes(datum, eta + h).slope) / (2 * h),
               WithinAbs(at.curvature, 1e-6));
  }
  CHECK(allowed);
  CHECK_THAT(drawn.mean, WithinAbs(mean, 4 * std::sqrt(variance / draws)));
  CHECK_THAT(squares.mean, WithinAbs(variance, 4 * std::sqrt(squares.square / draws)));
}

TEST_CASE("Densities keep their digits at huge counts and dispersions", "[latent]") {
  // At its mean, a Poisson count has Stirling's density.
  const double stirling = -0.5 * std::log(2 * std::numbers::pi * 1e9) - 1 / 12e9;
  CHECK_THAT(sf::Poisson::log_density({1e9}, std::log(1e9)), WithinAbs(stirling, 1e-12));
  // To first order in 1 / phi, the negative binomial exceeds Poisson's by ((y - mu)^2 - y) / (2 phi).
  const double excess =
      sf::NegativeBinomial::log_density({7, 1, 1e8}, std::log(2.0)) - sf::Poisson::log_density({7}, std::log(2.0));
  CHECK_THAT(excess, WithinRel(9e-8, 1e-5));
  sf::RandomStream random{3};
  CHECK_THAT(sf::Poisson::draw({}, std::log(1e12), random), WithinAbs(1e12, 5e6));
  CHECK_THAT(sf::Binomial::draw({0, 1e12}, 0.0, random), WithinAbs(5e11, 2.5e6));
}

TEST_CASE("A family of one's own is fitted, and the supplied ones are found by name", "[latent]") {
  const sf::SpatialGlmFit fit =
      latent_test::fit_sites(latent_test::survey(Probit{}), latent_test::known_options(Probit{}));
  double score = 0.0;  // The slopes are orthogonal to the intercept at the mode.
  for (Index i = 0; i < fit.observations(); ++i)
    score += Probit::slopes({fit.design().response()[i]}, fit.linear_predictor()[i]).slope;
  CHECK_THAT(score, WithinAbs(0.0, 1e-6));
  CHECK(sf::family_named("Inverse Gaussian").name() == "inverse.gaussian");
  CHECK_THROWS_WITH(sf::family_named("poison"), test::says("poisson"));
}
