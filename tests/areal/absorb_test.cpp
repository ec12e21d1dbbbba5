// An absorbed factor, against the fit that has its dummies among the regressors.
#include <cmath>

#include <spatialfit/core/random.hpp>

#include "areal/dense_model.hpp"

namespace lattice {

/// The grid's table with a lumpy factor g, whose levels sort differently as text.
static sf::Table table_with_factor() {
  sf::Table table = grid_table();
  sf::RandomStream random{8};
  VectorXd g(table.rows());
  for (double& level : g) level = static_cast<double>(8 + random.below(3) * random.below(4));
  return table.add("g", g).replace("y", sf::Column{VectorXd{table.numbers("y") + 0.5 * g}});
}

static sf::ArealFit fit_with_factor(const std::string& model, const sf::Table& table, const std::string& terms,
                                    sf::ArealOptions options) {
  const sf::Design design{"y ~ x1 + x2 + offset(o)" + terms, table};
  if (model == "lag") return sf::SarLag{design, directed(), options}.fit();
  if (model == "sac") return sf::Sac{design, rook(), directed(), options}.fit();
  options.precision_weights = table.numbers("p");
  if (model == "error") return sf::SarError{design, directed(), options}.fit();
  if (model == "two") return sf::SarError{design, {rook(), directed()}, options}.fit();
  if (model == "car") return sf::Car{design, rook(sf::Style::Binary), options}.fit();
  if (model == "sma") return sf::Sma{design, rook(), options}.fit();
  return sf::Slx{design, rook(), options}.fit();
}

/// The covariance that the fit with dummies gives to the other estimates. Its dummies lie before the one Durbin term.
static MatrixXd covariance_beside_dummies(const sf::ArealFit& dummies, const sf::ArealFit& absorbed) {
  const Index extra = dummies.coefficients().size() - absorbed.coefficients().size();
  std::vector<Index> kept;
  for (Index j = 0; j < absorbed.full_covariance().rows(); ++j)
    kept.push_back(j + 1 < absorbed.coefficients().size() ? j : j + extra);
  return dummies.full_covariance()(kept, kept);
}

TEST_CASE("Absorbing a factor gives the fit with its dummies, in every model", "[areal]") {
  const std::string model = GENERATE("slx", "lag", "error", "sac", "two", "car", "sma");
  const std::string intercept = GENERATE("", " + 0");
  CAPTURE(model, intercept);
  const sf::Table table = table_with_factor();
  const sf::ArealFit dummies = fit_with_factor(model, table, " + factor(g)" + intercept, {.durbin = {"x1"}});
  const sf::ArealFit fit = fit_with_factor(model, table, intercept, {.durbin = {"x1"}, .absorb = "g"});
  const Index k = fit.coefficients().size() - 1;
  const Index levels = dummies.coefficients().size() - k - 1;
  CHECK(test::max_error(fit.spatial_parameters(), dummies.spatial_parameters()) < 1e-6);
  CHECK(test::max_error(fit.coefficients().head(k), dummies.coefficients().head(k)) < 1e-5);
  CHECK(test::max_error(fit.absorbed_effects().numbers("effect").tail(levels),
                        dummies.coefficients().segment(k, levels)) < 1e-5);
  CHECK(test::relative_error(fit.full_covariance(), covariance_beside_dummies(dummies, fit)) < 1e-5);
  CHECK(fit.coefficient_table().df == dummies.coefficient_table().df);
  CHECK_THAT(fit.aic(), WithinAbs(dummies.aic(), 1e-8));
  CHECK_THAT(fit.ols().log_likelihood(), WithinAbs(dummies.ols().log_likelihood(), 1e-8));
  CHECK(test::max_error(fit.residuals(), dummies.residuals()) < 1e-5);
  CHECK(test::max_error(fit.leave_one_out().mean, dummies.leave_one_out().mean) < 1e-5);
  if (!intercept.empty()) return;
  CHECK(test::max_error(fit.impacts().total.standard_errors, dummies.impacts().total.standard_errors.head(2)) < 1e-5);
  CHECK(test::relative_error(fit.with_response(table.numbers("y")).full_covariance(), fit.full_covariance()) < 1e-5);
  if (model == "error") CHECK_THAT(fit.drop_one().statistics[0], WithinAbs(dummies.drop_one().statistics[0], 1e-7));
}

TEST_CASE("Robust covariances count the dummies of an absorbed factor", "[areal]") {
  sf::Table table = table_with_factor();
  VectorXd g = table.numbers("g");
  VectorXd row(g.size());
  for (Index i = 0; i < g.size(); ++i) {
    g[i] = static_cast<double>(i % 5);  // No level has a single row, whose leverage would be 1.
    row[i] = std::floor(static_cast<double>(i) / 7);
  }
  table.replace("g", sf::Column{g}).add("row", row);
  const auto agrees = [&](const std::string& model, const sf::Inference& inference) {
    const sf::ArealFit dummies =
        fit_with_factor(model, table, " + factor(g)", {.durbin = {"x1"}, .inference = inference});
    const sf::ArealFit fit =
        fit_with_factor(model, table, "", {.durbin = {"x1"}, .inference = inference, .absorb = "g"});
    return test::relative_error(fit.full_covariance(), covariance_beside_dummies(dummies, fit)) < 1e-5;
  };
  CHECK(agrees("slx", sf::Hc1{}));
  CHECK(agrees("slx", sf::Hc3{}));
  CHECK(agrees("slx", sf::Clustered{"row"}));
  for (const char* model : {"lag", "error", "sac"}) CHECK(agrees(model, sf::QuasiLikelihood{}));
}

TEST_CASE("An absorbed factor has the gaps, predictions and refusals of its dummies", "[areal]") {
  const sf::Table table = table_with_factor();
  const auto with_gap = [&](const std::string& name) {
    VectorXd values = table.numbers(name);
    values[9] = std::nan("");
    return sf::Table{table}.replace(name, sf::Column{values});
  };
  const sf::ArealOptions omit{.missing = sf::Missing::Omit};
  const sf::ArealOptions absorb{.missing = sf::Missing::Omit, .absorb = "g"};
  CHECK_THAT(fit_with_factor("lag", with_gap("g"), "", absorb).log_likelihood(),
             WithinAbs(fit_with_factor("lag", with_gap("g"), " + factor(g)", omit).log_likelihood(), 1e-8));
  CHECK(test::max_error(fit_with_factor("lag", with_gap("y"), "", absorb).predict_missing().mean,
                        fit_with_factor("lag", with_gap("y"), " + factor(g)", omit).predict_missing().mean) < 1e-6);
  CHECK_THROWS_WITH(fit_with_factor("lag", with_gap("g"), "", {.absorb = "g"}), test::says("g is missing in row 9"));
  CHECK_THROWS_WITH(fit_with_factor("error", table, " + I(g / 3)", absorb),
                    test::says("collinear") && test::says("I(g"));
  CHECK_THROWS_WITH(fit_with_factor("lag", table, "", {.absorb = "x1"}), test::says("too few"));
  CHECK_THROWS_WITH(fit_with_factor("lag", table, "", {}).absorbed_effects(), test::says("absorb"));
  CHECK_THROWS_WITH((sf::SarLag{{"I(g / 3) ~ 0 + x1", table}, rook(), absorb}.fit()), test::says("exactly"));
}

}  // namespace lattice
