#include <cmath>
#include <numbers>

#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/simulate/bootstrap.hpp>

#include "latent/survey.hpp"

namespace latent_test {

TEST_CASE("A fold is predicted as if its responses were missing", "[latent]") {
  const int field = GENERATE(0, 1);
  const sf::Table data = survey(sf::Poisson{});
  const auto fit_table = [field](const sf::Table& table) {
    if (field == 0) return fit_sites(table, known_options(sf::Poisson{}));
    return sf::SpatialGlm{design_of(table), sf::CarField{districts(table.rows(), true)},
                          known_options(sf::Poisson{}, true)}
        .fit();
  };
  const sf::SpatialGlmFit fit = fit_table(data);
  const sf::GlmCrossValidation validation = fit.cross_validate({.folds = 4});
  VectorXd y = data.numbers("y");
  for (Index i = 0; i < fit.observations(); ++i) {
    if (validation.fold[i] == 0) y[fit.observed_rows()[i]] = std::nan("");
  }
  const sf::SpatialGlmFit without = fit_table(sf::Table{data}.replace("y", sf::Column{y}));
  const sf::GlmPrediction expected = without.predict_missing();
  for (Index i = 0, k = 0; i < fit.observations(); ++i) {
    if (validation.fold[i] != 0) continue;
    while (without.missing_rows()[k] != fit.observed_rows()[i]) ++k;
    const double mean = expected.link.mean[k];
    const double error = expected.link.standard_error[k];
    CHECK_THAT(validation.link.mean[i], WithinAbs(mean, 1e-7));
    CHECK_THAT(validation.link.standard_error[i], WithinAbs(error, 1e-7));
    // A count whose mean is lognormal has these moments, and this density by the rectangle rule.
    const double mu = std::exp(mean + error * error / 2);
    CHECK_THAT(validation.prediction.mean[i], WithinRel(mu, 1e-6));
    CHECK_THAT(validation.prediction.standard_error[i],
               WithinRel(std::sqrt(mu + mu * mu * std::expm1(error * error)), 1e-6));
    double density = 0.0;
    for (int node = -400; node <= 400; ++node) {
      const double z = 0.02 * node;
      density += 0.02 * std::exp(sf::Poisson::log_density({validation.response[i]}, mean + error * z) - z * z / 2);
    }
    CHECK_THAT(validation.log_density[i], WithinAbs(std::log(density / std::sqrt(2 * std::numbers::pi)), 1e-5));
  }

  // One Newton step comes within a small part of a standard error of leaving each row out in full.
  const sf::GlmCrossValidation quick = fit.cross_validate();
  const sf::GlmCrossValidation full = fit.cross_validate({.folds = fit.observations()});
  CHECK(test::max_error(quick.link.mean, full.link.mean) < 0.15 * full.link.standard_error.minCoeff());
  CHECK_THAT(quick.log_score(), WithinAbs(full.log_score(), 0.02));
}

TEST_CASE("Predictions go to the scale of the response, and residuals follow their definitions", "[latent]") {
  const sf::SpatialGlmFit fit = fit_sites(survey(sf::Poisson{}), known_options(sf::Poisson{}));
  const sf::GlmPrediction rate = fit.predict_observed({.offset = false});
  const VectorXd deviance = fit.residuals();
  const VectorXd pearson = fit.residuals(sf::GlmResidual::Pearson);
  const MatrixXd ends = rate.response_intervals(0.9);
  for (Index i = 0; i < fit.observations(); ++i) {
    const double y = fit.design().response()[i];
    const double mu = fit.fitted()[i];
    const double error = rate.link.standard_error[i];
    CHECK_THAT(rate.response()[i] * std::exp(fit.design().offset()[i]), WithinRel(mu, 1e-12));
    CHECK_THAT(rate.expected_response()[i], WithinRel(rate.response()[i] * std::exp(error * error / 2), 1e-10));
    CHECK_THAT(rate.exceedance(ends(i, 1))[i], WithinAbs(0.05, 1e-10));
    CHECK_THAT(pearson[i], WithinAbs((y - mu) / std::sqrt(mu), 1e-12));
    CHECK_THAT(deviance[i],
               WithinAbs(std::copysign(std::sqrt(2 * ((y > 0 ? y * std::log(y / mu) : 0) - y + mu)), y - mu), 1e-6));
  }
  CHECK_THROWS_WITH(rate.exceedance(-1.0), test::says("threshold"));
  CHECK_THROWS_WITH(fit.predict_missing({.standard_errors = false}).exceedance(1.0), test::says("standard errors"));
}

TEST_CASE("Many targets of a sparse field get the variances that each gets alone", "[latent]") {
  sf::SpatialGlmOptions options = known_options(sf::Poisson{});
  options.approximation = sf::Vecchia{6};
  const sf::SpatialGlmFit fit = fit_sites(survey(sf::Poisson{}), options);
  const sf::Table targets = survey(sf::Poisson{}, 90);
  const sf::Prediction together = fit.predict(targets).link;
  const sf::Prediction few = fit.predict(targets.select({0, 1, 2, 3})).link;
  CHECK(test::max_error(together.mean.head(4), few.mean) < 1e-12);
  CHECK(test::max_error(together.standard_error.head(4), few.standard_error) < 1e-10);
}

TEST_CASE("Draws have the fitted mean and covariance", "[latent]") {
  const sf::Table data = survey(sf::Gaussian{}, 20);
  const bool areal = GENERATE(false, true);
  const sf::SpatialGlmFit fit =
      areal ? sf::SpatialGlm{design_of(data), sf::SarField{districts(20, false)}, known_options(sf::Gaussian{}, true)}
                  .fit()
            : fit_sites(data, known_options(sf::Gaussian{}));
  const auto draw = fit.sampler();
  const MatrixXd s = fit.covariance_matrix();
  const VectorXd trend = fit.fitted();
  sf::RandomStream random{8};
  constexpr int draws = 3000;
  VectorXd products = VectorXd::Zero(s.rows());
  for (int k = 0; k < draws; ++k) {
    const VectorXd u = draw(random) - trend;
    products += (u[1] / draws) * u;
  }
  for (Index i = 0; i < s.rows(); ++i)
    CHECK_THAT(products[i], WithinAbs(s(i, 1), 4 * std::sqrt((s(i, i) * s(1, 1) + s(i, 1) * s(i, 1)) / draws)));
}

TEST_CASE("The bootstrap refits drawn counts, with the same bits on any number of threads", "[latent]") {
  const sf::SpatialGlmFit fit = fit_sites(survey(sf::Poisson{}), known_options(sf::Poisson{}));
  const auto run = [&fit](int count) {
    const test::Threads threads{count};
    return sf::bootstrap(fit, {.replicates = 100}).standard_errors();
  };
  const VectorXd errors = run(1);
  CHECK(test::max_error(run(2), errors) == 0.0);
  CHECK_THAT(errors[1], WithinRel(fit.standard_errors()[1], 0.3));
  sf::RandomStream random{2};
  const VectorXd y = sf::simulate(fit, random);
  CHECK(test::max_error(fit.with_response(y).design().response(), y) == 0.0);
  CHECK(fit.with_formula("y ~ 1").coefficients().size() == 1);
  CHECK(fit.with_options(known_options(sf::NegativeBinomial{})).dispersion() == 4.0);
}

TEST_CASE("A search through the pilots ends at one optimum from any start", "[latent]") {
  const sf::ResponseFamily family = sf::family_named(GENERATE("poisson", "nbinomial"));
  const sf::Table data = survey(family, 480);
  sf::SpatialGlmOptions options = options_of(family);
  options.approximation = sf::Vecchia{4};
  if (!family.has_dispersion()) options.random = "~ farm";
  const sf::SpatialGlmFit fit = fit_sites(data, options);
  CHECK(fit.search().converged());
  options.start = {.partial_sill = 0.4, .nugget = 0.15, .range = 0.3};
  options.search.scan = false;
  CHECK_THAT(fit_sites(data, options).log_likelihood(), WithinAbs(fit.log_likelihood(), 1e-4));
}

TEST_CASE("Freeing the nugget never loses the peak at which the dispersion takes all the scatter", "[latent]") {
  const sf::Table data = sf::read_csv(test::data_path("survey.csv"));
  sf::SpatialGlmOptions options{.family = sf::NegativeBinomial{},
                                .covariance = sf::Covariance::Gaussian,
                                .method = sf::Estimation::Ml,
                                .anisotropy = true};
  const sf::SpatialGlmFit full =
      sf::SpatialGlm{{"count ~ x1 + x2 + soil", data}, sf::Sites{data, "x", "y"}, options}.fit();
  options.known.nugget = 0.0;
  options.start = {.partial_sill = 0.45, .range = 34.0, .rotation = 0.33, .axis_ratio = 0.17};
  options.search.scan = false;
  CHECK(full.log_likelihood() > full.with_options(options).log_likelihood() - 1e-5);
}

}  // namespace latent_test
