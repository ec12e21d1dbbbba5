#include <algorithm>
#include <cmath>
#include <optional>

#include "brute_force.hpp"

namespace refusal_test {

using exact::fit;
using exact::with;
using sf::Covariance;
using sf::detail::nan;
using test::says;

sf::Table with_cell(const sf::Table& data, const std::string& name, Index row, double value) {
  VectorXd values = data.numbers(name);
  values[row] = value;
  return with(data, name, values);
}

bool warns(const sf::GeostatFit& result, const std::string& words) {
  return std::any_of(result.warnings().begin(), result.warnings().end(),
                     [&](const auto& text) { return says(words).match(text); });
}

TEST_CASE("options that make no model are refused by name", "[geostat]") {
  const sf::Table data = exact::survey(20);
  CHECK_THROWS_WITH(fit(data, {.covariance = Covariance::Triangular}), says("triangular") && says("dimension"));
  CHECK_THROWS_WITH(fit(data, {.covariance = Covariance::Cosine}), says("cosine") && says("dimension"));
  CHECK_THROWS_WITH(fit(data, {.covariance = Covariance::Matern, .known = {.shape = 6.0}}), says("matern"));
  CHECK_THROWS_WITH(fit(data, {.method = sf::Estimation::SemivariogramWls, .random = "farm"}), says("random"));
  CHECK_THROWS_WITH(fit(data, {.method = sf::Estimation::CompositeLikelihood, .random = "farm"}), says("random"));
  CHECK_THROWS_WITH(fit(data, {.known = {.range = 3.0}, .start = {.range = 4.0}}), says("range is both"));
  CHECK_THROWS_WITH(fit(data, {.known = {.random = {{"frm", 1.0}}}, .random = "farm"}), says("'frm'"));
  CHECK_THROWS_WITH(fit(data, {.random = "frm"}), says("'farm'"));
  CHECK_THROWS_WITH(fit(data, {.partition = "regoin"}), says("'region'"));
  CHECK_THROWS_WITH(fit(data, {.known = {.axis_ratio = 1.5}}), says("known.axis_ratio"));
  CHECK(warns(fit(data, {.known = {.rotation = 1.0}}), "rotation has no effect"));
  CHECK_THROWS_WITH(fit(data, {.start = {.rotation = 45.0}}), says("start.rotation"));
  for (const double bad : {nan, sf::detail::infinity, -1.0}) {
    CHECK_THROWS_WITH(fit(data, {.known = {.partial_sill = bad}}), says("known.partial_sill"));
    CHECK_THROWS_WITH(fit(data, {.start = {.nugget = bad}}), says("start.nugget"));
    CHECK_THROWS_WITH(fit(data, {.known = {.range = bad}}), says("known.range"));
    CHECK_THROWS_WITH(fit(data, {.covariance = Covariance::Cauchy, .start = {.shape = bad}}), says("shape"));
    CHECK_THROWS_WITH(fit(data, {.known = {.rotation = bad}}), says("known.rotation"));
    CHECK_THROWS_WITH(fit(data, {.start = {.random = {{"farm", bad}}}, .random = "farm"}), says("farm"));
    CHECK_THROWS_WITH(fit(data, {.search = {.tolerance = bad}}), says("search.tolerance"));
  }
}

TEST_CASE("a powered exponential of tiny shape is right, or refused", "[geostat]") {
  const sf::Table data = exact::survey(20);
  const auto fit_at = [&data](std::optional<double> range) {
    return fit(data, {.covariance = Covariance::PoweredExponential,
                      .known = {.partial_sill = 1.0, .nugget = 1.0, .range = range, .shape = 0.001}});
  };
  CHECK_THROWS_WITH(fit_at(5.0), says("pexponential") && says("0.05"));
  CHECK_THROWS_WITH(fit_at({}), says("pexponential") && says("0.05"));
  const VectorXd& x = data.numbers("x");
  const VectorXd& y = data.numbers("y");
  const double power = std::pow(std::hypot(x[0] - x[9], y[0] - y[9]), 0.001);
  CHECK_THAT(fit_at(1.1).covariance_matrix()(9, 0), WithinRel(std::exp(-power / 1.1), 1e-13));
  const sf::CorrelationFunction function{Covariance::PoweredExponential};
  CHECK_THAT(function.at(VectorXd::Ones(1), 5.0, 0.001)[0], WithinRel(std::exp(-0.2), 1e-14));
}

TEST_CASE("faulty data are refused with their place", "[geostat]") {
  const sf::Table data = exact::survey(20);
  const sf::Table gap = with_cell(data, "z", 2, nan);
  CHECK_THROWS_WITH(fit(with_cell(gap, "depth", 5, nan)), says("depth") && says("missing") && says("row 5"));
  CHECK_THROWS_WITH(fit(with_cell(gap, "y", 5, nan)), says("missing") && says("row 5"));
  CHECK_THROWS_WITH(fit(with_cell(gap, "base", 5, nan), {.random = "(base | farm)"}), says("base") && says("row 5"));
  CHECK(fit(with_cell(with_cell(gap, "x", 2, nan), "depth", 2, nan)).observations() == 19);
  CHECK_THROWS_WITH(fit(with(data, "base", 1e6 * data.numbers("depth")), {}, "z ~ depth + base"),
                    says("collinear") && says("base"));

  const sf::Design design{data.numbers("z"), MatrixXd::Ones(20, 1)};
  CHECK_THROWS_WITH((sf::Geostat{design, sf::Sites{MatrixXd::Ones(19, 2)}}), says("20") && says("19"));
  CHECK_THROWS_WITH((sf::Geostat{design, {data, "x"}, {.random = "farm"}}), says("Table"));
  const sf::GeostatFit fitted = fit(gap);
  CHECK(fitted.with_response(data.numbers("z")).coefficients() == fitted.coefficients());
  CHECK_THROWS_WITH(fitted.with_response(VectorXd::Ones(7)), says("7") && says("19"));
  CHECK_THROWS_WITH(fitted.with_response(VectorXd::Constant(19, nan)), says("y[0]"));
}

TEST_CASE("degenerate problems get an answer, or the reason why not", "[geostat]") {
  const sf::Table data = exact::survey(30);
  const VectorXd ones = VectorXd::Ones(30);
  CHECK_THROWS_WITH(fit(data.select({}), {}, "z ~ 1"), says("no row"));
  CHECK_THROWS_WITH(fit(data.select({0}), {}, "z ~ 1"), says("more rows"));
  CHECK_THROWS_WITH(fit(data.select({0, 1, 2, 3})), says("more rows"));
  CHECK(warns(fit(data.select({0, 1, 2}), {}, "z ~ depth"), "no spatial variance"));
  CHECK_THROWS_WITH(fit(with(data, "z", 0.1 * ones)), says("constant"));
  CHECK_THROWS_WITH(fit(with(data, "z", 3e7 * ones - data.numbers("depth"))), says("perfectly"));
  CHECK_THAT(fit(with(data, "z", 0.1 * ones), {.known = {1.0, 0.1, 5.0}}).predict(data).mean[3], WithinAbs(0.1, 1e-13));
  CHECK_THROWS_WITH(fit(with(data, "z", 1e200 * data.numbers("z"))), says("rescale"));
  CHECK_THROWS_WITH(fit(with(data, "base", 0.0 * ones), {.random = "(base | farm)"}), says("0 in every row"));

  const sf::Table point = with(with(data, "x", ones), "y", ones);
  CHECK_THROWS_WITH(fit(point), says("coincide"));
  CHECK(fit(point, {.covariance = Covariance::None}).warnings().empty());
  const sf::Table line = with(with(data, "y", data.numbers("x")), "z",
                              (data.numbers("x") / 9.0).array().sin().matrix() + 0.2 * data.numbers("base"));
  CHECK(fit(line).warnings().empty());
  CHECK(warns(fit(line, {.anisotropy = true}), "do not identify"));
  CHECK(warns(fit(with(data, "base", ones), {.random = "base"}), "1 | base"));

  const sf::GeostatFit no_mean = fit(data, {}, "z ~ 0");
  CHECK_THAT(no_mean.log_likelihood(),
             WithinAbs(exact::Gls{no_mean.covariance_matrix(), MatrixXd(30, 0), data.numbers("z")}.ml, 1e-8));
  CHECK(no_mean.predict(data).standard_error.allFinite());
  CHECK(no_mean.cross_validate({.folds = 3}).prediction.mean.allFinite());
  CHECK(no_mean.cooks_distance().isZero());
}

TEST_CASE("repeated sites need a nugget, and none is added in secret", "[geostat]") {
  const sf::Table data = exact::survey(30);
  const sf::Table repeats = with_cell(with_cell(data, "x", 17, data.numbers("x")[4]), "y", 17, data.numbers("y")[4]);
  CHECK(fit(repeats).parameters().nugget > 0.0);
  CHECK_THROWS_WITH(fit(repeats, {.known = {2.0, 0.0, 10.0}}), says("singular") && says("row 17") && says("row 4"));
  CHECK_THROWS_WITH(fit(repeats, {.known = {.nugget = 0.0}}), says("singular") && says("row 17") && says("row 4"));
  CHECK_THROWS_WITH(fit(data, {.covariance = Covariance::Gaussian, .known = {2.0, 0.0, 3000.0}}), says("singular"));
  CHECK_THROWS_WITH(fit(data, {.known = {0.0, 0.0, 10.0}}), says("singular"));
  // Long ranges are singular here, and only those steps are rejected.
  CHECK(fit(data, {.covariance = Covariance::Gaussian, .known = {.nugget = 0.0}}).search().converged());
  // A semivariogram knows nothing of singularity, and puts the nugget of a smooth surface at 0.
  const sf::Table smooth = with(exact::survey(80), "z", exact::survey(80).numbers("x"));
  CHECK(warns(fit(smooth,
                  {.covariance = Covariance::Gaussian,
                   .method = sf::Estimation::SemivariogramWls,
                   .semivariogram = {.weights = sf::WlsWeights::Equal}},
                  "z ~ 1"),
              "nugget was raised"));
  // Copies of a row make the likelihood grow without bound as the nugget falls.
  std::vector<Index> twice = exact::rows_from(0, 30);
  twice.insert(twice.end(), {0, 1, 2, 3, 4});
  CHECK(warns(fit(data.select(twice)), "5 rows are copies"));
}

}  // namespace refusal_test
