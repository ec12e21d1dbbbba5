// The library as a new user meets it, through the umbrella header. These spellings must compile in every release.
#include <sstream>

#include <spatialfit/spatialfit.hpp>

#include "support/test.hpp"

template <class Fit>
void check_common_names(const Fit& fit, const VectorXd& y) {
  const Index k = fit.coefficients().size();
  CHECK(test::max_error(fit.standard_errors().cwiseAbs2(), fit.covariance().diagonal()) <
        1e-12 * fit.covariance().norm());
  CHECK(test::relative_error(fit.fitted() + fit.residuals(), y) < 1e-13);
  CHECK(fit.aic() > -2 * fit.log_likelihood() + static_cast<double>(k));
  CHECK(fit.bic() > fit.aic());
  CHECK(fit.search().converged());
  std::ostringstream summary;
  summary << fit;
  for (const std::string& warning : fit.warnings()) CHECK_THAT(summary.str(), test::says(warning.substr(0, 20)));
  CHECK_THAT(summary.str(), test::says("(Intercept)"));
}

TEST_CASE("areal data", "[front door]") {
  const sf::Table data = sf::read_csv(test::data_path("columbus.csv"));
  const sf::Weights w{sf::read_gal(test::data_path("columbus.gal")), sf::Style::Row};
  const sf::Design design{"CRIME ~ INC + HOVAL", data};
  const sf::SarLagFit lag = sf::SarLag{design, w}.fit();
  const sf::SarErrorFit error = sf::SarError{design, w}.fit();
  const auto durbin = sf::SarLag{design, w, {.durbin = true}}.fit();

  check_common_names(lag, design.response());
  check_common_names(error, design.response());
  CHECK(lag.rho() / lag.rho_standard_error() > 3);
  CHECK(error.lambda() / error.lambda_standard_error() > 3);
  CHECK(durbin.log_likelihood() > std::max(lag.log_likelihood(), error.log_likelihood()));  // it contains both
  std::ostringstream impacts;
  impacts << lag.impacts();
  CHECK_THAT(impacts.str(), test::says("HOVAL"));
}

TEST_CASE("a simulation", "[front door]") {
  sf::RandomStream random;
  const MatrixXd x = random.normal_matrix(900, 2);
  const VectorXd y = random.normal_vector(900);
  const VectorXd noise = random.normal_vector(900);
  const VectorXd beta = VectorXd::Ones(2);

  const sf::Weights grid{sf::grid_neighbours(30, 30), sf::Style::Row};
  const sf::EigenvalueJacobian jacobian{grid};
  const sf::SarLag model{sf::Design{y, x}, jacobian};
  static_assert(std::is_same_v<decltype(model), const sf::SarLag<sf::EigenvalueJacobian>>);
  const sf::SarGenerator generator{grid, 0.7};
  const sf::SarLagFit replicate = model.fit(generator.apply(x * beta + noise));
  CHECK_THAT(replicate.rho(), WithinAbs(0.7, 3 * replicate.rho_standard_error()));
}

TEST_CASE("point data", "[front door]") {
  const sf::Table data = sf::read_csv(test::data_path("baltimore.csv"));
  const sf::Design design{"log(PRICE) ~ NBATH", data};
  const sf::Sites sites{data, "X", "Y"};
  const sf::GeostatFit fit = sf::Geostat{design, sites, {.covariance = sf::Covariance::Matern}}.fit();
  const auto plain = sf::Geostat{design, sites}.fit();
  const auto tilted = sf::Geostat{design, sites, {.anisotropy = true}}.fit();
  const auto big = sf::Geostat{design, sites, {.approximation = sf::Vecchia{.neighbours = 30}}}.fit();
  const auto blocks = sf::Geostat{design, sites, {.approximation = sf::LocalBlocks{.size = 100}}}.fit();
  const sf::Weights knn{sf::nearest_neighbours(sites, 6), sf::Style::Row};

  for (const sf::GeostatFit& each : {fit, tilted, big, blocks}) check_common_names(each, design.response());
  CHECK(fit.log_likelihood() >= plain.log_likelihood());
  CHECK(tilted.log_likelihood() >= plain.log_likelihood());
  CHECK_THAT(big.parameters().range, WithinRel(plain.parameters().range, 0.1));
  const sf::Prediction kriged = fit.predict(data);
  CHECK((kriged.mean - design.response()).norm() < fit.residuals().norm());
  CHECK(kriged.standard_error.minCoeff() > std::sqrt(fit.parameters().nugget));
  CHECK(test::max_error(knn.lag(VectorXd::Ones(data.rows())), VectorXd::Ones(data.rows())) < 1e-15);
}
