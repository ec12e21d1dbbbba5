#include <cmath>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/inference/quadratic_form.hpp>
#include <spatialfit/geostat/detail/model/local_blocks.hpp>
#include <spatialfit/geostat/detail/solvers/blocks.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/sparse.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_factor.hpp>

#include "brute_force.hpp"

namespace approximation_test {

namespace detail = sf::detail;
using test::relative_error;
using test::says;

const sf::CovarianceParameters tilted{2.0, 0.3, 25.0, 0.8, 0.6, 0.5, {0.4, 0.2}};
const sf::CovarianceValues tilted_values{2.0, 0.3, 25.0, 0.8, 0.6, 0.5, {{"1 | farm", 0.4}, {"depth | farm", 0.2}}};
const sf::CovarianceValues plain_values{.partial_sill = 2.0, .nugget = 0.3, .range = 15.0};

detail::GeostatInputs inputs_of(const sf::Table& data, const sf::GeostatOptions& options) {
  return {sf::Design{"z ~ depth", data}, sf::Sites{data, "x", "y"}, options};
}

detail::CovarianceModel model_at(const detail::GeostatInputs& inputs, const sf::CovarianceParameters& at) {
  return detail::make_covariance_model(inputs.options.covariance, 2, at, true, inputs.coder.term_names());
}

MatrixXd columns_of(const sf::Table& data) {
  MatrixXd z(data.rows(), 3);
  z << VectorXd::Ones(data.rows()), data.numbers("depth"), data.numbers("z");
  return z;
}

void check_same_terms(const detail::GaussianTerms& found, const detail::GaussianTerms& expected) {
  CHECK_THAT(found.log_det, WithinAbs(expected.log_det, 1e-9));
  CHECK(relative_error(found.cross, expected.cross) < 1e-10);
  CHECK(relative_error(found.log_det_derivatives, expected.log_det_derivatives) < 1e-9);
  for (std::size_t k = 0; k < expected.cross_derivatives.size(); ++k)
    CHECK(relative_error(found.cross_derivatives[k], expected.cross_derivatives[k]) < 1e-8);
}

/// Too many rows for an exact fit: a smooth surface with noise, in 12 farms and 30 regions.
sf::Table crowd(Index n) {
  sf::RandomStream rng{2};
  const Eigen::ArrayXd x = 100.0 * rng.uniform_vector(n);
  const Eigen::ArrayXd y = 100.0 * rng.uniform_vector(n);
  const Eigen::ArrayXd row = Eigen::ArrayXd::LinSpaced(n, 0.0, static_cast<double>(n - 1));
  sf::Table data;
  data.add("x", x.matrix()).add("y", y.matrix()).add("depth", rng.normal_vector(n));
  data.add("farm", (12.0 * rng.uniform_vector(n).array()).floor().matrix())
      .add("region", (row / 200.0).floor().matrix());
  return data.add("z", ((x / 7).sin() * (y / 5).cos()).matrix() + 0.5 * rng.normal_vector(n));
}

TEST_CASE("Vecchia with all earlier rows, and one block, have the exact terms for every function", "[approximation]") {
  const sf::Table data = exact::survey(27);
  const bool mixed = GENERATE(false, true);
  for (const sf::Covariance covariance : sf::covariances_valid_in(2)) {
    const auto inputs = inputs_of(data, {.covariance = covariance,
                                         .anisotropy = true,
                                         .random = mixed ? "~ (depth | farm)" : "",
                                         .partition = mixed ? "region" : ""});
    CAPTURE(mixed, inputs.options.covariance.name());
    const detail::CovarianceModel model = model_at(inputs, tilted);
    const auto terms = [&](const detail::CovarianceSolver& solver) {
      return solver.evaluate(model, columns_of(data), model.free()).value();
    };
    const auto vecchia = terms(detail::VecchiaSolver{detail::plan_vecchia(*inputs.rows, model, {.neighbours = 26})});
    const auto block = terms(detail::BlockSolver{detail::plan_local_blocks(inputs, {.count = 1}), model});
    check_same_terms(vecchia, terms(detail::DenseSolver{inputs.rows}));
    check_same_terms(block, vecchia);
    CHECK(relative_error(vecchia.information, block.information) < 1e-9);  // by two different formulas
  }
}

TEST_CASE("a Vecchia fit with n - 1 neighbours is the exact fit, on a sphere and with repeats too", "[approximation]") {
  const sf::Table survey = exact::survey(50);
  MatrixXd coordinates(50, 2);
  coordinates << survey.numbers("x").array() + 130.0, survey.numbers("y").array() - 10.0;
  coordinates.middleRows(1, 2).rowwise() = coordinates.row(0);
  const sf::Sites sites{coordinates, GENERATE(std::optional<sf::Sphere>{}, std::optional{sf::Sphere{}})};
  const sf::Estimation method = GENERATE(sf::Estimation::Reml, sf::Estimation::Ml);
  const sf::Design design{"z ~ depth", survey};
  const sf::GeostatFit whole = sf::Geostat{design, sites, {.method = method}}.fit();
  const sf::GeostatFit fit =
      sf::Geostat{design, sites, {.method = method, .approximation = sf::Vecchia{.neighbours = 49}}}.fit();
  CHECK_THAT(fit.log_likelihood(), WithinAbs(whole.log_likelihood(), 1e-5));
  CHECK(relative_error(fit.coefficients(), whole.coefficients()) < 1e-3);
  CHECK(relative_error(fit.standard_errors(), whole.standard_errors()) < 5e-3);
}

TEST_CASE("Vecchia conditions each row on its nearest earlier rows, and its factor is that matrix", "[approximation]") {
  const sf::Table data = exact::survey(90);
  const auto inputs = inputs_of(data, {.known = tilted_values, .random = "~ (depth | farm)", .partition = "region"});
  const auto plan = detail::plan_vecchia(*inputs.rows, inputs.covariance, {.neighbours = 5});
  const MatrixXd sigma = exact::covariance(data, tilted, true);
  const MatrixXd nearness = exact::covariance(data, {1.0, 0.0, 25.0, 0.5, 0.6, 0.5}, true);
  MatrixXd root = MatrixXd::Zero(90, 90);
  std::vector<Index> earlier;
  for (const Index position : plan->sequence) {
    const Index i = plan->rows.numbers[position];
    std::vector<Index> given = earlier;
    std::erase_if(given, [&](Index j) { return nearness(i, j) == 0.0; });
    std::sort(given.begin(), given.end(), [&](Index a, Index b) { return nearness(i, a) > nearness(i, b); });
    given.resize(std::min<std::size_t>(given.size(), 5));
    given.push_back(i);
    const VectorXd last = exact::inverse(sigma(given, given)).rightCols<1>();
    root(i, given) = last / std::sqrt(last[last.size() - 1]);
    earlier.push_back(i);
  }
  const MatrixXd z = columns_of(data);
  const MatrixXd precision = root.transpose() * root;
  const detail::VecchiaFactor factor{plan, inputs.covariance};
  CHECK(relative_error(factor.half_solve(z), root * z) < 1e-11);
  CHECK(relative_error(factor.solve(z), precision * z) < 1e-11);
  CHECK(relative_error(factor.inverse_diagonal(), precision.diagonal()) < 1e-11);
  CHECK(relative_error(root * factor.half_product(z), z) < 1e-11);
  CHECK(relative_error(root.transpose() * factor.half_product_transposed(z), z) < 1e-11);
  const auto fit = exact::fit(
      data,
      {.known = tilted_values, .random = "~ (depth | farm)", .partition = "region", .approximation = sf::Vecchia{5}},
      "z ~ depth");
  CHECK_THAT(fit.log_likelihood(),
             WithinAbs(exact::Gls(exact::inverse(precision), z.leftCols(2), z.col(2)).reml, 1e-9));
  CHECK_THAT(fit.warnings().at(0), says("random effect"));
}

TEST_CASE("local blocks give each covariance of the coefficients by its formula", "[approximation]") {
  const sf::Table data = exact::survey(300);
  const MatrixXd z = columns_of(data);
  const MatrixXd x = z.leftCols(2);
  const MatrixXd sigma = exact::covariance(data, tilted, true);
  std::vector<Index> index(300);
  MatrixXd blocked = MatrixXd::Zero(300, 300);
  std::vector<exact::Gls> alone;
  for (Index first = 0; first < 300; first += 60) {
    std::fill_n(index.begin() + first, 60, -first);
    blocked.block(first, first, 60, 60) = sigma.block(first, first, 60, 60);
    alone.emplace_back(sigma.block(first, first, 60, 60), x.middleRows(first, 60), z.col(2).segment(first, 60));
  }
  const exact::Gls gls{blocked, x, z.col(2)};
  const MatrixXd estimator = gls.precision * x * gls.covariance;
  std::array<MatrixXd, 4> expected{gls.covariance, estimator.transpose() * sigma * estimator, MatrixXd::Zero(2, 2),
                                   MatrixXd::Zero(2, 2)};
  for (const exact::Gls& part : alone) {
    expected[2] += part.covariance / 25.0;
    expected[3] += (part.coefficients - gls.coefficients) * (part.coefficients - gls.coefficients).transpose() / 20.0;
  }
  for (int kind = 0; kind < 4; ++kind) {
    const sf::LocalBlocks blocks{.index = index, .adjustment = static_cast<sf::VarianceAdjustment>(kind)};
    const auto fit = exact::fit(
        data, {.known = tilted_values, .random = "~ (depth | farm)", .partition = "region", .approximation = blocks},
        "z ~ depth");
    CHECK_THAT(fit.log_likelihood(), WithinAbs(gls.reml, 1e-9));
    CHECK(relative_error(fit.coefficients(), gls.coefficients) < 1e-11);
    CHECK(relative_error(fit.covariance(), expected[kind]) < 1e-10);
  }
  const auto inputs = inputs_of(data, {.random = "~ (depth | farm)", .partition = "region"});
  CHECK(relative_error(detail::covariance_quadratic_form(*inputs.rows, model_at(inputs, tilted), estimator, false),
                       expected[1]) < 0.02);
}

TEST_CASE("blocks work with every method of estimation, and refuse bad options", "[approximation]") {
  const sf::Table data = exact::survey(100);
  const auto with = [&](const sf::LocalBlocks& blocks, sf::Estimation method = sf::Estimation::Ml) {
    return exact::fit(data, {.method = method, .approximation = blocks});
  };
  for (const auto method : {sf::Estimation::SemivariogramWls, sf::Estimation::CompositeLikelihood}) {
    const sf::GeostatFit fit = with({.size = 30}, method);
    CHECK(std::get<sf::LocalBlocks>(fit.approximation()).count == 4);
    CHECK(fit.loss() == exact::fit(data, {.method = method}).loss());
    CHECK(relative_error(
              fit.covariance(),
              fit.with_options({.known = exact::known_from(fit), .approximation = fit.approximation()}).covariance()) <
          1e-12);
  }
  CHECK_THAT(with({.column = "region"}).log_likelihood(),
             WithinAbs(exact::fit(data, {.method = sf::Estimation::Ml, .partition = "region"}).log_likelihood(), 1e-5));
  CHECK(with({.size = 20, .method = sf::BlockMethod::Random}).loss() !=
        with({.size = 20, .method = sf::BlockMethod::Random, .seed = 2}).loss());
  CHECK_NOTHROW(with(std::get<sf::LocalBlocks>(with({.column = "farm"}).approximation())));
  CHECK_THROWS_WITH(with({.count = 3, .column = "farm"}), says("make 7 blocks"));
  CHECK_THROWS_WITH(with({.size = 0}), says("size"));
  CHECK_THROWS_WITH(with({.count = 101}), says("count"));
  CHECK_THROWS_WITH(with({.index = {1, 2}}), says("index has 2 rows"));
  CHECK_THROWS_WITH(with({.column = "farm", .index = {1, 2}}), says("only one"));
  CHECK_THROWS_WITH(with({.adjustment = sf::VarianceAdjustment::Empirical}), says("2 blocks"));
  CHECK_THROWS_WITH(with({.column = "soil", .adjustment = sf::VarianceAdjustment::Pooled}),
                    says("collinear") && says("soil"));
  CHECK_THROWS_WITH(exact::fit(data, {.approximation = sf::Vecchia{0}}), says("neighbours"));
}

TEST_CASE("the sparse solver agrees with the dense one", "[approximation]") {
  const sf::Table data = crowd(260);
  const MatrixXd z = columns_of(data);
  const sf::Covariance covariance =
      GENERATE(sf::Covariance::Spherical, sf::Covariance::Circular, sf::Covariance::Cubic);
  const auto inputs = inputs_of(data, {.covariance = covariance, .anisotropy = true, .partition = "region"});
  const detail::SparseSolver sparse{inputs.rows, inputs.covariance};
  const detail::DenseSolver dense{inputs.rows};
  for (const double range : {12.0, 80.0, 18.0}) {
    const detail::CovarianceModel at = model_at(inputs, {2.0, 0.3, range, 0.5, 0.6, 0.7});
    CHECK(sparse.is_sparse(at) == (range < 50.0));
    const auto terms = sparse.evaluate(at, z, at.free()).value();
    const auto expected = dense.evaluate(at, z, at.free()).value();
    check_same_terms(terms, expected);
    CHECK(relative_error(terms.information, expected.information) < 1e-9);
    const auto diagonal = [&](const detail::CovarianceSolver& solver) {
      return solver.factorise(at).factor->inverse_diagonal();
    };
    CHECK(relative_error(diagonal(sparse), diagonal(dense)) < 1e-11);
  }
}

TEST_CASE("a repeated site without a nugget is refused by every method, which names the rows", "[approximation]") {
  std::vector<Index> rows = exact::rows_from(0, 1100);
  rows[700] = 3;
  const sf::Approximation method =
      GENERATE(sf::Approximation{sf::Exact{}}, sf::Vecchia{5}, sf::LocalBlocks{.size = 20});
  const sf::GeostatOptions options{
      .covariance = sf::Covariance::Spherical, .known = {1.0, 0.0, 3.0}, .approximation = method};
  CHECK_THROWS_WITH(exact::fit(crowd(1100).select(rows), options, "z ~ 1"),
                    says("singular") && says("row 3") && says("row 700"));
}

TEST_CASE("the default is exact up to the limit, and then suits the model", "[approximation]") {
  const sf::Table data = crowd(sf::exact_limit + 1);
  const auto fit = [&](const sf::GeostatOptions& options) { return exact::fit(data, options, "z ~ depth"); };
  const sf::GeostatFit plain = fit({.known = plain_values});
  CHECK_THAT(plain.approximation_text(), says("Vecchia") && says("30 nearest") && says("more than 5000"));
  CHECK(plain.predict(data.select({0})).neighbourhood.rule == sf::NeighbourRule::Distance);
  sf::CovarianceValues with_farm = plain_values;
  with_farm.random["farm"] = 0.5;
  CHECK_THAT(fit({.known = with_farm, .random = "~ farm"}).approximation_text(),
             says("Vecchia") && says("12 group effects estimated from all rows"));
  CHECK(fit({.known = plain_values, .partition = "region"}).exact());
  CHECK_THAT(fit({.covariance = sf::Covariance::Spherical, .known = {1.0, 0.3, 2.0}}).approximation_text(),
             says("exact") && says("sparse"));
  const sf::GeostatFit independent = fit({.covariance = sf::Covariance::None});
  CHECK(independent.exact());
  CHECK_NOTHROW(detail::check_comparable("test", independent.likelihood(), plain.likelihood()));
}

TEST_CASE("the ordering of many sites reports its progress to the end", "[approximation]") {
  Index ordered = 0;
  const auto watch = [&ordered](const sf::Progress& progress) {
    if (progress.stage == "ordering the sites") ordered = progress.done;
    return true;
  };
  const sf::Table data = crowd(sf::exact_limit + 1);
  const sf::Geostat model{{"z ~ 1", data}, {data, "x", "y"}, {.approximation = sf::Vecchia{1}, .progress = watch}};
  CHECK(ordered == data.rows());
}

TEST_CASE("a hopeless exact fit is refused before it allocates", "[approximation]") {
  const sf::Table data = crowd(60'000);
  const auto model = [&](const sf::Approximation& method) {
    return sf::Geostat{{"z ~ 1", data}, {data, "x", "y"}, {.approximation = method}};
  };
  CHECK_THROWS_WITH(model(sf::Exact{}), says("Vecchia"));
  CHECK_THROWS_AS(model(sf::LocalBlocks{.count = 1}), sf::LimitExceeded);
  CHECK_THROWS_AS(model(sf::Vecchia{.neighbours = 59'999}), sf::LimitExceeded);
}

TEST_CASE("approximate fits do not depend on the threads, the order of the rows or the origin", "[approximation]") {
  const sf::Table data = crowd(3200);
  VectorXd rare = VectorXd::Zero(3200);  // which a pilot's sample is unlikely to meet
  rare[77] = 1.0;
  const sf::Table plain = exact::with(data, "depth", rare);
  const sf::GeostatOptions options{.approximation =
                                       GENERATE(sf::Approximation{sf::Vecchia{6}}, sf::LocalBlocks{.size = 16})};
  const auto fit_on = [&](int threads, const sf::Table& table) {
    const test::Threads scope{threads};
    return exact::fit(table, options, "z ~ depth");
  };
  const sf::GeostatFit fit = fit_on(1, plain);
  const sf::GeostatFit threaded = fit_on(3, plain);
  CHECK(fit.warnings().empty());
  CHECK(threaded.log_likelihood() == fit.log_likelihood());
  CHECK(threaded.covariance() == fit.covariance());
  const sf::Table moved =
      exact::with(plain, "x", plain.numbers("x").array() + 1e7).select(sf::RandomStream{}.permutation(3200));
  CHECK_THAT(fit_on(1, moved).log_likelihood(), WithinAbs(fit.log_likelihood(), 1e-4));
}

TEST_CASE("every long stage reports progress and can be cancelled", "[approximation]") {
  const sf::Table data = crowd(200);
  const std::string stage = GENERATE("finding neighbours", "fitting", "adjusting the covariance");
  sf::GeostatOptions options{.approximation = sf::Vecchia{5},
                             .progress = [&](const sf::Progress& p) { return p.stage != stage; }};
  if (stage.starts_with("adjusting")) options.approximation = sf::LocalBlocks{.size = 20};
  CHECK_THROWS_WITH(exact::fit(data, options, "z ~ 1"), says(stage) && says("cancelled"));
}

}  // namespace approximation_test
