// Pooled and fixed effects, against the cross-section models on the stacked data with dummies or on their contrasts.
#include <cmath>

#include <spatialfit/areal/models.hpp>
#include <spatialfit/panel/score_tests.hpp>

#include "panel/specimen.hpp"

namespace long_table {

static sf::Weights as_weights(const MatrixXd& w) { return {sf::Neighbours{w, sf::SelfLinks::Keep}, sf::Style::Raw}; }

static sf::ArealFit fit_stacked(const std::string& model, const sf::Design& design, const MatrixXd& w,
                                const MatrixXd& n, const sf::ArealOptions& options = {}) {
  if (model == "lag") return sf::SarLag{design, as_weights(w), options}.fit();
  if (model == "error") return sf::SarError{design, as_weights(w), options}.fit();
  return sf::Sac{design, as_weights(w), as_weights(n), options}.fit();
}

/// Helmert's orthonormal contrasts as columns, or the identity.
static MatrixXd contrasts(Index count, bool wanted) {
  if (!wanted) return MatrixXd::Identity(count, count);
  MatrixXd h = MatrixXd::Zero(count, count - 1);
  for (Index j = 1; j < count; ++j) {
    const double norm = std::sqrt(static_cast<double>(j * (j + 1)));
    for (Index i = 0; i <= j; ++i) h(i, j - 1) = (i < j ? 1.0 : -static_cast<double>(j)) / norm;
  }
  return h;
}

static MatrixXd in_each_period(const sf::Weights& w) {
  return kronecker(contrasts(periods, false), MatrixXd{w.matrix()});
}

TEST_CASE("The within estimator is the cross-section fit with a dummy for each effect", "[panel]") {
  const std::string model = GENERATE("lag", "error", "sac");
  const auto [effects, dummies] =
      GENERATE(table<sf::Effects, std::string>({{sf::Effects::Pooled, ""},
                                                {sf::Effects::Unit, " + factor(unit)"},
                                                {sf::Effects::Time, " + factor(year)"},
                                                {sf::Effects::TwoWay, " + factor(unit) + factor(year)"}}));
  CAPTURE(model, dummies);
  const std::string formula = "y ~ x1 + x2 + offset(o)";
  const sf::PanelFit fit = fit_panel(model, formula, shuffled_table(), directed_links(),
                                     {.effects = effects, .transform = sf::PanelTransform::Within, .durbin = {"x1"}});
  const sf::ArealFit stacked =
      fit_stacked(model, {formula + dummies, stacked_table()}, in_each_period(directed_links()),
                  in_each_period(grid_links()), {.durbin = {"x1"}});
  std::vector<Index> shared{0, 1, 2, stacked.coefficients().size() - 1};
  if (!dummies.empty()) shared.erase(shared.begin());
  CHECK(test::max_error(fit.coefficients(), stacked.coefficients()(shared)) < 1e-6);
  CHECK(test::max_error(fit.spatial_parameters(), stacked.spatial_parameters()) < 1e-6);
  for (Index j = 0; j < fit.spatial_parameters().size(); ++j) shared.push_back(stacked.coefficients().size() + j);
  CHECK(test::relative_error(fit.full_covariance(), stacked.full_covariance()(shared, shared)) < 1e-5);
  CHECK_THAT(fit.aic(), WithinAbs(stacked.aic(), 1e-8));
  CHECK_THAT(fit.likelihood_ratio_test().statistic, WithinAbs(stacked.likelihood_ratio_test().statistic, 1e-8));
  CHECK(test::max_error(fit.residuals(), stacked.residuals()(shuffle())) < 1e-5);
  CHECK(test::max_error(fit.impacts().indirect.estimates, stacked.impacts().indirect.estimates.head(2)) < 1e-5);
  CHECK(test::max_error(fit.impacts().total.standard_errors, stacked.impacts().total.standard_errors.head(2)) < 1e-5);
  if (model == "lag") CHECK(test::max_error(fit.trend(), stacked.trend()(shuffle())) < 1e-5);
}

TEST_CASE("Marginal impacts of a panel are those of the stacked cross-section", "[panel]") {
  const std::string curved = "y ~ x1 * x2 + I(x1^2)";
  const sf::PanelFit fit =
      fit_panel("lag", curved, shuffled_table(), directed_links(), {.effects = sf::Effects::Pooled});
  const MatrixXd all = in_each_period(directed_links());
  const sf::Impacts expected = fit_stacked("lag", {curved, stacked_table()}, all, all, {}).marginal_impacts();
  CHECK(test::max_error(fit.marginal_impacts().direct.estimates, expected.direct.estimates) < 1e-5);
  CHECK(test::max_error(fit.marginal_impacts().total.standard_errors, expected.total.standard_errors) < 1e-5);
}

TEST_CASE("Lee and Yu's estimator is the cross-section fit to orthonormal contrasts", "[panel]") {
  const std::string model = GENERATE("lag", "error", "sac");
  const sf::Effects effects = GENERATE(sf::Effects::Unit, sf::Effects::Time, sf::Effects::TwoWay);
  CAPTURE(model, sf::to_string(effects));
  const sf::PanelFit fit = fit_panel(model, "y ~ x1 + x2", shuffled_table(), directed_links(), {.effects = effects});
  const MatrixXd across = contrasts(units, effects != sf::Effects::Unit);
  const MatrixXd along = contrasts(periods, effects != sf::Effects::Time);
  const auto reduced = [&](const sf::Weights& w) {
    return kronecker(contrasts(along.cols(), false), across.transpose() * MatrixXd{w.matrix()} * across);
  };
  const MatrixXd q = kronecker(along, across).transpose();
  const sf::Design design{"y ~ 0 + x1 + x2", stacked_table()};
  const sf::ArealFit stacked = fit_stacked(model, {q * design.response(), q * design.matrix()},
                                           reduced(directed_links()), reduced(grid_links()));
  // A refit reads from tables what the first fit computes.
  for (const sf::PanelFit& own : {fit, fit.with_response(fit.design().response())}) {
    CHECK(test::max_error(own.spatial_parameters(), stacked.spatial_parameters()) < 1e-6);
    CHECK(test::max_error(own.coefficients(), stacked.coefficients()) < 1e-6);
    CHECK(test::relative_error(own.full_covariance(), stacked.full_covariance()) < 1e-5);
    CHECK_THAT(own.bic(), WithinAbs(stacked.bic(), 1e-8));
  }
}

TEST_CASE("The estimated effects and the noise add up to the errors", "[panel]") {
  const sf::PanelFit fit =
      fit_panel("lag", "y ~ x1 + x2", shuffled_table(), grid_links(), {.effects = sf::Effects::TwoWay});
  const VectorXd effects = fit.residuals(sf::ArealResidual::Raw) - fit.residuals();
  const VectorXd of_units = fit.unit_effects();
  const VectorXd of_periods = fit.time_effects();
  VectorXd expected(units * periods);
  for (Index row = 0; row < expected.size(); ++row)
    expected[row] = fit.intercept() + of_units[row % units] + of_periods[row / units];
  CHECK(test::max_error(effects, expected(shuffle())) < 1e-12);
  CHECK_THAT(of_units.sum() + of_periods.sum(), WithinAbs(0.0, 1e-12));
  CHECK_THAT(fit.residuals().squaredNorm(), WithinRel(fit.sse(), 1e-12));
}

TEST_CASE("A panel model needs no regressor beside its fixed effects", "[panel]") {
  const std::string model = GENERATE("lag", "error");
  const sf::PanelFit fit =
      fit_panel(model, "y ~ 1", shuffled_table(), grid_links(), {.transform = sf::PanelTransform::Within});
  const MatrixXd w = in_each_period(grid_links());
  const sf::ArealFit stacked = fit_stacked(model, {"y ~ factor(unit)", stacked_table()}, w, w);
  CHECK(fit.coefficients().size() == 0);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(stacked.log_likelihood(), 1e-8));
  CHECK(test::max_error(fit.spatial_table().standard_errors, stacked.spatial_table().standard_errors) < 1e-6);
}

TEST_CASE("The panel's score tests are those of the stacked data with dummies", "[panel]") {
  const sf::Table table = shuffled_table();
  const sf::Design design{"y ~ x1 + x2 + offset(o)", table};
  const sf::Panel panel{table, "unit", "year"};
  const auto statistics = [&](const sf::PanelOptions& options) {
    return VectorXd{sf::panel_score_tests(design, panel, directed_links(), options).to_table().numbers("statistic")};
  };
  const sf::ScoreTests stacked = sf::score_tests({"y ~ x1 + x2 + offset(o) + factor(unit)", stacked_table()},
                                                 as_weights(in_each_period(directed_links())));
  const VectorXd within = statistics({.transform = sf::PanelTransform::Within});
  CHECK(test::relative_error(within, stacked.to_table().numbers("statistic")) < 1e-10);
  CHECK(test::relative_error(statistics({}) * periods, within * (periods - 1)) < 1e-10);
  CHECK_THROWS_WITH(statistics({.effects = sf::Effects::Random}), test::says("pooled or fixed"));
}

}  // namespace long_table
