/// Correlation functions of one's own, fitted beside a named one.
#include <cmath>
#include <iostream>
#include <string>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/report/geostat_text.hpp>
#include <spatialfit/report/table_formats.hpp>

namespace sf = spatialfit;

/// Wendland's function of e = distance / range: twice differentiable, and 0 from the range on.
struct Wendland {
  double operator()(double e) const { return e < 1.0 ? std::pow(1.0 - e, 4) * (1.0 + 4.0 * e) : 0.0; }
  static double derivative(double e) { return e < 1.0 ? -20.0 * e * std::pow(1.0 - e, 3) : 0.0; }
  static bool compact() { return true; }
  static std::string name() { return "wendland"; }
};
static_assert(sf::Correlation<Wendland>);

/// A function with a shape, which is estimated. It gives no derivative, so differences are taken.
struct Hyperbolic {
  double operator()(double e, double shape) const { return 1.0 / (1.0 + std::pow(e, shape)); }
  static sf::Interval shape_limits() { return {0.1, 2.0}; }
  static std::string name() { return "hyperbolic"; }
};
static_assert(sf::Correlation<Hyperbolic>);

int main() {
  const sf::Table data = sf::read_csv(SPATIALFIT_DATA_DIR "/baltimore.csv");
  const sf::Design design{"log(PRICE) ~ NBATH + AGE + log(SQFT)", data};
  const sf::Sites sites{data, "X", "Y"};

  std::cout << sf::Geostat{design, sites, {.covariance = Wendland{}}}.fit() << '\n';
  std::cout << sf::compare_covariances(design, sites, {sf::Covariance::Exponential, Wendland{}, Hyperbolic{}});
}
