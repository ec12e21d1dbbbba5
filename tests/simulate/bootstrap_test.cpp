#include <spatialfit/areal/models.hpp>
#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/simulate/bootstrap.hpp>
#include <spatialfit/weights/grid.hpp>

#include "support/test.hpp"

TEST_CASE("the bootstrap of least squares recovers its exact covariance and intervals", "[simulate]") {
  sf::RandomStream random{11};
  const MatrixXd x = random.normal_matrix(200, 2).array() + 1;
  const sf::LinearFit fit = sf::Ols{sf::Design{random.normal_vector(200), x, {"a", "sigma2"}}}.fit();
  const sf::Bootstrap resampled = sf::bootstrap(fit, {.replicates = 4000});
  CHECK(test::relative_error(resampled.covariance().topLeftCorner(2, 2), fit.covariance()) < 0.07);  // 3 sqrt(2 / 4000)
  CHECK(test::max_error(resampled.confidence_intervals().topRows(2), fit.confidence_intervals()) <
        0.15 * fit.standard_errors().maxCoeff());
  CHECK(resampled.to_table().labels("term") == std::vector<std::string>{"a", "sigma2", "sigma2 (parameter)"});
  CHECK_THROWS_WITH(sf::bootstrap(fit, {.replicates = 1}), test::says("two replicates"));
}

TEST_CASE("bootstrap standard errors of spatial fits are near the analytic ones", "[simulate]") {
  sf::RandomStream random{12};
  const MatrixXd x = random.normal_matrix(144, 2);
  const sf::Design design{x.rowwise().sum() + random.normal_vector(144), x};

  const sf::SarLagFit lag = sf::SarLag{design, sf::Weights{sf::grid_neighbours(12, 12), sf::Style::Row}}.fit();
  const auto rho = [](const sf::SarLagFit& fit) { return std::vector<sf::Estimate>{{fit.rho()}}; };
  const sf::Bootstrap of_rho{sf::bootstrap_study(lag, {"rho"}, rho, {.replicates = 800}).run()};
  CHECK_THAT(of_rho.standard_errors()[0], WithinRel(lag.rho_standard_error(), 0.1));

  const sf::GeostatOptions known{.known = {.partial_sill = 1, .nugget = 0.5, .range = 1}};
  const sf::GeostatFit field = sf::Geostat{design, sf::Sites{random.normal_matrix(144, 2)}, known}.fit();
  CHECK(test::relative_error(sf::bootstrap(field, {.replicates = 500}).standard_errors(), field.standard_errors()) <
        0.1);
}
