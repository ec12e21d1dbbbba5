#include <cmath>
#include <numbers>

#include <Eigen/LU>

#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/latent/detail/model/objectives.hpp>
#include <spatialfit/latent/detail/model/state.hpp>

#include "latent/survey.hpp"

namespace latent_test {
namespace {

MatrixXd times(const MatrixXd& a, const MatrixXd& b) { return a.lazyProduct(b); }
MatrixXd inverse_of(const MatrixXd& a) { return a.partialPivLu().inverse(); }
MatrixXd flipped(const MatrixXd& a) { return a.transpose(); }
double log_determinant_of(const MatrixXd& a) { return std::log(a.partialPivLu().determinant()); }

MatrixXd picked(const MatrixXd& a, const std::vector<Index>& rows, const std::vector<Index>& columns) {
  MatrixXd part(std::ssize(rows), std::ssize(columns));
  for (Index k = 0; k < part.size(); ++k) part(k) = a(rows[k % part.rows()], columns[k / part.rows()]);
  return part;
}

/// Compares a fit with the formulas in explicit inverses. `all` is the covariance of every row, nugget included.
void require_formulas(const sf::SpatialGlmFit& fit, const sf::Table& data, const MatrixXd& all, double tolerance) {
  const sf::ResponseFamily& family = fit.options().family;
  const std::vector<Index>& rows = fit.observed_rows();
  const Index n = fit.observations();
  const MatrixXd s = picked(all, rows, rows);
  const MatrixXd& x = fit.design().matrix();
  MatrixXd d = MatrixXd::Zero(n, n);
  MatrixXd alpha(n, 1);
  double density = -0.5 * static_cast<double>(n) * std::log(2 * std::numbers::pi);
  MatrixXd a = s;
  MatrixXd g;
  if (family.is_gaussian()) {
    g = inverse_of(s);
    alpha = times(g, fit.latent_field());
  } else {
    density = 0.0;
    for (Index i = 0; i < n; ++i) {
      const sf::Datum datum{fit.design().response()[i], fit.trials()[i],
                            family.has_dispersion() ? fit.dispersion() : 1.0};
      alpha(i) = family.slopes(datum, fit.linear_predictor()[i]).slope;
      d(i, i) = family.slopes(datum, fit.linear_predictor()[i]).curvature;
      density += family.log_density(datum, fit.linear_predictor()[i]);
    }
    a = MatrixXd::Identity(n, n) + times(d, s);
    g = times(inverse_of(a), d);
  }
  const MatrixXd v = inverse_of(times(flipped(x), times(g, x)));
  const double restriction = -log_determinant_of(v) - 2 * std::log(2 * std::numbers::pi);
  const double loss = -2 * density + times(flipped(alpha), times(s, alpha))(0) + log_determinant_of(a) + restriction;
  CHECK(test::max_error(fit.covariance_matrix(), s) < tolerance);
  CHECK(test::max_error(fit.latent_field(), times(s, alpha)) < 30 * tolerance);
  CHECK(test::max_error(times(flipped(x), alpha), VectorXd::Zero(2)) < 30 * tolerance);
  CHECK(test::relative_error(fit.covariance(), v) < tolerance);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(-loss / 2, 30 * tolerance));

  const sf::Design full = design_of(data);
  const auto require_prediction = [&](const sf::Prediction& found, const std::vector<Index>& targets, double nugget) {
    MatrixXd others = all;
    for (Index i = 0; i < all.rows(); ++i) others(i, i) -= nugget;
    const MatrixXd c = picked(others, rows, targets);
    const MatrixXd x0 = picked(full.matrix(), targets, {0, 1});
    const MatrixXd q = x0 - times(flipped(c), times(g, x));
    const MatrixXd mean =
        picked(full.offset(), targets, {0}) + times(x0, fit.coefficients()) + times(flipped(c), alpha);
    const MatrixXd errors =
        picked(others, targets, targets) - times(flipped(c), times(g, c)) + times(q, times(v, flipped(q)));
    CHECK(test::max_error(found.mean, mean) < 30 * tolerance);
    CHECK(test::max_error(found.standard_error.cwiseAbs2(), errors.diagonal()) < 30 * tolerance);
  };
  const double nugget = fit.parameters().nugget;
  require_prediction(fit.predict_missing().link, fit.missing_rows(), 0.0);
  require_prediction(fit.predict_missing({sf::Predictand::Signal}).link, fit.missing_rows(), nugget);
  require_prediction(fit.predict_observed().link, rows, 0.0);
  require_prediction(fit.predict_observed({sf::Predictand::Signal}).link, rows, nugget);
}

/// Compares the gradient with central differences, at a point that is no optimum.
void require_gradient(const sf::SpatialGlmFit& fit) {
  const sf::detail::LatentState& state = fit.state();
  const sf::detail::CovarianceModel model = state.model->parameters.searched();
  const std::vector<Index> free = model.free();
  VectorXd theta = model.theta();
  for (const Index k : free) theta[k] = 0.25 + 0.05 * static_cast<double>(k);
  sf::detail::LaplaceObjective objective{*state.model, state.estimates.scales, state.observations(),
                                         fit.linear_predictor()};
  const sf::detail::LocalModel local = objective.evaluate(theta, free, false).local;
  REQUIRE(std::isfinite(local.value));
  for (Index k = 0; k < std::ssize(free); ++k) {
    const auto at = [&](double step) {
      VectorXd moved = theta;
      moved[free[k]] += step;
      return objective.evaluate(moved, {}, false).local.value;
    };
    CAPTURE(model.parameter(free[k]).name);
    CHECK_THAT(local.gradient[k], WithinAbs((at(2e-4) - at(-2e-4)) / 4e-4, 2e-4));
  }
}

sf::ResponseFamily any_family() {
  return sf::family_named(
      GENERATE("poisson", "nbinomial", "binomial", "beta", "Gamma", "inverse.gaussian", "gaussian"));
}

}  // namespace

TEST_CASE("A field on sites follows the formulas, densely and with every earlier site as a neighbour", "[latent]") {
  const sf::ResponseFamily family = any_family();
  const bool vecchia = GENERATE(false, true);
  CAPTURE(family.name(), vecchia);
  const sf::Table data = survey(family);
  sf::SpatialGlmOptions options = known_options(family);
  options.random = "~ (x | farm)";
  options.known.random = {{"1 | farm", 0.3}, {"x | farm", 0.1}};
  options.partition = "side";
  if (vecchia) options.approximation = sf::Vecchia{100};
  const auto number = [&data](const char* name, Index i) { return data.numbers(name)[i]; };
  const auto same = [&data](const char* name, Index i, Index j) {
    return data.column(name).label(i) == data.column(name).label(j);
  };
  MatrixXd all = 0.15 * MatrixXd::Identity(data.rows(), data.rows());
  for (Index i = 0; i < data.rows(); ++i) {
    for (Index j = 0; j < data.rows(); ++j) {
      const double h = std::hypot(number("east", i) - number("east", j), number("north", i) - number("north", j));
      const double farm = same("farm", i, j) ? 0.3 + 0.1 * number("x", i) * number("x", j) : 0.0;
      if (same("side", i, j)) all(i, j) += 0.8 * std::exp(-h / 0.2) + farm;
    }
  }
  const sf::SpatialGlmFit fit = fit_sites(data, options);
  CHECK(fit.exact() == !vecchia);
  require_formulas(fit, data, all, vecchia ? 1e-6 : 1e-7);
}

TEST_CASE("CAR and SAR fields follow the formulas, with islands and gaps", "[latent]") {
  const sf::ResponseFamily family = any_family();
  const bool car = GENERATE(true, false);
  const double nugget = GENERATE(0.15, 0.0);
  CAPTURE(family.name(), car, nugget);
  const sf::Table data = survey(family);
  const sf::Weights w = districts(data.rows(), car);
  sf::SpatialGlmOptions options = known_options(family, true);
  options.known.nugget = nugget;
  const MatrixXd identity = MatrixXd::Identity(w.size(), w.size());
  const MatrixXd spread = inverse_of(identity - 0.7 * sf::detail::to_dense(w.matrix()));
  MatrixXd t = identity;
  for (Index i = 0; i < w.size(); ++i) {
    const auto links = static_cast<double>(w.neighbours().of(i).size());
    t(i, i) = links == 0 ? 0.5 : car ? 0.8 / links : 0.8;
  }
  const MatrixXd all = times(times(spread, t), car ? identity : flipped(spread)) + nugget * identity;
  const sf::ArealField field = car ? sf::ArealField{sf::CarField{w}} : sf::SarField{w};
  require_formulas(sf::SpatialGlm{design_of(data), field, options}.fit(), data, all, 1e-7);
}

TEST_CASE("Negative curvatures at the mode keep their sign", "[latent]") {
  sf::Table data = survey(sf::Beta{});
  VectorXd y = data.numbers("y");
  VectorXd base = data.numbers("base");
  y[2] = y[20] = 1e-7;  // A share near 0 whose mean is near 1 lies where the log density is convex.
  base[2] = base[20] = 3.0;
  data.replace("y", sf::Column{y}).replace("base", sf::Column{base});
  sf::SpatialGlmOptions options = known_options(sf::Beta{});
  options.known = {.partial_sill = 0.02, .nugget = 0.01, .range = 0.2};
  options.known.dispersion = 4.0;
  const sf::SpatialGlmFit fit = fit_sites(data, options);
  REQUIRE(fit.state().system().curvatures.minCoeff() < -0.1);
  const MatrixXd all =
      sf::Geostat{{"x ~ 1", data}, sites_of(data), {.known = {.partial_sill = 0.02, .nugget = 0.01, .range = 0.2}}}
          .fit()
          .covariance_matrix();
  require_formulas(fit, data, all, 1e-7);
}

TEST_CASE("The gradient of the Laplace likelihood is exact for every family and field", "[latent]") {
  const sf::ResponseFamily family = any_family();
  const int field = GENERATE(0, 1, 2, 3);
  CAPTURE(family.name(), field);
  const sf::Table data = survey(family);
  sf::SpatialGlmOptions options = options_of(family);
  options.method = field % 2 == std::ssize(family.name()) % 2 ? sf::Estimation::Reml : sf::Estimation::Ml;
  options.search = {.max_evaluations = 1, .scan = false};
  if (field >= 2) {
    const sf::Weights w = districts(data.rows(), field == 2);
    const sf::ArealField units = field == 2 ? sf::ArealField{sf::CarField{w}} : sf::SarField{w};
    require_gradient(sf::SpatialGlm{design_of(data), units, options}.fit());
    return;
  }
  options.anisotropy = true;
  options.random = "~ farm";
  if (field == 1) options.approximation = sf::Vecchia{5};
  require_gradient(fit_sites(data, options));
}

TEST_CASE("Sums and covariances in time are those of Geostat, and have exact gradients", "[latent]") {
  const int kind = GENERATE(0, 1, 2);
  const sf::Table data = survey(sf::Poisson{});
  sf::SpatialGlmOptions options = options_of(sf::Poisson{});
  options.search = {.max_evaluations = 1, .scan = false};
  if (kind == 0) options.covariance = sf::Covariance::Gaussian + sf::Covariance::Exponential;
  if (kind == 1) options.time = sf::Separable{"base"};
  if (kind == 2) options.time = sf::MetricTime{"base"};
  CAPTURE(kind);
  const sf::SpatialGlmFit dense = fit_sites(data, options);
  require_gradient(dense);
  options.approximation = sf::Vecchia{5};
  require_gradient(fit_sites(data, options));

  for (const sf::ParameterEstimate& estimate : dense.parameter_estimates())
    options.known.set(estimate.name, estimate.value + 0.1);
  const sf::GeostatOptions gaussian{.covariance = options.covariance, .known = options.known, .time = options.time};
  const MatrixXd all = sf::Geostat{{"x ~ 1", data}, sites_of(data), gaussian}.fit().covariance_matrix();
  options.approximation = sf::Exact{};
  require_formulas(fit_sites(data, options), data, all, 1e-7);
  options.approximation = sf::Vecchia{100};
  require_formulas(fit_sites(data, options), data, all, 1e-6);
}

TEST_CASE("A Gaussian response on sites gives the fit of Geostat", "[latent]") {
  const sf::Table data = survey(sf::Gaussian{});
  const sf::SpatialGlmFit fit = fit_sites(data, {.random = "~ farm"});
  const sf::GeostatFit other = sf::Geostat{design_of(data), sites_of(data), {.random = "~ farm"}}.fit();
  CHECK_THAT(fit.log_likelihood(), WithinAbs(other.log_likelihood(), 1e-5));
  CHECK_THAT(fit.deviance(), WithinRel(other.deviance(), 1e-2));
  CHECK(test::max_error(fit.fitted(), other.fitted()) < 1e-3);
  CHECK(test::max_error(fit.random_effects()[0].effects, other.random_effects()[0].effects) < 2e-3);
  const sf::CrossValidation expected = other.cross_validate();
  const sf::GlmCrossValidation found = fit.cross_validate();
  CHECK(test::max_error(found.prediction.mean, expected.prediction.mean) < 2e-3);
  CHECK(test::max_error(found.prediction.standard_error, expected.prediction.standard_error) < 2e-3);
}

}  // namespace latent_test
