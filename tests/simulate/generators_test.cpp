#include <random>

#include <spatialfit/areal/models.hpp>
#include <spatialfit/simulate/areal_generator.hpp>
#include <spatialfit/simulate/draws.hpp>
#include <spatialfit/simulate/power_series.hpp>
#include <spatialfit/simulate/sar_generator.hpp>
#include <spatialfit/simulate/whiten.hpp>

#include "jacobian/problems.hpp"

namespace test::generators {

using jacobian::awkward_weights;

inline MatrixXd filter(const sf::Weights& w, double rho) {
  return MatrixXd::Identity(w.size(), w.size()) - rho * w.matrix().toDense();
}

inline MatrixXd inverse(const MatrixXd& a) {
  return Eigen::PartialPivLU<MatrixXd>{a}.solve(MatrixXd::Identity(a.rows(), a.rows()));
}

TEST_CASE("SarGenerator solves y = rho W y + x", "[simulate]") {
  for (const jacobian::Named& problem : awkward_weights()) {
    const sf::Weights& w = problem.weights;
    const sf::Interval feasible = sf::feasible_interval(w);
    const MatrixXd x = sf::RandomStream{}.normal_matrix(w.size(), 2);
    for (const double rho : {0.99 * feasible.lower, 0.0, 0.99 * feasible.upper}) {
      for (const auto method : {sf::Factorisation::Automatic, sf::Factorisation::Lu}) {
        CAPTURE(problem.name, rho, method);
        const sf::SarGenerator generator{w, rho, {.factorisation = method}};
        CHECK(relative_error(filter(w, rho) * generator.apply(x), x) < 1e-11);
        CHECK(relative_error(generator.inverse() * x.col(0), generator.apply(x.col(0))) < 1e-11);
      }
    }
  }
}

TEST_CASE("SarGenerator checks rho unless it is told not to", "[simulate]") {
  const sf::Weights w{sf::grid_neighbours(7, 7, {.torus = true}), sf::Style::Row};
  const VectorXd x = sf::RandomStream{}.normal_vector(49);
  CHECK(sf::SarGenerator{w, 0.5}.factorisation() == sf::Factorisation::Cholesky);
  CHECK(relative_error(sf::SarGenerator{w.matrix().toDense(), 0.5}.apply(x), sf::SarGenerator{w, 0.5}.apply(x)) <
        1e-14);
  CHECK_THROWS_WITH(sf::SarGenerator(w, 1.0), says("feasible"));
  CHECK_THROWS_WITH(sf::SarGenerator(w, sf::detail::nan, {.check_feasible = false}), says("rho"));
  CHECK_THROWS_WITH(sf::SarGenerator(w, 0.5).apply(x.head(48)), says("48") && says("49"));
  CHECK_THROWS_WITH(sf::SarGenerator(w, 1.01, {sf::Factorisation::Cholesky}), says("feasible"));
  const sf::SarGenerator unchecked{w, 1.01, {sf::Factorisation::Cholesky, false}};
  CHECK(unchecked.factorisation() == sf::Factorisation::Lu);
  CHECK(relative_error(unchecked.apply(x), Eigen::PartialPivLU<MatrixXd>{filter(w, 1.01)}.solve(x)) < 1e-11);
  CHECK_THROWS_WITH(sf::SarGenerator(w, 1.0, {.check_feasible = false}), says("singular"));
  CHECK_THROWS_WITH(sf::SarGenerator(awkward_weights()[3].weights, 0.5, {sf::Factorisation::Cholesky}),
                    says("symmetr"));
}

TEST_CASE("an unchecked rho gets an accurate solution or an error", "[simulate]") {
  // At these values leading blocks of I - rho W are singular, or nearly so.
  const sf::Weights w{sf::grid_neighbours(20, 21), sf::Style::Binary};
  const VectorXd x = sf::RandomStream{}.normal_vector(w.size());
  for (const double rho : {0.26, 0.5 + 1e-11, 1 / std::sqrt(2.0), -7.3}) {
    CAPTURE(rho);
    const sf::SarGenerator generator{w, rho, {.check_feasible = false}};
    CHECK(generator.factorisation() == sf::Factorisation::Lu);
    CHECK(relative_error(generator.apply(x), Eigen::PartialPivLU<MatrixXd>{filter(w, rho)}.solve(x)) < 1e-9);
  }
}

TEST_CASE("a power series is never passed off as converged", "[simulate]") {
  const sf::Weights& w = awkward_weights()[1].weights;
  const MatrixXd x = sf::RandomStream{}.normal_matrix(w.size(), 2);
  for (const double rho : {-0.9, 0.0, 0.5}) {
    CHECK(max_error(sf::PowerSeries{w, rho, x}.sum(), sf::SarGenerator{w, rho}.apply(x)) < 1e-8);
  }
  const sf::PowerSeries cut{w, 0.99, x, {.order = 2}};
  CHECK_FALSE(cut.converged());
  CHECK(cut.last_power() == 2);
  CHECK(relative_error(cut.partial_sum(), x + 0.99 * w.lag(x + 0.99 * w.lag(x))) < 1e-14);
  CHECK_THROWS_WITH(cut.sum(), says("did not converge"));

  REQUIRE(sf::feasible_interval(w).contains(-1.1));
  CHECK_THROWS_WITH(sf::PowerSeries(w, -1.1, x), says("diverges"));
  CHECK_THROWS_WITH(sf::PowerSeries(w, 1.0, x), says("diverges"));
  CHECK_THROWS_WITH(sf::PowerSeries(w, 0.5, x, {.tolerance = sf::detail::nan}), says("tolerance"));

  // The spectral radius decides, not the row sums.
  const sf::Weights chain{jacobian::one_way(5, false), sf::Style::Row, sf::Islands::ZeroLag};
  CHECK(sf::PowerSeries(chain, 2.0, VectorXd::Ones(5)).sum()(0, 0) == 31.0);
}

TEST_CASE("ArealGenerator has the mean and covariance of each model", "[simulate]") {
  const sf::Neighbours links = sf::symmetrised(jacobian::nearest(25, 3));
  const sf::Weights w{links, sf::Style::Row};
  const sf::Weights binary{links, sf::Style::Binary};
  const sf::Weights directed{jacobian::nearest(25, 2), sf::Style::Row};
  const VectorXd trend = VectorXd::LinSpaced(25, -1.0, 2.0);
  const VectorXd& p = binary.row_sums();
  const MatrixXd root = p.cwiseSqrt().cwiseInverse().asDiagonal();
  const auto outer = [](const MatrixXd& a) { return sf::detail::multiply_transposed(a, a); };
  const auto check = [&](const sf::ArealParameters& parameters, const MatrixXd& error_covariance) {
    const sf::ArealGenerator generator{w, parameters};
    const MatrixXd a = filter(w, parameters.rho);
    CHECK(relative_error(a * generator.apply(trend, VectorXd::Zero(25)), trend) < 1e-13);
    MatrixXd errors(25, 25);
    for (Index j = 0; j < 25; ++j) errors.col(j) = a * generator.apply(VectorXd::Zero(25), VectorXd::Unit(25, j));
    CHECK(relative_error(outer(errors), parameters.sigma2 * error_covariance) < 1e-13);
  };
  using sf::ErrorProcess;
  check({.rho = 0.6, .sigma2 = 2.0}, MatrixXd::Identity(25, 25));
  check({.lambda = 0.6, .precision_weights = p}, outer(inverse(filter(w, 0.6)) * root));
  check({.rho = -0.4, .lambda = 0.6, .error_weights = directed}, outer(inverse(filter(directed, 0.6))));
  check({.lambda = 1.1, .errors = ErrorProcess::Sma, .precision_weights = p}, outer(filter(w, -1.1) * root));
  check({.lambda = 0.9, .errors = ErrorProcess::Car, .precision_weights = p}, inverse(p.asDiagonal() * filter(w, 0.9)));
  check({.lambda = 0.1, .errors = ErrorProcess::Car, .error_weights = binary}, inverse(filter(binary, 0.1)));

  CHECK_THROWS_WITH(sf::ArealGenerator(
                        w, {.lambda = 0.5, .errors = ErrorProcess::Car, .precision_weights = VectorXd::Ones(w.size())}),
                    says("symmetr"));
  CHECK_THROWS_WITH(sf::ArealGenerator(w, {.lambda = -1.0, .errors = ErrorProcess::Sma}),
                    says("lambda") && says("(-1, "));
  CHECK_THROWS_WITH(sf::ArealGenerator(w, {.rho = 1.0}), says("feasible"));
  CHECK_THROWS_WITH(sf::ArealGenerator(w, {.sigma2 = -1.0}), says("sigma2"));
  CHECK_THROWS_WITH(sf::ArealGenerator(w, {.precision_weights = -p}), says("precision_weights"));
}

TEST_CASE("an areal fit draws from its own estimates, with any generator", "[simulate]") {
  const sf::Weights w{sf::grid_neighbours(10, 10), sf::Style::Row};
  sf::RandomStream random{3};
  const MatrixXd x = random.normal_matrix(100, 2);
  const VectorXd y = sf::ArealGenerator{w, {.rho = 0.5}}.draw(x.rowwise().sum(), random);
  const sf::SarLagFit fit = sf::SarLag{sf::Design{y, x}, w}.fit();
  const sf::ArealGenerator same{w, {.rho = fit.rho(), .sigma2 = fit.sigma2()}};
  std::mt19937 first{7};
  std::mt19937 second{7};
  const VectorXd draw = simulate(fit, first);
  CHECK(relative_error(draw, same.draw(x * fit.coefficients(), second)) < 1e-12);
  CHECK(max_error(draw, simulate(fit, first)) > 1.0);
}

TEST_CASE("a generator matches the weights of the errors to W by id", "[simulate]") {
  const sf::Weights w{sf::grid_neighbours(1, 4).with_ids({"a", "b", "c", "d"}), sf::Style::Row};
  const VectorXd noise = sf::RandomStream{}.normal_vector(4);
  const sf::ArealGenerator shuffled{w, {.lambda = 0.5, .error_weights = w.aligned_to({"b", "d", "a", "c"})}};
  CHECK(max_error(shuffled.apply(VectorXd::Zero(4), noise), inverse(filter(w, 0.5)) * noise) < 1e-14);
}

TEST_CASE("whitened noise has mean 0, variance 1 and no autocorrelation", "[simulate]") {
  for (const Index which : {0, 3, 5, 6, 9}) {
    const sf::Weights& w = awkward_weights()[which].weights;
    const MatrixXd noise = sf::RandomStream{}.normal_matrix(w.size(), 5);
    const MatrixXd white = sf::whiten(noise, w);
    for (Index j = 0; j < white.cols(); ++j) {
      CAPTURE(which, j);
      const VectorXd e = white.col(j);
      CHECK_THAT(e.mean(), WithinAbs(0.0, 1e-14));
      CHECK_THAT(e.squaredNorm(), WithinRel(static_cast<double>(e.size() - 1), 1e-13));
      CHECK(std::abs(e.dot(w.lag(e))) < 1e-12 * e.norm() * w.lag(e).norm());
      CHECK(e.normalized().dot(noise.col(j).normalized()) > 0.9);
    }
    CHECK(max_error(sf::whiten(1e-8 * noise, w), white) < 1e-12);
  }
  const sf::Weights& grid = awkward_weights()[0].weights;
  const VectorXd e = sf::whiten(sf::RandomStream{}.normal_vector(grid.size()), grid);
  CHECK_THAT(sf::SarError(sf::Design{e, VectorXd::Ones(e.size())}, grid).fit().lambda(), WithinAbs(0.0, 1e-3));
  CHECK_THROWS_WITH(sf::whiten(VectorXd::Ones(grid.size()), grid), says("constant"));
  CHECK_THROWS_WITH(sf::whiten(e.head(30), awkward_weights().back().weights), says("cannot be removed"));
}

}  // namespace test::generators
