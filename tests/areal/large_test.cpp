// The paths that only larger or harder problems take.
#include <algorithm>
#include <limits>

#include <spatialfit/core/random.hpp>
#include <spatialfit/optimize/brent.hpp>
#include <spatialfit/weights/grid.hpp>

#include "areal/dense_model.hpp"

namespace lattice {

/// (I - rho W)^-1 x.
static VectorXd spread(const sf::Weights& w, double rho, const VectorXd& x) {
  return sf::detail::AnyJacobian{sf::SparseLuJacobian{w}}.filter().factor(rho).solve(x);
}

static MatrixXd regressors(Index rows) {
  MatrixXd x = sf::RandomStream{4}.normal_matrix(rows, 2);
  x.col(0).setOnes();
  return x;
}

TEMPLATE_TEST_CASE("Sparse fits equal eigenvalue fits near both ends of the interval", "[areal]",
                   sf::SparseCholeskyJacobian, sf::SparseLuJacobian) {
  const sf::Weights w{sf::grid_neighbours(15, 16, {.links = sf::GridLinks::Queen}), sf::Style::Row};
  const sf::EigenvalueJacobian dense{w};
  const TestType sparse{w};
  const MatrixXd x = regressors(240);
  const VectorXd noise = sf::RandomStream{8}.normal_vector(240);
  const auto same = [](const sf::ArealFit& found, const sf::ArealFit& expected) {
    CHECK(test::max_error(found.spatial_parameters(), expected.spatial_parameters()) < 1e-7);
    CHECK_THAT(found.log_likelihood(), WithinAbs(expected.log_likelihood(), 1e-8));
    CHECK(test::relative_error(found.spatial_table().standard_errors, expected.spatial_table().standard_errors) < 1e-5);
    CHECK(test::relative_error(found.impacts().direct.standard_errors, expected.impacts().direct.standard_errors) <
          1e-5);
  };
  for (const double rho : {-1.7, 0.0, 0.6, 0.995}) {
    CAPTURE(rho);
    const sf::Design lag{spread(w, rho, x.col(1) + noise), x};
    const sf::Design error{x.col(1) + spread(w, rho, noise), x};
    same(sf::SarLag{lag, sparse}.fit(), sf::SarLag{lag, dense}.fit());
    same(sf::SarLag{error, sparse}.fit(lag.response()), sf::SarLag{lag, dense, {}, sf::Brent{}}.fit());
    same(sf::SarError{error, sparse}.fit(), sf::SarError{error, dense}.fit());
    same(sf::Sac{lag, sparse}.fit(), sf::Sac{lag, dense}.fit());
  }
}

TEST_CASE("A large SAC fit finds the highest peak from the series", "[areal]") {
  const sf::Weights w{sf::grid_neighbours(32, 33, {.links = sf::GridLinks::Queen}), sf::Style::Row};
  const sf::AutoJacobian jacobian{w};
  const MatrixXd x = regressors(w.size());
  const Eigen::Vector2d truth =
      GENERATE(Eigen::Vector2d{0.7, -0.4}, Eigen::Vector2d{-0.4, 0.7}, Eigen::Vector2d{0.98, -1.4});
  CAPTURE(truth[0], truth[1]);
  const VectorXd y =
      spread(w, truth[0], 0.1 * x.col(1) + spread(w, truth[1], sf::RandomStream{6}.normal_vector(w.size())));
  const sf::SacFit fit = sf::Sac{{y, x}, jacobian}.fit();

  // With one W the two filters commute, so at a given lambda this is the lag model of the filtered data.
  const auto profile = [&](double lambda) {
    const sf::Design filtered{y - lambda * w.lag(y), x - lambda * w.lag(x)};
    return sf::SarLag{filtered, jacobian, {.covariance = false}}.fit().log_likelihood() + jacobian.log_det(lambda);
  };
  const sf::ScalarOptimum low = sf::Brent{}.maximize(profile, {-1.8, 0.15}, {.tolerance = 1e-5});
  const sf::ScalarOptimum high = sf::Brent{}.maximize(profile, {0.15, 0.999}, {.tolerance = 1e-5});
  CHECK_THAT(fit.lambda(), WithinAbs((low.value > high.value ? low : high).argument, 2e-5));
  CHECK_THAT(fit.log_likelihood(), WithinAbs(std::max(low.value, high.value), 1e-5));
  CHECK(fit.warnings().empty());
}

TEST_CASE("A large SAC fit finds a higher peak that lies outside the square of the series", "[areal]") {
  // The filters commute, so the likelihood has a second peak where rho and lambda change places. Both lie
  // outside the square, and an interval for rho singles out each.
  const sf::Weights w{sf::grid_neighbours(32, 33, {.links = sf::GridLinks::Queen}), sf::Style::Row};
  const MatrixXd x = regressors(w.size());
  const VectorXd y = spread(w, 0.6, 0.02 * x.col(1) + spread(w, -1.7, sf::RandomStream{6}.normal_vector(w.size())));
  const sf::SacFit fit = sf::Sac{{y, x}, w}.fit();
  const sf::SacFit negative = sf::Sac{{y, x}, w, {.search = {.interval = sf::Interval{-1.8, -1.0}}}}.fit();
  const sf::SacFit positive = sf::Sac{{y, x}, w, {.search = {.interval = sf::Interval{0.0, 0.9}}}}.fit();
  CHECK_THAT(positive.lambda(), WithinAbs(-1.7, 0.15));
  CHECK_THAT(negative.lambda(), WithinAbs(0.6, 0.15));
  CHECK_THAT(fit.log_likelihood(), WithinAbs(std::max(negative.log_likelihood(), positive.log_likelihood()), 1e-7));
}

TEST_CASE("SAC takes few factorisations, and its refits take none and give the same", "[areal]") {
  const Index side = GENERATE(11, 33);
  const bool shared = GENERATE(true, false);
  if (side > 11 && !shared) return;
  CAPTURE(side, shared);
  const sf::Weights w{sf::grid_neighbours(side, side), side > 11 ? sf::Style::Binary : sf::Style::Row};
  const sf::Weights n =
      shared ? w : sf::Weights{sf::grid_neighbours(side, side, {.links = sf::GridLinks::Queen}), sf::Style::Row};
  const double unit = side > 11 ? 0.25 : 1.0;
  const MatrixXd x = regressors(w.size());
  const VectorXd y =
      spread(w, 0.6 * unit, x.col(1) + spread(n, 0.3 * unit, sf::RandomStream{3}.normal_vector(w.size())));
  const sf::Sac model{sf::Design{y, x}, w, n};
  const sf::SacFit fit = model.fit();
  const sf::SacFit refit = model.fit(y);
  if (side > 11) CHECK(fit.search().factorisations <= 16);
  CHECK(refit.search().factorisations == 0);
  CHECK(test::max_error(refit.spatial_parameters(), fit.spatial_parameters()) < 1e-7);
  CHECK(test::relative_error(refit.standard_errors(), fit.standard_errors()) < 1e-6);
  CHECK(test::relative_error(refit.spatial_table().standard_errors, fit.spatial_table().standard_errors) < 1e-6);
}

TEST_CASE("Case weights give the same errors by differences as from the tables", "[areal]") {
  const sf::Weights w{sf::grid_neighbours(15, 16), sf::Style::Row};
  const MatrixXd x = regressors(240);
  const VectorXd y = x.col(1) + spread(w, 0.6, sf::RandomStream{8}.normal_vector(240));
  const double spread_of_logs = GENERATE(0.2, 3.0);
  const VectorXd p = (spread_of_logs * sf::RandomStream{5}.normal_vector(240)).array().exp();
  const sf::SarError model{sf::Design{y, x}, w, {.precision_weights = p}};
  CHECK_THAT(model.fit().lambda_standard_error(), WithinRel(model.fit(y).lambda_standard_error(), 1e-6));
}

TEST_CASE("A hub is predicted around, and refused where a product would be full", "[areal]") {
  constexpr Index n = 30'000;  // a ring whose first unit is also linked to every other
  std::vector<sf::Link> links;
  for (Index i = 1; i < n; ++i) {
    const Index next = i % (n - 1) + 1;
    links.insert(links.end(), {{0, i, 0.003}, {i, 0, 0.003}, {i, next, 0.4}, {next, i, 0.4}});
  }
  const sf::Weights w{sf::Neighbours{n, links}, sf::Style::Raw};
  const MatrixXd x = regressors(n);
  VectorXd y = spread(w, 0.5, x.col(1) + sf::RandomStream{9}.normal_vector(n));
  const sf::Design design{y, x};
  const sf::SarLagFit lag = sf::SarLag{design, w}.fit();
  CHECK_THAT(lag.rho(), WithinAbs(0.5, 4 * lag.rho_standard_error()));
  y[5] = std::numeric_limits<double>::quiet_NaN();
  CHECK_THAT(lag.predict(design.with_response(y), w).mean[0], WithinAbs(lag.leave_one_out().mean[5], 1e-10));

  const sf::SacFit sac = sf::Sac{design, w}.fit();
  CHECK_THAT(sac.rho(), WithinAbs(0.5, 0.05));
  CHECK(sac.rho_standard_error() > lag.rho_standard_error());  // One symmetric W needs no product.
  const sf::Weights other{w.neighbours(), sf::Style::Raw};
  CHECK_THROWS_WITH(sf::Sac(design, w, other).fit().standard_errors(), test::says("too many neighbours"));
}

}  // namespace lattice
