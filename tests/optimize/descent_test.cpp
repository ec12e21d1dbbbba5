#include <cmath>

#include <spatialfit/core/random.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

#include "support/test.hpp"

namespace descent_test {

using sf::detail::Box;
using sf::detail::descend;
using sf::detail::Descent;
using sf::detail::LocalModel;

Box cube(Index size, double lower, double upper) {
  return {VectorXd::Constant(size, lower), VectorXd::Constant(size, upper)};
}

/// With the Gauss-Newton curvature.
LocalModel rosenbrock(const VectorXd& x) {
  const Eigen::Vector2d r{10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]};
  const Eigen::Matrix2d jacobian{{-20.0 * x[0], 10.0}, {-1.0, 0.0}};
  return {0.5 * r.squaredNorm(), jacobian.transpose() * r, jacobian.transpose() * jacobian};
}

TEST_CASE("a descent follows a curved valley to its minimum", "[optimize]") {
  const Descent end = descend(&rosenbrock, Eigen::Vector2d{-1.2, 1.0}, cube(2, -5.0, 5.0), {.tolerance = 1e-14});
  CHECK(end.termination == sf::Termination::Converged);
  CHECK(test::max_error(end.x, Eigen::Vector2d{1.0, 1.0}) < 1e-6);
}

TEST_CASE("a descent reports that its evaluations ran out", "[optimize]") {
  const Descent end = descend(&rosenbrock, Eigen::Vector2d{-1.2, 1.0}, cube(2, -5.0, 5.0), {.max_evaluations = 3});
  CHECK(end.termination == sf::Termination::EvaluationLimit);
  CHECK(end.evaluations == 3);
}

TEST_CASE("a quadratic in a box is minimised in one step, exactly on its bounds", "[optimize]") {
  sf::RandomStream rng{GENERATE(range<std::uint64_t>(0, 20))};
  const MatrixXd root = rng.normal_matrix(8, 6);
  const MatrixXd h = root.transpose().lazyProduct(root);
  const VectorXd g = 4.0 * rng.normal_vector(6);
  const auto f = [&](const VectorXd& x) { return LocalModel{x.dot(g + 0.5 * h * x), g + h * x, h}; };
  const Descent end = descend(f, VectorXd::Constant(6, 0.1), cube(6, -0.7, 0.3));
  CHECK(end.evaluations == 2);
  for (Index i = 0; i < 6; ++i) {
    const double slope = end.model.gradient[i];
    CHECK((std::abs(slope) < 1e-8 || end.x[i] == (slope > 0.0 ? -0.7 : 0.3)));
  }
}

TEST_CASE("a descent copes with a wrong curvature and a hole in the domain", "[optimize]") {
  const double curvature = GENERATE(-1.0, 0.0, 0.01, 30.0);
  const auto f = [curvature](const VectorXd& x) {  // NaN for x < 0, and least at 1/4
    return LocalModel{4.0 * x[0] - std::log(x[0]), VectorXd::Constant(1, 4.0 - 1.0 / x[0]),
                      MatrixXd::Constant(1, 1, curvature)};
  };
  const Descent end = descend(f, VectorXd::Constant(1, 1.5), cube(1, -3.0, 3.0), {.tolerance = 1e-9});
  CHECK_THAT(end.x[0], WithinAbs(0.25, 1e-3));
  CHECK(std::isinf(descend(f, VectorXd::Constant(1, -1.0), cube(1, -3.0, 3.0)).model.value));
}

}  // namespace descent_test
