// CTest runs these alone, in 1 GiB of address space: whatever allocated before it checked would throw std::bad_alloc.
#include <string>

#include <spatialfit/spatialfit.hpp>

#include "io/shapefile_bytes.hpp"
#include "support/links.hpp"

namespace limits_test {

using test::says;

struct Capped {
  static constexpr Index side = 216;
  static constexpr Index n = side * side;  // n * n overflows an int
  static constexpr Index huge = 2'000'000'000;

  Capped() {
    REQUIRE(sf::detail::usable_memory() <= 1024.0 * 1024 * 1024);
    table.add("x", random.normal_vector(n)).add("east", random.normal_vector(n)).add("north", random.normal_vector(n));
    table.add("y", sf::SarGenerator{w, 0.5}.apply(table.numbers("x") + random.normal_vector(n)));
  }

  sf::RandomStream random{4};
  sf::Weights w{sf::grid_neighbours(side, side), sf::Style::Row};
  sf::Table table;
};

TEST_CASE_METHOD(Capped, "counts in a file's header are checked before anything is allocated", "[.capped]") {
  const std::string count = GENERATE("2000000000", "200000000", "9000000000000000000");
  const std::string market = "%%MatrixMarket matrix ";
  CHECK_THROWS_AS(sf::parse_gal(count + "\n1 1\n2\n"), sf::Error);
  CHECK_THROWS_AS(sf::parse_gal("2\n1 " + count + "\n2\n"), sf::Error);
  CHECK_THROWS_AS(sf::parse_gwt(count + "\n1 2 1\n", sf::GwtValues::Binary), sf::Error);
  CHECK_THROWS_AS(sf::parse_gwt(count + "\n1 2 1\n", sf::GwtValues::Binary, {.numbered = true}), sf::Error);
  CHECK_THROWS_AS(sf::parse_matrix_market(market + "coordinate real general\n2 2 " + count + "\n1 2 1\n"), sf::Error);
  CHECK_THROWS_AS(sf::parse_matrix_market(market + "coordinate real general\n" + count + " " + count + " 0\n"),
                  sf::Error);
  CHECK_THROWS_AS(sf::parse_matrix_market(market + "array real general\n" + count + " " + count + "\n1\n"), sf::Error);
  CHECK_THROWS_AS(sf::parse_dbf(esri::dbf({{"A", 'N', 1}}, {" 1"}).replace(4, 4, esri::little(huge))), sf::Error);
  for (const std::size_t parts_or_vertices : {36, 40}) {
    const std::string record =
        esri::polygon({{{0, 0}, {1, 0}, {0, 1}}}).replace(parts_or_vertices, 4, esri::little(huge));
    CHECK_THROWS_AS(sf::parse_shapefile({esri::Shapes{{record}}.shp}), sf::Error);
  }
  CHECK_THROWS_WITH(sf::parse_geojson(R"({"name":)" + std::string(1'000'000, '[')), says("200"));
}

TEST_CASE_METHOD(Capped, "formulas past a limit are refused", "[.capped]") {
  CHECK_THROWS_AS((sf::Design{"y ~ x" + std::string(100'000, ' '), table}), sf::LimitExceeded);
  CHECK_THROWS_AS((sf::Design{"y ~ " + std::string(40'000, '(') + "x" + std::string(40'000, ')'), table}),
                  sf::LimitExceeded);
  CHECK_THROWS_AS((sf::Design{"y ~ factor(x)", table}), sf::LimitExceeded);
  std::string product = "y ~ x";
  for (int power = 2; power < 40; ++power) product += " * I(x^" + std::to_string(power) + ")";
  CHECK_THROWS_AS((sf::Design{product, table}), sf::LimitExceeded);
  table.add("group", VectorXd::LinSpaced(n, 0.0, 4000.0).array().floor().matrix().eval());
  CHECK_THROWS_AS((sf::Design{"y ~ factor(group)", table}), sf::LimitExceeded);
}

TEST_CASE_METHOD(Capped, "dense work that cannot fit is refused", "[.capped]") {
  const sf::Design design{"y ~ x", table};
  const sf::Sites sites{table, "east", "north"};
  using sf::LimitExceeded;
  CHECK_THROWS_AS(sf::DenseWeights{w}, LimitExceeded);
  CHECK_THROWS_AS(sf::eigenvalues(w), LimitExceeded);
  CHECK_THROWS_AS((sf::SarLag{design, sf::EigenvalueJacobian{w}}.fit()), LimitExceeded);
  CHECK_THROWS_AS((sf::SarGenerator{w, 0.5}.inverse()), LimitExceeded);
  CHECK_THROWS_AS(sf::grid_neighbours(huge, huge), LimitExceeded);
  CHECK_THROWS_AS(sf::grid_neighbours(10'000, 10'000), LimitExceeded);
  CHECK_THROWS_AS(sf::nearest_neighbours(sites, n - 1), LimitExceeded);
  CHECK_THROWS_AS(sf::band_neighbours(sites, 100.0), LimitExceeded);
  CHECK_THROWS_AS(sf::kernel_neighbours(sites, sf::WeightKernel::Tricube, {.window = 0.9}), LimitExceeded);
  CHECK_THROWS_AS(sf::kernel_neighbours(sites, sf::WeightKernel::Tricube, {.distance = 100.0}), LimitExceeded);
  CHECK_THROWS_AS(sf::higher_order(w.neighbours(), 1000, {.cumulative = true}), LimitExceeded);
  CHECK_THROWS_AS(sf::contiguity_neighbours(test::square_tiles(side, side), sf::Contiguity::Queen, {.snap = 1e3}),
                  LimitExceeded);
  CHECK_THROWS_AS(sf::moran_permutation_test(design.response(), w, {.permutations = huge}), LimitExceeded);
  CHECK_THROWS_AS(sf::bootstrap(sf::Ols{design}.fit(), {.replicates = huge}), LimitExceeded);
  CHECK_THROWS_AS(sf::semivariogram(design, sites, {.bins = huge, .cutoff = 0.1}), sf::Error);
  CHECK_THROWS_AS(sf::semivariogram_cloud(design, sites, {.cutoff = 0.5}), LimitExceeded);
  for (const sf::Approximation& dense :
       {sf::Approximation{sf::Exact{}}, {sf::Vecchia{n - 1}}, {sf::LocalBlocks{.count = 2}}}) {
    CAPTURE(dense.index());
    CHECK_THROWS_AS((sf::Geostat{design, sites, {.approximation = dense}}.fit()), LimitExceeded);
  }
  CHECK_THROWS_AS((sf::FieldGenerator{sites, {}, {.partial_sill = 1.0}, {sf::Exact{}}}), LimitExceeded);

  const sf::GeostatFit fit =
      sf::Geostat{design, sites, {.known = {1.0, 1.0, 0.1}, .approximation = sf::Vecchia{5}}}.fit();
  CHECK_THROWS_AS(fit.covariance_matrix(), LimitExceeded);
  CHECK_THROWS_AS(fit.predict(table.select({0}), {.neighbourhood = {sf::NeighbourRule::All}}), LimitExceeded);
  CHECK_THROWS_AS(fit.predict(table.select({0}), {.neighbourhood = {sf::NeighbourRule::Distance, n}}), LimitExceeded);
  CHECK_THROWS_AS(fit.cross_validate({.neighbourhood = {sf::NeighbourRule::All}}), LimitExceeded);
}

TEST_CASE_METHOD(Capped, "no sparse path makes a dense matrix", "[.capped]") {
  const sf::Design design{"y ~ x", table};
  const sf::SarLagFit lag = sf::SarLag{design, w}.fit();
  CHECK_THAT(lag.rho(), WithinAbs(0.5, 4 * lag.rho_standard_error()));
  CHECK(lag.rho_standard_error() < 0.01);
  CHECK_THAT(lag.impacts().to_table().numbers("total")[0], WithinRel(lag.coefficients()[1] / (1 - lag.rho()), 1e-9));
  CHECK(lag.leave_one_out().intervals().allFinite());
  CHECK(lag.residual_autocorrelation_test().p_value > 1e-3);
  CHECK(sf::SarError{design, w}.fit().hausman_test().p_value < 1.0);
  const sf::DependenceTest moran = sf::moran_test(table, "x", w);
  CHECK_THAT(moran.expected, WithinRel(-1.0 / (n - 1), 1e-12));
  CHECK_THAT(moran.variance, WithinRel(0.5 / n, 0.02));  // 2 / links
}

}  // namespace limits_test
