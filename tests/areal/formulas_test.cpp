// The fixed values are those of R's lm and spatialreg 1.2-6, and for CAR those of a dense calculation.
#include <algorithm>
#include <cmath>

#include <spatialfit/areal/models.hpp>
#include <spatialfit/areal/moment_models.hpp>
#include <spatialfit/areal/summary.hpp>
#include <spatialfit/weights/grid.hpp>

#include "areal/dense_model.hpp"
#include "data/areas.hpp"
#include "support/links.hpp"

namespace {

sf::Weights area_weights(sf::Style style = sf::Style::Row) { return {sf::grid_neighbours(4, 5), style}; }

sf::SarLagFit area_lag(const std::string& formula, const sf::ArealOptions& options = {},
                       const sf::Table& table = test::areas()) {
  return sf::SarLag{{formula, table}, area_weights(), options}.fit();
}

/// Returns the direct, indirect and total effects of going from one table to another in each unit alone, at the
/// parameters `at`, from dense matrices. Every column but the intercept is lagged if there are coefficients for that.
VectorXd dense_effects(const sf::ArealFit& fit, const VectorXd& at, const sf::Table& from, const sf::Table& to) {
  const sf::Design before = fit.design().encode(from);
  const sf::Design after = fit.design().encode(to);
  const MatrixXd change = after.matrix() - before.matrix();
  const MatrixXd w = fit.weights()[0].matrix();
  const Index lags = fit.coefficients().size() - change.cols();
  const VectorXd own = change * at.head(change.cols()) + after.offset() - before.offset();
  const VectorXd lagged = change.rightCols(lags) * at.segment(change.cols(), lags);
  const double rho = fit.spatial_names().empty() ? 0.0 : at[fit.coefficients().size()];
  const MatrixXd drive = MatrixXd{own.asDiagonal()} + w * lagged.asDiagonal();
  const MatrixXd s = lattice::inverse(MatrixXd::Identity(20, 20) - rho * w) * drive / 20;
  return VectorXd{{s.trace(), s.sum() - s.trace(), s.sum()}};
}

void check_marginal(const sf::ArealFit& fit, const std::string& name, const sf::Column& from, const sf::Column& to,
                    const std::string& column, double step) {
  CAPTURE(name);
  const sf::Table before = test::areas().replace(column, from);
  const sf::Table after = test::areas().replace(column, to);
  VectorXd at(fit.full_covariance().rows());
  at << fit.coefficients(), fit.spatial_parameters();
  MatrixXd gradient(3, at.size());
  for (Index i = 0; i < at.size(); ++i) {
    const VectorXd d = 1e-5 * VectorXd::Unit(at.size(), i);
    gradient.col(i) =
        (dense_effects(fit, at + d, before, after) - dense_effects(fit, at - d, before, after)) / 2e-5 / step;
  }
  const VectorXd expected = dense_effects(fit, at, before, after) / step;
  const MatrixXd covariance = gradient * fit.full_covariance() * gradient.transpose();
  const auto [direct, indirect, total] = fit.marginal_impacts();
  const Index row = std::find(total.names.begin(), total.names.end(), name) - total.names.begin();
  REQUIRE(row < total.estimates.size());
  Index kind = 0;
  for (const sf::CoefficientTable& found : {direct, indirect, total}) {
    CHECK_THAT(found.estimates[row], WithinAbs(expected[kind], 1e-6));
    CHECK_THAT(found.standard_errors[row], WithinAbs(std::sqrt(covariance(kind, kind)), 1e-6));
    ++kind;
  }
}

}  // namespace

TEST_CASE("A variable in several terms has one marginal impact, and its columns warn", "[areal]") {
  const sf::SarLagFit fit = area_lag("y ~ x + I(x^2)");
  CHECK_THAT(fit.impacts().total.estimates[0], WithinAbs(-2.39131, 1e-5));
  CHECK_THAT(fit.impacts().warnings.at(0), test::says("'x' enters several"));
  const sf::Impacts marginal = fit.marginal_impacts();
  REQUIRE(marginal.total.names == std::vector<std::string>{"x"});
  CHECK_THAT(marginal.direct.estimates[0], WithinAbs(1.44895, 1e-5));
  CHECK_THAT(marginal.total.estimates[0], WithinAbs(4.12867, 1e-5));
  const sf::Impacts orthogonal = area_lag("y ~ poly(x, 2)").marginal_impacts();
  CHECK_THAT(orthogonal.total.standard_errors[0], WithinRel(marginal.total.standard_errors[0], 1e-6));
  CHECK(area_lag("y ~ log(x) + zone").impacts().warnings.empty());
  CHECK(area_lag("y ~ sqrt(abs(x) - min(x))").marginal_impacts().warnings.size() == 1);
}

TEST_CASE("Marginal impacts are those by column where each variable has its own", "[areal]") {
  const sf::Design plain{"y ~ x + zone + floor(pop/7) + I(z > 0)", test::areas()};
  for (const sf::Design& design : {plain, sf::Design{plain.response(), plain.matrix()}}) {
    const sf::SarLagFit fit = sf::SarLag{design, area_weights(sf::Style::Binary), {.durbin = true}}.fit();
    const sf::Table expected = fit.impacts().to_table();
    const sf::Table found = fit.marginal_impacts().to_table();
    REQUIRE(found.labels("term") == expected.labels("term"));
    for (Index j = 1; j < found.cols(); ++j) {
      CHECK(test::relative_error(found.column(j).numbers(), expected.column(j).numbers()) < 1e-6);
    }
  }
  const sf::SarLagFit stepped = area_lag("y ~ x + ifelse(x >= 8, 1, 0)");  // One x is 8.
  CHECK(test::relative_error(stepped.marginal_impacts().total.estimates, stepped.impacts().total.estimates) < 1e-9);
}

TEST_CASE("Marginal impacts match dense differences", "[areal]") {
  const sf::Table table = test::areas();
  const sf::Design design{"y ~ ns(x, 2) + log(pop) + I(urban * x) + C(zone, sum):z + offset(sqrt(x))", table};
  sf::RandomStream random{3};
  const sf::Weights directed_links{test::random_links(20, false, random), sf::Style::Row};
  const auto same = [](const char* label) { return sf::Column{std::vector<std::string>(20, label)}; };
  for (const sf::ArealFit& fit :
       std::vector<sf::ArealFit>{sf::SarLag{design, area_weights(), {.durbin = true}}.fit(),
                                 sf::SarLag{design, directed_links}.fit(), sf::Slx{design, directed_links}.fit()}) {
    CAPTURE(fit.title());
    for (const std::string name : {"x", "pop", "z"}) {
      const VectorXd half = VectorXd::Constant(20, 5e-4);
      check_marginal(fit, name, sf::Column{table.numbers(name) - half}, sf::Column{table.numbers(name) + half}, name,
                     1e-3);
    }
    check_marginal(fit, "urbanTRUE", same("FALSE"), same("TRUE"), "urban", 1.0);
    check_marginal(fit, "C(zone, sum)plain", same("coast"), same("plain"), "zone", 1.0);
  }
}

TEST_CASE("Fits have R squared or a named pseudo R squared", "[areal]") {
  const sf::Table table = test::areas();
  const sf::LinearFit ols = sf::Ols{{"y ~ x", table}}.fit();
  CHECK_THAT(ols.r_squared(), WithinAbs(0.633820, 1e-6));
  CHECK_THAT(summarise(ols).to_table().numbers("adjusted_r_squared")[0], WithinAbs(0.613477, 1e-6));
  const sf::SarLagFit lag = area_lag("y ~ x");
  CHECK_THAT(summarise(lag).to_table().numbers("nagelkerke_r_squared")[0], WithinAbs(0.840608, 1e-6));
  CHECK_THAT(lag.pseudo_r_squared(sf::PseudoRSquared::Correlation), WithinAbs(0.867210, 1e-6));
  CHECK_THROWS_WITH(lag.r_squared(), test::says("pseudo_r_squared"));

  const sf::ArealOptions weighted{.precision_weights = table.numbers("pop"), .missing = sf::Missing::Exclude};
  const sf::LinearFit full = sf::Ols{{"gap ~ y + offset(z)", table}, weighted}.fit();
  CHECK_THAT(full.r_squared(),
             WithinAbs(1.0 - full.sse() / sf::Ols({"gap ~ offset(z)", table}, weighted).fit().sse(), 1e-12));
  CHECK_THAT(full.pseudo_r_squared(), WithinAbs(full.r_squared(), 1e-12));
  const sf::LinearFit gappy = sf::Ols{{"gap ~ y", table}, {.missing = sf::Missing::Exclude}}.fit();
  CHECK_THAT(gappy.pseudo_r_squared(sf::PseudoRSquared::Correlation), WithinAbs(gappy.r_squared(), 1e-12));
  CHECK_THAT((sf::Ols{{"y ~ x", table}, {.absorb = "zone"}}.fit().adjusted_r_squared()),
             WithinAbs(sf::Ols({"y ~ x + zone", table}).fit().adjusted_r_squared(), 1e-12));
  const sf::LinearFit through_origin = sf::Ols{{"y ~ 0 + x", table}}.fit();
  CHECK_THAT(through_origin.r_squared(),
             WithinAbs(1.0 - through_origin.sse() / table.numbers("y").squaredNorm(), 1e-12));
}

TEST_CASE("Omit drops a row for any column that the fit uses, whatever else the row holds", "[areal]") {
  const sf::Design design{"y ~ x", test::areas()};
  const VectorXd gap = test::areas_with("pop", 6, sf::detail::nan).numbers("pop");
  const sf::SarErrorFit fit =
      sf::SarError{design, area_weights(), {.precision_weights = gap, .missing = sf::Missing::Omit}}.fit();
  CHECK_THAT(fit.lambda(), WithinAbs(0.861715, 1e-6));
  CHECK(fit.omitted_rows() == std::vector<Index>{6});
  CHECK(std::isnan(sf::Ols{design, {.variance_weights = gap, .missing = sf::Missing::Exclude}}.fit().fitted()[6]));
  CHECK_THROWS_WITH((sf::Ols{design, {.precision_weights = gap}}), test::says("row 6") && test::says("Missing::Omit"));

  const sf::Table unpeopled = test::areas_with("y", 6, sf::detail::nan, test::areas_with("pop", 6, 0.0));
  CHECK_THAT(area_lag("y ~ x + log(pop)", {.missing = sf::Missing::Omit}, unpeopled).rho(), WithinAbs(0.618668, 1e-6));
}

TEST_CASE("Omit drops a row without a cluster or a site, and an islet without data", "[areal]") {
  const sf::Table table = test::areas();
  const sf::Design design{"y ~ x", table};
  const std::vector<Index> gaps{2, 7, 14};
  for (const sf::Inference& inference :
       {sf::Inference{sf::Clustered{"gap"}}, sf::Inference{sf::Hac{sf::Sites{table, "gap", "z"}, 2.0}}}) {
    CHECK(sf::Ols{design, {.missing = sf::Missing::Omit, .inference = inference}}.fit().omitted_rows() == gaps);
    CHECK(sf::TwoStage{design, area_weights(), {.missing = sf::Missing::Omit, .inference = inference}}
              .fit()
              .omitted_rows() == gaps);
  }

  std::vector<Index> rows = design.complete_rows();
  rows.push_back(0);
  const sf::Design with_islet{"y ~ x", test::areas_with("y", 20, sf::detail::nan, table.select(rows))};
  MatrixXd links = MatrixXd::Zero(21, 21);
  links.topLeftCorner(20, 20) = area_weights(sf::Style::Binary).matrix();
  const sf::Weights w{sf::Neighbours{links}.omitting(with_islet.incomplete_rows()), sf::Style::Row};
  CHECK_THAT((sf::SarLag{with_islet, w, {.missing = sf::Missing::Omit}}.fit().rho()), WithinAbs(0.667777, 1e-6));
}

TEST_CASE("A fit by instruments has marginal impacts and doubts too", "[areal]") {
  const auto fit = [](const char* formula, const sf::Table& table) {
    return sf::TwoStage{{formula, table}, area_weights(), {.endogenous = "z", .instruments = "pop"}}.fit();
  };
  const sf::Impacts raw = fit("y ~ x + I(x^2)", test::areas()).marginal_impacts();
  const sf::Impacts orthogonal = fit("y ~ poly(x, 2)", test::areas()).marginal_impacts();
  REQUIRE(raw.total.names == std::vector<std::string>{"x", "z"});
  CHECK(test::relative_error(raw.direct.standard_errors, orthogonal.direct.standard_errors) < 1e-6);
  CHECK_THAT(raw.total.estimates[1],
             WithinRel(fit("y ~ x + I(x^2)", test::areas()).impacts().total.estimates[2], 1e-6));
  CHECK_THAT(fit("y ~ x", test::areas_with("pop", 3, -9999)).warnings().at(0), test::says("'pop' is -9999"));
}

TEST_CASE("Durbin terms are chosen as in R, and never repeat the constant", "[areal]") {
  CHECK_THAT(area_lag("y ~ log(x, 2) + z", {.durbin = {"log(x, 2)"}}).rho(), WithinAbs(0.503327, 1e-6));
  for (const std::string terms : {"x + z", "~ z + x", "x,z", ". - pop"}) {
    CHECK_THAT(area_lag("y ~ x + z + pop", {.durbin = {terms}}).rho(), WithinAbs(0.739868, 1e-6));
  }
  CHECK(area_lag("y ~ x * z + pop", {.durbin = {"z * x"}}).coefficient_names().back() == "lag.x:z");
  CHECK_THROWS_WITH(area_lag("y ~ x + z", {.durbin = {"x * z"}}), test::says("no term 'x:z'"));
  for (const char* formula :
       {"y ~ zone + x", "y ~ 0 + zone + x",
        "y ~ 0 + x + I(1 * (zone == 'coast')) + I(2 * (zone == 'hills')) + I(1 * (zone == 'plain'))"}) {
    const sf::SarLagFit fit = area_lag(formula, {.durbin = true});
    CHECK_THAT(fit.rho(), WithinAbs(0.752863, 1e-6));
    CHECK_THAT(fit.log_likelihood(), WithinAbs(-25.3608, 1e-4));
  }
}

TEST_CASE("Row-standardised CAR counts the neighbours among the rows used, and says so", "[areal]") {
  const sf::CarFit fit = sf::Car{{"y ~ x", test::areas()}, area_weights()}.fit();
  CHECK_THAT(fit.lambda(), WithinAbs(0.940855, 1e-6));
  CHECK_THAT(fit.log_likelihood(), WithinAbs(-33.2649, 1e-4));
  CHECK(summarise(fit).description.back().label == "Precisions");
  const sf::Table gappy = test::areas_with("y", 1, sf::detail::nan);
  const sf::CarFit rest = sf::Car{{"y ~ x", gappy}, area_weights(), {.missing = sf::Missing::Omit}}.fit();
  CHECK_THAT(rest.precision_weights()[0], WithinAbs(1.0, 1e-12));
  CHECK_THAT(rest.predict_missing().standard_error[0], WithinRel(std::sqrt(rest.sigma2() / 3.0), 1e-9));
}

TEST_CASE("A fit repeats the doubts about its columns and its case weights", "[areal]") {
  CHECK_THAT(area_lag("y ~ x", {}, test::areas_with("x", 3, -9999)).warnings().at(0), test::says("no data"));
  const sf::ArealOptions coded{.precision_weights = test::areas_with("pop", 3, 99999).numbers("pop")};
  CHECK_THAT((sf::Ols{{"y ~ x", test::areas()}, coded}.fit().warnings().at(0)), test::says("case weight"));
  CHECK_THAT(sf::Sites(test::areas_with("x", 3, -9999), "x", "z").warnings().at(0), test::says("no data"));
  CHECK(area_lag("y ~ x + zone + urban").warnings().empty());
}
