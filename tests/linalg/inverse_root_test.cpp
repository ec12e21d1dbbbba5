#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/linalg/detail/dense/inverse_root.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

#include "support/test.hpp"

TEST_CASE("the inverse square root is that of a known spectrum, whatever its width and scale", "[linalg]") {
  const double condition = GENERATE(1.0, 30.0, 1e4, 1e10);
  const double scale = GENERATE(1e-100, 1.0, 1e100);
  const Index n = GENERATE(1, 25);
  sf::RandomStream rng;
  const VectorXd values = scale * (std::log(condition) * Eigen::ArrayXd::LinSpaced(n, 0.0, 1.0)).exp();
  const VectorXd v = rng.normal_vector(n).normalized();
  const MatrixXd reflection = MatrixXd::Identity(n, n) - 2.0 * v * v.transpose();
  const auto with_spectrum = [&](const VectorXd& d) {
    return sf::detail::multiply(reflection * d.asDiagonal(), reflection);
  };
  const MatrixXd root = sf::detail::apply_inverse_root(with_spectrum(values), MatrixXd::Identity(n, n));
  CHECK(test::relative_error(root, with_spectrum(values.cwiseSqrt().cwiseInverse())) < 5e-14 + 1e-16 * condition);
  CHECK_THROWS_AS(sf::detail::apply_inverse_root(with_spectrum(-values), v), sf::NumericalError);
}
