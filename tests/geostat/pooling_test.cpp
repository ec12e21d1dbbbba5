#include <cmath>
#include <memory>
#include <vector>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/detail/model/inputs.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/pooled_rows.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

#include "brute_force.hpp"

namespace pooling_test {

namespace detail = sf::detail;
using test::relative_error;
using test::says;

/// A survey whose rows take the sites of its first few, in turn, but for the last row.
sf::Table revisited(Index n, Index sites) {
  const sf::Table data = exact::survey(n);
  VectorXd x = data.numbers("x");
  VectorXd y = data.numbers("y");
  for (Index i = sites; i + 1 < n; ++i) {
    x[i] = x[i % sites];
    y[i] = y[i % sites];
  }
  return exact::with(exact::with(data, "x", x), "y", y);
}

/// Stations with more visits in all than an exact fit takes. The column `visit` varies within each in the same way.
sf::Table station_visits(Index sites) {
  const Index visits = sf::exact_limit / sites + 1;
  sf::RandomStream random{4};
  sf::Table stations;
  stations.add("x", 100.0 * random.uniform_vector(sites)).add("y", 100.0 * random.uniform_vector(sites));
  VectorXd surface(sites);
  VectorXd farm(sites);
  for (Index s = 0; s < sites; ++s) {
    surface[s] = 2.0 * std::sin(stations.numbers("x")[s] / 15.0) * std::cos(stations.numbers("y")[s] / 20.0);
    farm[s] = std::floor(stations.numbers("x")[s] / 25.0);
  }
  stations.add("z", surface).add("farm", farm);
  std::vector<Index> station(sites * visits);
  VectorXd visit(sites * visits);
  for (Index i = 0; i < visit.size(); ++i) {
    station[i] = i / visits;
    visit[i] = static_cast<double>(i % visits);
  }
  const sf::Table data = stations.select(station);
  return exact::with(data, "z", data.numbers("z") + random.normal_vector(visit.size())).add("visit", visit);
}

TEST_CASE("pooling groups and collapsing sites change nothing in the exact terms and factor", "[pooling]") {
  const sf::Table data = revisited(48, GENERATE(13, 48));
  const Index most_effects = GENERATE(0, 14, 100);  // Each term has 14 effects, so none, one or both are pooled.
  const double farm_variance = GENERATE(0.4, 0.0);
  CAPTURE(most_effects, farm_variance);
  const detail::GeostatInputs inputs{
      sf::Design{"z ~ depth", data},
      sf::Sites{data, "x", "y"},
      {.start = {2.0, 0.3, 25.0, {}, 0.6, 0.5, {{"farm", farm_variance}, {"depth | farm", 0.2}}},
       .random = "~ (depth | farm)",
       .partition = "region"}};
  detail::CovarianceModel model = inputs.covariance;
  model.reweight_noise(model.find("nugget"), VectorXd::LinSpaced(48, 0.5, 3.0));
  const detail::PooledRows pooled{inputs.rows, model, most_effects, true};
  const auto plan = detail::plan_vecchia(pooled.sites(), model, {.neighbours = 47});
  const detail::SharedSolver solver = pooled.solver(std::make_shared<const detail::VecchiaSolver>(plan));
  const detail::VecchiaSolver plain{detail::plan_vecchia(*inputs.rows, model, {.neighbours = 47})};
  MatrixXd z(48, 3);
  z << VectorXd::Ones(48), data.numbers("depth"), data.numbers("z");

  const detail::GaussianTerms found = solver->evaluate(model, z, model.free()).value();
  const detail::GaussianTerms expected = plain.evaluate(model, z, model.free()).value();
  CHECK(found.rows == 48);
  CHECK_THAT(found.log_det, WithinAbs(expected.log_det, 1e-7));
  CHECK(relative_error(found.cross, expected.cross) < 1e-8);
  CHECK(relative_error(found.log_det_derivatives, expected.log_det_derivatives) < 1e-5);  // They hold a difference.
  for (Index k = 0; k < found.information.rows(); ++k) {
    CHECK(relative_error(found.cross_derivatives[k], expected.cross_derivatives[k]) < 1e-7);
    // The information is exact wherever the variance of an effect enters, and otherwise never too small.
    if (detail::position_in(pooled.effects->variances, model.free()[k]) != detail::absent || pooled.effects->empty())
      CHECK(relative_error(found.information.col(k), expected.information.col(k)) < 1e-5);
    CHECK(found.information(k, k) > (1.0 - 1e-5) * expected.information(k, k));
  }

  const auto factor = solver->factorise(model).factor;
  const MatrixXd identity = MatrixXd::Identity(48, 48);
  const MatrixXd precision = detail::DenseSolver{inputs.rows}.factorise(model).factor->solve(identity);
  CHECK(relative_error(factor->solve(identity), precision) < 1e-8);
  CHECK(relative_error(factor->inverse_diagonal(), precision.diagonal()) < 1e-8);
  CHECK(relative_error(detail::gram(factor->half_solve(identity)), precision) < 1e-8);
  CHECK(relative_error(detail::gram(factor->decorrelate(identity)), precision) < 1e-8);
}

TEST_CASE("a pooled fit has the variance of scattered groups, and its standard error", "[pooling]") {
  sf::Table data = revisited(150, 100);
  VectorXd z = data.numbers("z");
  for (Index i = 0; i < z.size(); ++i) z[i] += static_cast<double>(i % 7);  // That is the number of the row's farm.
  data = exact::with(data, "z", z);
  const sf::GeostatFit whole = exact::fit(data, {.random = "~ farm"});
  const sf::GeostatFit fit =
      exact::fit(data, {.random = "~ farm", .approximation = sf::Vecchia{.neighbours = 20, .pooled = true}});
  CHECK_THAT(fit.approximation_text(), says("101 distinct sites") && says("7 group effects"));
  CHECK(fit.warnings() == whole.warnings());
  CHECK_THAT(fit.log_likelihood(), WithinAbs(whole.log_likelihood(), 0.2));
  const sf::ParameterEstimate farm = fit.parameter_estimates().back();
  CHECK_THAT(farm.value, WithinRel(whole.parameter_estimates().back().value, 0.05));
  CHECK(farm.standard_error > farm.value * std::sqrt(2.0 / 7.0));  // Seven effects can tell no more, even if known.
  CHECK_THAT(farm.standard_error, WithinRel(whole.parameter_estimates().back().standard_error, 0.1));
  CHECK(test::max_error(fit.random_effects()[0].effects, whole.random_effects()[0].effects) < 0.05);
}

TEST_CASE("many visits to few stations are fitted and kriged exactly", "[pooling]") {
  const Index sites = GENERATE(30, 626);  // The means are one block, and then a dense matrix.
  const sf::Table data = station_visits(sites);
  const Index visits = data.rows() / sites;
  const sf::GeostatFit fit = exact::fit(data, {.known = {.partial_sill = 2.0, .range = 15.0}}, "z ~ visit");
  REQUIRE(fit.exact());
  CHECK(fit.search().converged());

  // The design is balanced, so the stations' means, with a nugget of 1 / visits of a row's, give the mean and the
  // field.
  std::vector<Index> firsts = exact::rows_from(0, sites);
  VectorXd means(sites);
  for (Index& row : firsts) {
    means[row] = data.numbers("z").segment(row * visits, visits).mean();
    row *= visits;
  }
  const double nugget = fit.parameters().nugget;
  const sf::GeostatFit of_means = exact::fit(exact::with(data.select(firsts), "z", means),
                                             {.known = {2.0, nugget / static_cast<double>(visits), 15.0}}, "z ~ 1");
  const sf::Table targets = exact::survey(5, 9).add("visit", VectorXd::Constant(5, data.numbers("visit").mean()));
  const sf::Prediction found = fit.predict(targets, {.predictand = sf::Predictand::Signal});
  const sf::Prediction expected = of_means.predict(targets, {.predictand = sf::Predictand::Signal});
  CHECK(found.neighbourhood.rule == sf::NeighbourRule::All);
  CHECK(relative_error(found.mean, expected.mean) < 1e-9);
  CHECK(relative_error(found.standard_error, expected.standard_error) < 1e-9);
  CHECK_THAT(nugget, WithinAbs(1.0, 0.1));
}

TEST_CASE("models of the same stations can be compared, and repeats without a nugget are refused", "[pooling]") {
  const sf::Table data = station_visits(30);
  const sf::GeostatComparison comparison{
      {exact::fit(data, {.covariance = sf::Covariance::None}, "z ~ 1"),
       exact::fit(data, {.covariance = sf::Covariance::None, .random = "~ farm"}, "z ~ 1"),
       exact::fit(data, {.known = {.range = 15.0}}, "z ~ 1")}};
  CHECK(comparison.order() == std::vector<Index>{2, 1, 0});
  for (const sf::GeostatFit& fit : comparison.fits()) CHECK(fit.exact());
  CHECK_THROWS_WITH(exact::fit(data, {.known = {2.0, 0.0, 15.0}}, "z ~ 1"), says("shares its site"));
}

TEST_CASE("a fit says so when its neighbours are all visits to one station", "[pooling]") {
  const sf::Table data =
      station_visits(10).select(sf::RandomStream{}.permutation(5010)).select(exact::rows_from(0, 1000));
  const sf::GeostatFit fit = exact::fit(data, {.known = {2.0, 1.0, 15.0}, .approximation = sf::Vecchia{}}, "z ~ 1");
  REQUIRE(fit.warnings().size() == 1);
  CHECK_THAT(fit.warnings()[0], says("rough") && says("more neighbours"));
}

TEST_CASE("neighbours are chosen again along the estimated axes", "[pooling]") {
  const sf::Table survey = exact::survey(200);
  const MatrixXd sigma = exact::covariance(survey, {1.5, 0.05, 100.0, 0.5, 0.6, 0.05});
  MatrixXd root = sigma;
  REQUIRE(detail::cholesky_in_place(root) == 200);
  root.triangularView<Eigen::StrictlyUpper>().setZero();
  const sf::Table data =
      exact::with(survey, "z", detail::multiply_vector(root, sf::RandomStream{3}.normal_vector(200)));
  const sf::GeostatFit fit = exact::fit(data, {.anisotropy = true, .approximation = sf::Vecchia{12}}, "z ~ 1");
  const sf::GeostatFit whole = exact::fit(data, {.known = exact::known_from(fit)}, "z ~ 1");
  CHECK(fit.parameters().axis_ratio < 0.1);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(whole.log_likelihood(), 1.0));
  CHECK(relative_error(fit.standard_errors(), whole.standard_errors()) < 0.05);
  CHECK_THAT(detail::square(fit.residuals(sf::GeostatResidual::Pearson).norm()), WithinRel(fit.deviance(), 1e-9));
}

TEST_CASE("groups that are too many to pool are scattered unless they lie together", "[pooling]") {
  constexpr Index count = detail::most_pooled_effects + 1;
  detail::CovarianceRows rows{MatrixXd(2 * count, 1), Eigen::MatrixXi(2 * count, 1), MatrixXd::Ones(2 * count, 1)};
  detail::CovarianceModel model{1};
  model.add_random("group", 1.0);
  for (const bool together : {true, false}) {
    for (Index i = 0; i < 2 * count; ++i) {
      rows.coordinates(i, 0) = static_cast<double>(i);
      rows.groups(i, 0) = static_cast<int>(together ? i / 2 : i % count);
    }
    CHECK(detail::has_unpooled_scatter(rows, model) == !together);
  }
}

}  // namespace pooling_test
