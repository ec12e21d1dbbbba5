#include <algorithm>
#include <cmath>
#include <numbers>
#include <thread>

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/detail/objectives/gaussian.hpp>

#include "brute_force.hpp"

namespace search_test {

using exact::with;
using sf::Covariance;
using sf::Estimation;
using test::max_error;
using test::relative_error;
using test::says;

/// The most log-likelihood that is gained by moving one estimate by 1%, where that is allowed.
double best_nearby_gain(const sf::GeostatFit& fit) {
  double gain = -sf::detail::infinity;
  for (const sf::ParameterEstimate& estimate : fit.parameter_estimates()) {
    for (const double factor : {0.99, 1.01}) {
      if (estimate.known || estimate.on_bound || (estimate.name == "axis_ratio" && estimate.value * factor > 1.0))
        continue;
      sf::GeostatOptions options = fit.options();
      sf::CovarianceValues& known = options.known = exact::known_from(fit);
      const std::map<std::string, std::optional<double>*> fields{{"partial_sill", &known.partial_sill},
                                                                 {"nugget", &known.nugget},
                                                                 {"range", &known.range},
                                                                 {"shape", &known.shape},
                                                                 {"rotation", &known.rotation},
                                                                 {"axis_ratio", &known.axis_ratio}};
      (fields.contains(estimate.name) ? **fields.at(estimate.name) : known.random.at(estimate.name)) *= factor;
      gain = std::max(gain, fit.with_options(options).log_likelihood() - fit.log_likelihood());
    }
  }
  return gain;
}

TEST_CASE("every function is fitted to a maximum, and never worse than none", "[geostat]") {
  const Covariance covariance = GENERATE(from_range(sf::covariances_valid_in(1)));
  const sf::Table data = exact::survey(45);
  const bool planar = sf::CorrelationFunction{covariance}.max_dimension() > 1;
  const sf::Sites sites = planar ? sf::Sites{data, "x", "y"} : sf::Sites{data, "x"};
  const sf::GeostatFit fit = sf::Geostat{{"z ~ depth", data}, sites, {.covariance = covariance}}.fit();
  CAPTURE(fit.options().covariance.name());
  CHECK(fit.search().converged());
  CHECK(best_nearby_gain(fit) < 1e-5);
  CHECK(fit.log_likelihood() > fit.with_options({.covariance = Covariance::None}).log_likelihood() - 1e-6);
}

TEST_CASE("any mixture of free and known parameters is fitted to a maximum", "[geostat]") {
  const std::vector<sf::GeostatOptions> models{
      {.method = Estimation::Ml, .anisotropy = true, .random = "(depth | farm)", .partition = "region"},
      {.known = {.partial_sill = 1.0}},
      {.known = {.nugget = 0.0}},
      {.known = {.random = {{"farm", 0.7}}}, .random = "farm/soil"},
      {.known = {.range = 30.0}, .anisotropy = true},
      {.known = {.rotation = 1.0}, .anisotropy = true},
      {.known = {.axis_ratio = 0.5}, .anisotropy = true},
      {.covariance = Covariance::PoweredExponential, .known = {.range = 25.0}},
      {.covariance = Covariance::PoweredExponential, .anisotropy = true},
      {.covariance = Covariance::Matern, .known = {.shape = 1.5}},
      {.covariance = Covariance::None, .random = "farm + soil"}};
  const int model = GENERATE(range(0, 11));
  CAPTURE(model);
  const sf::GeostatFit fit = exact::fit(exact::survey(70, 3), models[model], "z ~ depth");
  CHECK(fit.search().converged());
  CHECK(best_nearby_gain(fit) < 1e-5);
  if (models[model].known.range) CHECK(fit.parameters().range == *models[model].known.range);
  if (models[model].known.partial_sill) CHECK(fit.parameters().partial_sill == 1.0);
}

TEST_CASE("a model is never worse than one that it contains", "[geostat]") {
  const sf::GeostatFit base = exact::fit(exact::survey(50, GENERATE(range<std::uint64_t>(10, 16))));
  const double least = base.log_likelihood() - 1e-5;
  CHECK(base.with_options({.covariance = Covariance::Matern}).log_likelihood() > least);
  CHECK(base.with_options({.covariance = Covariance::PoweredExponential}).log_likelihood() > least);
  CHECK(base.with_options({.anisotropy = true}).log_likelihood() > least);
  CHECK(base.with_options({.random = "farm"}).log_likelihood() > least);
  CHECK(base.with_options({.known = {.nugget = 0.0}}).log_likelihood() < least + 2e-5);
}

TEST_CASE("the search finds the one true peak among many", "[geostat]") {
  sf::RandomStream rng;
  const VectorXd x = 200.0 * rng.uniform_vector(60);
  const sf::Design design{(x / 1.7).array().sin().matrix() + 0.3 * rng.normal_vector(60), MatrixXd::Ones(60, 1)};
  const sf::GeostatFit fit = sf::Geostat{design, sf::Sites{x}, {.covariance = Covariance::Cosine}}.fit();
  CHECK_THAT(fit.parameters().range, WithinRel(1.7, 0.005));
  const sf::GeostatFit local =
      fit.with_options({.covariance = Covariance::Cosine, .start = {.range = 20.0}, .search = {.scan = false}});
  CHECK(local.log_likelihood() < fit.log_likelihood() - 10.0);
}

TEST_CASE("a variance reaches exactly 0, or leaves it, and bounds are reported", "[geostat]") {
  const sf::Table data = exact::survey(60);
  const sf::GeostatFit smooth =
      exact::fit(with(data, "z", (data.numbers("x") / 15.0).array().sin()), {.random = "farm"}, "z ~ 1");
  CHECK(smooth.parameters().nugget == 0.0);
  CHECK(smooth.search().on_bound.front() == "nugget");
  CHECK_THAT(smooth.warnings().front(), says("nugget") && says("bound"));

  VectorXd alternating(40);
  for (Index i = 0; i < 40; ++i) alternating[i] = i % 2 == 0 ? 1.0 : -1.0;
  const sf::Sites line{VectorXd::LinSpaced(40, 0.0, 39.0)};
  const sf::GeostatFit rough = sf::Geostat{{alternating, MatrixXd::Ones(40, 1)}, line}.fit();
  CHECK(rough.parameters().partial_sill == 0.0);
  CHECK_THAT(rough.warnings().back(), says("no spatial variance"));

  const double nugget = GENERATE(0.0, 1e-12, 1e4);
  const sf::GeostatFit started = exact::fit(data, {.start = {.nugget = nugget}, .search = {.scan = false}});
  CHECK_THAT(started.log_likelihood(), WithinAbs(exact::fit(data).log_likelihood(), 1e-4));
}

TEST_CASE("a range that runs away is followed quickly, and reported", "[geostat]") {
  const sf::Table data = exact::survey(60);
  const sf::GeostatFit fit = exact::fit(with(data, "z", data.numbers("x") + 5.0 * data.numbers("base")), {}, "z ~ 1");
  CHECK(fit.search().converged());
  CHECK(fit.search().evaluations < 60);
  CHECK(std::any_of(fit.warnings().begin(), fit.warnings().end(),
                    [](const auto& text) { return says("far beyond").match(text); }));
}

TEST_CASE("the search stops at its limit, or when it is cancelled", "[geostat]") {
  const sf::Table data = exact::survey(50);
  const sf::GeostatFit cut = exact::fit(data, {.search = {.tolerance = 1e-12, .max_evaluations = 2, .scan = false}});
  CHECK(cut.search().termination == sf::Termination::EvaluationLimit);
  CHECK_THAT(cut.warnings().front(), says("evaluation limit"));
  CHECK_THROWS_AS(exact::fit(data, {.progress = [](const sf::Progress& progress) { return progress.done < 3; }}),
                  sf::Cancelled);
}

TEST_CASE("a caller's own correlation gives the fit of the named one", "[geostat]") {
  const sf::GeostatFit named = exact::fit(exact::survey(50), {.covariance = Covariance::RationalQuadratic});
  const sf::GeostatFit own = named.with_options({.covariance = [](double e) { return 1.0 / (1.0 + e * e); }});
  CHECK_THAT(own.log_likelihood(), WithinAbs(named.log_likelihood(), 1e-9));
  CHECK_THAT(own.parameters().range, WithinRel(named.parameters().range, 1e-6));
}

TEST_CASE("units, origin and the order of the rows change nothing", "[geostat]") {
  const sf::GeostatOptions options =
      GENERATE(sf::GeostatOptions{.covariance = Covariance::Matern, .random = "(depth | farm)"},
               sf::GeostatOptions{.covariance = Covariance::Spherical},
               sf::GeostatOptions{.covariance = Covariance::PoweredExponential, .anisotropy = true});
  const double unit = GENERATE(1e-8, 1e8);
  const sf::Table data = exact::survey(50, 3);
  const sf::GeostatFit base = exact::fit(data, options, "z ~ depth");
  sf::Table moved = with(with(data, "z", unit * data.numbers("z")), "depth", data.numbers("depth") / unit);
  for (const char* axis : {"x", "y"}) moved = with(moved, axis, unit * (data.numbers(axis).array() + 1e7));
  const sf::GeostatFit fit = exact::fit(moved.select(sf::RandomStream{}.permutation(50)), options, "z ~ depth");

  const Eigen::Vector2d units{unit, unit * unit};
  CHECK_THAT(fit.log_likelihood() + 47.0 * std::log(unit), WithinAbs(base.log_likelihood(), 1e-6));
  CHECK(relative_error(fit.coefficients().cwiseQuotient(units), base.coefficients()) < 1e-5);
  CHECK(relative_error(fit.standard_errors().cwiseQuotient(units), base.standard_errors()) < 1e-4);
  CHECK(relative_error(fit.predict(moved).mean / unit, base.predict(data).mean) < 1e-4);
  CHECK(fit.warnings().size() == base.warnings().size());
}

TEST_CASE("a refit equals a new fit, on any threads, and outlives its model", "[geostat]") {
  const sf::Table data = exact::survey(420);
  const VectorXd other = data.numbers("z") + data.numbers("base");
  const auto fit_on = [&](int count) {
    const test::Threads threads{count};
    const sf::GeostatFit fit = sf::Geostat{{"z ~ depth + soil", data}, {data, "x", "y"}}.fit(other);
    return std::pair{fit, fit.predict(data).standard_error};
  };
  const auto serial = fit_on(1);
  const auto parallel = fit_on(3);
  CHECK(serial.first.parameters() == parallel.first.parameters());
  CHECK(serial.second == parallel.second);
  CHECK(serial.first.coefficients() == exact::fit(with(data, "z", other)).coefficients());
}

TEST_CASE("a large exact fit ends where the exact gradient is 0, in few factorisations", "[geostat][guided]") {
  constexpr Index n = 1500;
  sf::RandomStream rng;
  const VectorXd x = rng.uniform_vector(n);
  const VectorXd y = rng.uniform_vector(n);
  MatrixXd z = MatrixXd::Ones(n, 2);
  z.col(1) = 0.5 * rng.normal_vector(n);
  for (int wave = 0; wave < 100; ++wave) {  // Waves with these frequencies sum to a nearly exponential field.
    const VectorXd draw = rng.normal_vector(4);
    for (Index i = 0; i < n; ++i)
      z(i, 1) += 0.14 * std::cos(10.0 * (draw[0] * x[i] + draw[1] * y[i]) / draw[2] + 9.0 * draw[3]);
  }
  sf::Table data;
  const sf::GeostatFit fit = exact::fit(data.add("x", x).add("y", y).add("z", VectorXd{z.col(1)}), {}, "z ~ 1");
  CHECK(fit.search().converged());
  CHECK(fit.search().factorisations <= 4);

  const sf::detail::CovarianceModel& model = fit.field().model();
  const sf::detail::LocalModel local = sf::detail::GaussianObjective{fit.field().prepared()->solver(), model, z, true}
                                           .evaluate(model.theta(), model.free(), false)
                                           .local;
  CHECK_THAT(-local.value, WithinAbs(fit.log_likelihood(), 1e-8));
  CHECK(0.5 * local.gradient.dot(exact::inverse(local.curvature) * local.gradient) < 1e-5);
}

TEST_CASE("refits at known parameters share one factorisation", "[geostat]") {
  const auto approximation = GENERATE(as<sf::Approximation>{}, sf::Exact{}, sf::Vecchia{5}, sf::LocalBlocks{20});
  const sf::Table data = exact::survey(60);
  const sf::GeostatOptions options{.known = {2.0, 0.3, 15.0}, .approximation = approximation};
  const sf::GeostatFit refit = exact::fit(data, options).with_response(data.numbers("base"));
  const sf::GeostatFit fresh = exact::fit(with(data, "z", data.numbers("base")), options);
  CHECK(refit.search().factorisations == 0);
  CHECK_THAT(refit.log_likelihood(), WithinAbs(fresh.log_likelihood(), 1e-10));
  CHECK(max_error(refit.standard_errors(), fresh.standard_errors()) < 1e-12);
  CHECK(max_error(refit.predict(data).mean, fresh.predict(data).mean) < 1e-12);
}

TEST_CASE("one geostatistical model and one fit serve several threads", "[geostat][threads]") {
  const sf::Table data = exact::survey(40);
  const sf::Geostat model{{"z ~ depth", data}, {data, "x", "y"}, {.covariance = Covariance::Matern}};
  const sf::GeostatFit shared = model.fit();
  std::vector<VectorXd> results(3);
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (VectorXd& result : results)
    threads.emplace_back([&] { result = shared.predict(data).mean + model.fit().leverage(); });
  for (std::thread& thread : threads) thread.join();
  for (const VectorXd& result : results) CHECK(result == shared.predict(data).mean + shared.leverage());
}

}  // namespace search_test
