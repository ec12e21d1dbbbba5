// Copied rows, surfaces without noise, gaps in the data, and values that a model does not use.
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/io/csv.hpp>

#include "brute_force.hpp"

namespace awkward_data_test {

using exact::fit;
using exact::rows_from;
using sf::Covariance;
using test::says;

/// The files are simulated.
sf::Table read(const std::string& name) { return sf::read_csv(test::data_path("../../tests/geostat/data/" + name)); }

std::string all_warnings(const sf::GeostatFit& result) {
  std::string text;
  for (const std::string& warning : result.warnings()) text += warning + '\n';
  return text;
}

sf::Table with_gap(const sf::Table& data, const std::string& name, Index row) {
  if (!data.column(name).is_numeric()) {
    std::vector<std::string> labels = data.labels(name);
    labels[row].clear();
    return sf::Table{data}.replace(name, sf::Column{labels});
  }
  VectorXd values = data.numbers(name);
  values[row] = sf::detail::nan;
  return exact::with(data, name, values);
}

TEST_CASE("copied rows are named, and their fit can krige", "[geostat]") {
  const sf::Table data = read("copied_rows.csv");
  const sf::GeostatFit copied =
      fit(data, {.approximation = GENERATE(as<sf::Approximation>{}, sf::Exact{}, sf::Vecchia{10})}, "z ~ 1");
  CHECK_THAT(copied.warnings().front(),
             says("5 rows are copies") && says("unbounded") && says("line 122") && says("line 2 "));
  CHECK_THAT(all_warnings(copied), !says("other starts"));
  CHECK(copied.predict(data).standard_error.allFinite());
}

TEST_CASE("a copy is named only if it makes the likelihood unbounded", "[geostat]") {
  const sf::Table data = read("one_copied_row.csv");
  CHECK_THAT(fit(data, {}, "z ~ a").warnings().front(), says("1 row is a copy") && says("line 82") && says("line 2 "));
  CHECK(fit(data, {.known = {.nugget = 0.1}}, "z ~ a").warnings().empty());
  CHECK_THAT(fit(data.select(rows_from(0, 80)), {}, "z ~ a").parameters().nugget, WithinAbs(0.0246, 1e-4));

  const sf::GeostatFit without = fit(read("copied_rows.csv").select(rows_from(0, 120)), {}, "z ~ 1");
  CHECK(without.warnings().empty());
  CHECK_THAT(without.log_likelihood(), WithinAbs(-160.748, 1e-3));
  CHECK_THAT(without.parameters().nugget, WithinAbs(0.5485, 1e-3));

  // A second visit with another response bounds the likelihood.
  std::vector<Index> rows = rows_from(0, 81);
  rows.push_back(7);
  VectorXd z = data.select(rows).numbers("z");
  z[81] += 0.3;
  CHECK(fit(exact::with(data.select(rows), "z", z), {}, "z ~ a").warnings().empty());
}

TEST_CASE("a smooth surface stops at a nugget at which it can krige", "[geostat]") {
  const int which = GENERATE(range(0, 3));
  CAPTURE(which);
  const std::vector<sf::GeostatOptions> choices{{.covariance = Covariance::Matern},
                                                {.covariance = Covariance::Gaussian},
                                                {.covariance = Covariance::Gaussian, .approximation = sf::Vecchia{10}}};
  const sf::GeostatFit smooth = fit(read("smooth.csv"), choices[which], "z ~ 1");
  CHECK(smooth.search().converged());
  CHECK(smooth.parameters().nugget > 0.0);
  CHECK(smooth.parameters().nugget < 1e-6 * smooth.parameters().partial_sill);
  const sf::Table targets = read("smooth_new.csv");
  const VectorXd errors = smooth.predict(targets).mean - targets.numbers("z");
  CHECK(errors.norm() / std::sqrt(200.0) < 0.01);  // The surface itself has a standard deviation of about 13.
  if (which == 0) CHECK_THAT(all_warnings(smooth), says("smallest value"));
}

TEST_CASE("a smooth fit with a known nugget of 0 can krige", "[geostat]") {
  const sf::Table data = read("smooth.csv").select(rows_from(0, GENERATE(60, 80, 100)));
  const sf::GeostatFit smooth = fit(data, {.covariance = Covariance::Gaussian, .known = {.nugget = 0.0}}, "z ~ 1");
  CHECK(test::max_error(smooth.predict(data).mean, data.numbers("z")) < 1e-3);
}

TEST_CASE("incomplete rows are omitted on request", "[geostat]") {
  const sf::Table gaps = read("plots_gaps.csv");
  CHECK_THROWS_WITH(fit(gaps, {}, "z ~ a"), says("missing") && says("Missing::Omit"));
  const sf::GeostatFit omitted = fit(gaps, {.missing = sf::Missing::Omit}, "z ~ a");
  CHECK(omitted.observations() == 78);
  CHECK(omitted.fitted().size() == 78);
  CHECK_THAT(omitted.log_likelihood(), WithinAbs(-90.5533, 1e-4));
  CHECK_THAT(omitted.coefficients()[1], WithinAbs(1.00381, 1e-4));
  CHECK(omitted.with_formula("z ~ 1").observations() == 80);

  const sf::GeostatFit excluded = omitted.with_options({.missing = sf::Missing::Exclude});
  const VectorXd residuals = excluded.residuals(sf::GeostatResidual::Standardised);
  REQUIRE(residuals.size() == 80);
  for (const Index row : excluded.omitted_rows())
    CHECK((std::isnan(residuals[row]) && std::isnan(excluded.fitted()[row])));
  CHECK(excluded.fitted()[excluded.observed_rows().back()] == omitted.fitted()[77]);
  CHECK(excluded.diagnostics().rows() == 78);
}

TEST_CASE("a gap in any column that the model uses omits its row", "[geostat]") {
  sf::Table data = exact::survey(30);
  sf::RandomStream rng;
  for (const char* name : {"day", "samples", "error", "slope", "unused"}) data.add(name, rng.uniform_vector(30));
  data.add("block", data.column("soil"));
  const sf::GeostatOptions options{
      .known = {.partial_sill = 1.0, .nugget = 0.3, .range = 9.0, .random = {{"slope | farm", 0.2}}, .time_range = 0.5},
      .random = "(slope - 1 | farm)",
      .partition = "region",
      .approximation = sf::LocalBlocks{.column = "block"},
      .time = sf::Separable{"day"},
      .precision = "samples",
      .error_variance = "error",
      .missing = sf::Missing::Omit};
  const std::string formula = "z ~ depth + soil + offset(base)";
  sf::Table gappy = with_gap(data, "unused", 20);
  Index row = 0;
  for (const char* name :
       {"x", "y", "depth", "soil", "base", "farm", "slope", "region", "block", "day", "samples", "error", "z"})
    gappy = with_gap(gappy, name, row++);
  const sf::GeostatFit omitted = fit(gappy, options, formula);
  CHECK(omitted.omitted_rows() == rows_from(0, 12));
  CHECK(omitted.missing_rows() == std::vector<Index>{12});
  const sf::GeostatFit complete = fit(data.select(rows_from(13, 30)), options, formula);
  CHECK(omitted.log_likelihood() == complete.log_likelihood());
  CHECK(test::max_error(omitted.predict_missing().standard_error, complete.predict(data.select({12})).standard_error) <
        1e-12);
}

TEST_CASE("a value that no function uses gets a warning", "[geostat]") {
  const sf::Table data = exact::survey(30);
  CHECK_THAT(all_warnings(fit(data, {.known = {.shape = 1.5}})),
             says("known shape is not used") && says("exponential"));
  CHECK_THAT(all_warnings(fit(data, {.start = {.time_range = 1.5}})), says("starting time_range is not used"));
  CHECK_THAT(all_warnings(fit(data, {.known = {.vertical_range = 1.5}})), says("vertical_range is not used"));
  CHECK_THAT(all_warnings(fit(data, {.known = {.components = {{}, {.range = 2.0}}}})), says("range_2 is not used"));
  CHECK_THAT(all_warnings(fit(data, {.covariance = Covariance::None, .known = {.range = 2.0}})),
             says("range is not used"));

  const auto compare = [&](const std::vector<sf::CorrelationFunction>& functions) {
    return sf::compare_covariances({"z ~ 1", data}, {data, "x", "y"}, functions,
                                   {.known = {.range = 9.0, .shape = 1.5}})
        .fits();
  };
  const std::vector<sf::GeostatFit> shared = compare({Covariance::None, Covariance::Exponential, Covariance::Matern});
  for (const sf::GeostatFit& each : shared) CHECK_THAT(all_warnings(each), !says("not used"));
  CHECK(shared[2].parameters().shape == 1.5);
  for (const sf::GeostatFit& each : compare({Covariance::Gaussian, Covariance::Exponential}))
    CHECK_THAT(all_warnings(each), says("shape is not used"));
}

TEST_CASE("a rotation in degrees is refused with its value in radians", "[geostat]") {
  const sf::Table data = exact::survey(20);
  CHECK_THROWS_WITH(fit(data, {.known = {.rotation = 30.0, .axis_ratio = 0.5}}),
                    says("radians anticlockwise from the x axis") && says("is 0.5236") && says("from north is 1.0472"));
  CHECK_THROWS_WITH(fit(data, {.start = {.axis_ratio = 2.0}}), says("short axis over the long one"));
}

}  // namespace awkward_data_test
