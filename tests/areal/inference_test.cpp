// What is asked of an areal fit afterwards, against dense brute force.
#include <algorithm>
#include <cmath>
#include <limits>

#include <spatialfit/inference/distributions.hpp>

#include "areal/dense_model.hpp"

namespace lattice {

static std::vector<Index> rows_other_than(const std::vector<Index>& rows) {
  std::vector<Index> others;
  for (Index i = 0; i < 42; ++i) {
    if (std::find(rows.begin(), rows.end(), i) == rows.end()) others.push_back(i);
  }
  return others;
}

/// The mean and the standard deviation of these rows given the others, as columns.
static MatrixXd conditional(const DenseModel& dense, const VectorXd& parameters, const std::vector<Index>& rows) {
  const std::vector<Index> known = rows_other_than(rows);
  const VectorXd mu = dense.mean(parameters);
  const MatrixXd s = dense.covariance(parameters);
  const MatrixXd gain = MatrixXd(s(rows, known)) * inverse(s(known, known));
  MatrixXd result(std::ssize(rows), 2);
  result.col(0) = mu(rows) + gain * VectorXd((dense.y - mu)(known));
  result.col(1) = MatrixXd(s(rows, rows) - gain * MatrixXd(s(known, rows))).diagonal().cwiseSqrt();
  return result;
}

TEST_CASE("Impacts are the traces and sums of the dense multiplier", "[areal]") {
  const sf::Table table = grid_table();
  for (const Specimen& specimen : specimens()) {
    CAPTURE(specimen.name);
    const sf::ArealFit fit = specimen.fit(table);
    const DenseModel dense = specimen.dense(table);
    const Index k = fit.coefficients().size();
    const auto effects = [&](const VectorXd& at, Index j) {
      MatrixXd s = at[j] * MatrixXd::Identity(42, 42);
      if (specimen.durbin && j == 1) s += at[3] * MatrixXd(specimen.weights[0].matrix());
      s = inverse(dense.a(at.tail(at.size() - k))) * s / 42;
      return Eigen::Vector3d{s.trace(), s.sum() - s.trace(), s.sum()};
    };
    const VectorXd at = parameters_of(fit).head(fit.parameter_count() - 1);
    const sf::Impacts impacts = fit.impacts();
    CHECK(impacts.total.names == std::vector<std::string>{"x1", "x2"});
    for (const Index j : {1, 2}) {
      MatrixXd gradient(3, at.size());
      for (Index i = 0; i < at.size(); ++i) {
        const VectorXd d = 1e-6 * VectorXd::Unit(at.size(), i);
        gradient.col(i) = (effects(at + d, j) - effects(at - d, j)) / 2e-6;
      }
      Index kind = 0;
      for (const sf::CoefficientTable& found : {impacts.direct, impacts.indirect, impacts.total}) {
        const VectorXd g = gradient.row(kind);
        CHECK_THAT(found.estimates[j - 1], WithinAbs(effects(at, j)[kind++], 1e-7));
        CHECK_THAT(found.standard_errors[j - 1], WithinAbs(std::sqrt(g.dot(fit.full_covariance() * g)), 1e-7));
      }
    }
  }
}

TEST_CASE("Durbin terms pair with their own columns", "[areal]") {
  sf::Table table = grid_table();
  std::vector<std::string> soil;
  for (Index i = 0; i < 42; ++i) soil.emplace_back(1, static_cast<char>('a' + i * i % 5 % 3 + i % 2));
  table.add("soil", soil);
  using Names = std::vector<std::string>;
  const auto names = [&](const char* formula, const sf::Weights& w, const sf::Durbin& durbin) {
    return sf::Slx{{formula, table}, w, {.durbin = durbin}}.fit().coefficient_names();
  };
  CHECK(names("y ~ x1", rook(), true) == Names{"(Intercept)", "x1", "lag.x1"});
  CHECK(names("y ~ x1", directed(), true) == Names{"(Intercept)", "x1", "lag.x1"});
  CHECK(names("y ~ x1", rook(sf::Style::Binary), {}) == Names{"(Intercept)", "x1", "lag.(Intercept)", "lag.x1"});
  CHECK(names("y ~ x1 - 1", rook(sf::Style::Binary), true) == Names{"x1", "lag.x1"});
  CHECK(names("y ~ x1", {rook().matrix(), sf::Style::Raw}, true) == Names{"(Intercept)", "x1", "lag.x1"});
  CHECK(names("y ~ x2 + x1 + soil", rook(), {"soil", "x2"}) ==
        Names{"(Intercept)", "x2", "x1", "soilb", "soilc", "lag.x2", "lag.soilb", "lag.soilc"});
  CHECK_THROWS_WITH(names("y ~ x1", rook(), {"x3"}), test::says("x3"));

  const sf::Weights binary = rook(sf::Style::Binary);
  for (const char* formula : {"y ~ x1 + x2", "y ~ x1 + x2 - 1"}) {
    const sf::LinearFit fit = sf::Slx{{formula, table}, binary}.fit();
    const VectorXd expected = fit.coefficients().tail(2) * binary.row_sums().mean();
    CHECK(test::max_error(fit.impacts().indirect.estimates, expected) < 1e-12);
  }
}

TEST_CASE("Profiles, their intervals and likelihood ratios match the dense likelihood", "[areal]") {
  const sf::Table table = grid_table();
  for (const Specimen& specimen : specimens()) {
    CAPTURE(specimen.name);
    const sf::ArealFit fit = specimen.fit(table);
    DenseModel dense = specimen.dense(table);
    const VectorXd& theta = fit.spatial_parameters();
    const double null = dense.profile(VectorXd::Zero(theta.size()));
    CHECK_THAT(fit.ols().log_likelihood(), WithinAbs(null, 1e-9));
    if (theta.size() > 0) {
      CHECK_THAT(fit.likelihood_ratio_test().statistic, WithinAbs(2 * (fit.log_likelihood() - null), 1e-8));
      CHECK_THAT(sf::likelihood_ratio_test(fit, fit.ols()).p_value,
                 WithinRel(fit.likelihood_ratio_test().p_value, 1e-9));
      const MatrixXd v = fit.full_covariance().bottomRightCorner(theta.size(), theta.size());
      CHECK_THAT(fit.wald_test().statistic, WithinRel(theta.dot(inverse(v) * theta), 1e-9));
      CHECK_THROWS_WITH(fit.profile(VectorXd::Constant(1, 50.0)), test::says("not feasible"));
    }
    for (Index j = 0; j < theta.size(); ++j) {
      const sf::Interval ends = fit.profile_interval(0.6, j);
      CHECK(ends.strictly_contains(theta[j]));
      const double cut = fit.log_likelihood() - std::pow(sf::critical_value(0.6), 2) / 2;
      VectorXd at = theta;
      at[j] = ends.lower;
      CHECK_THAT(dense.profile(dense.climb(at, j)), WithinAbs(cut, 1e-6));
      CHECK_THAT(fit.profile(VectorXd::Constant(1, ends.upper), j)[0], WithinAbs(cut, 1e-6));
    }
    const sf::DropOne dropped = fit.drop_one();
    dense.z = dense.z.leftCols(dense.z.cols() - 1).eval();
    CHECK(dropped.names.back() == fit.coefficient_names().back());
    CHECK_THAT(dropped.log_likelihoods.tail(1)[0], WithinAbs(dense.profile(dense.climb(theta)), 1e-7));
  }
}

TEST_CASE("Predictions are the conditional normal distribution", "[areal]") {
  const std::vector<Index> lost{8, 9, 17, 30};
  const std::vector<Index> kept = rows_other_than(lost);
  const sf::Table table = grid_table();
  VectorXd y = table.numbers("y");
  y(lost).setConstant(std::numeric_limits<double>::quiet_NaN());
  sf::Table gappy = table;
  gappy.replace("y", sf::Column{y});
  for (Specimen specimen : specimens()) {
    CAPTURE(specimen.name);
    for (sf::Weights& w : specimen.weights) w = {w.neighbours(), w.style(), sf::Islands::ZeroLag};
    const DenseModel dense = specimen.dense(table);
    const sf::ArealFit fit = specimen.fit(gappy, {.missing = sf::Missing::Exclude});
    const sf::ArealFit part = specimen.subset(kept).fit(table.select(kept));
    CHECK(fit.omitted_rows() == lost);
    CHECK(test::max_error(parameters_of(fit), parameters_of(part)) < 1e-9);
    CHECK(test::max_error(VectorXd(fit.fitted()(kept)), part.fitted()) < 1e-9);
    CHECK(VectorXd(fit.residuals()(lost)).array().isNaN().all());
    CHECK(specimen.fit(gappy, {.missing = sf::Missing::Omit}).residuals().size() == 38);
    CHECK(test::max_error(fit.with_response(y).coefficients(), fit.coefficients()) < 1e-6);

    const sf::ArealPrediction predicted = fit.predict_missing();
    const MatrixXd expected = conditional(dense, parameters_of(fit), lost);
    CHECK(predicted.rows == lost);
    CHECK(test::max_error(predicted.trend, VectorXd(dense.offset + dense.z * fit.coefficients())(lost)) < 1e-10);
    CHECK(test::max_error(predicted.reduced_form, dense.mean(parameters_of(fit))(lost)) < 1e-10);
    CHECK(test::max_error(predicted.mean, expected.col(0)) < 1e-10);
    CHECK(test::max_error(predicted.standard_error, expected.col(1)) < 1e-10);
    if (!specimen.weighted && specimen.weights.size() == 1) {
      CHECK(test::max_error(part.predict({"y ~ x1 + x2 + offset(o)", gappy}, specimen.weights[0]).mean,
                            predicted.mean) < 1e-9);
    }

    const sf::ArealFit whole = specimen.fit(table);
    const sf::ArealPrediction each = whole.leave_one_out();
    for (const Index i : {0, 20, 41}) {
      const MatrixXd alone = conditional(dense, parameters_of(whole), {i});
      CHECK_THAT(each.mean[i], WithinAbs(alone(0, 0), 1e-10));
      CHECK_THAT(each.standard_error[i], WithinAbs(alone(0, 1), 1e-10));
    }
  }
}

TEST_CASE("An error fit exposes its covariance", "[areal]") {
  const sf::Table table = grid_table();
  const sf::Design design{"y ~ x1 + x2 + offset(o)", table};
  const sf::ArealOptions options{.precision_weights = table.numbers("p")};
  const auto check = [&](const sf::ErrorFit& fit, Errors errors) {
    const MatrixXd s =
        Specimen{"error", false, errors, fit.weights(), false, true}.dense(table).covariance(parameters_of(fit));
    CHECK_THAT(fit.covariance_log_det(), WithinAbs(log_det(s), 1e-8));
    CHECK(test::max_error(s * fit.precision_product(design.response()), design.response()) < 1e-10);
  };
  check(sf::SarError{design, std::vector{rook(), directed()}, options}.fit(), Errors::Sar);
  check(sf::Car{design, rook(sf::Style::Binary), options}.fit(), Errors::Car);
  check(sf::Sma{design, rook(), options}.fit(), Errors::Sma);
}

TEST_CASE("The specification tests follow their formulas", "[areal]") {
  const sf::Table table = grid_table();
  const sf::Design design{"y ~ x1 + x2", table};
  const MatrixXd& z = design.matrix();
  const MatrixXd zt = z.transpose();
  const sf::Weights weights = directed(sf::Style::Raw);
  const MatrixXd w = weights.matrix();
  const MatrixXd identity = MatrixXd::Identity(42, 42);

  SECTION("Hausman") {
    const MatrixXd p = table.numbers("p").asDiagonal();
    const sf::SarErrorFit fit = sf::SarError{design, weights, {.precision_weights = table.numbers("p")}}.fit();
    const MatrixXd h = inverse(zt * p * z) * MatrixXd(zt * p);
    const MatrixXd spread = h * inverse(identity - fit.lambda() * w);
    const MatrixXd v = fit.sigma2() * MatrixXd(spread * inverse(p)) * MatrixXd(spread.transpose()) - fit.covariance();
    const VectorXd d = h * design.response() - fit.coefficients();
    CHECK_THAT(fit.hausman_test().statistic, WithinRel(d.dot(inverse(v) * d), 1e-8));
    CHECK(fit.hausman_test().df == 3);
  }
  SECTION("residual autocorrelation, always from the expected information") {
    const sf::SarLagFit fit = sf::SarLag{design, weights}.fit();
    const MatrixXd both = w + w.transpose();
    const double coupling = MatrixXd(both * w * inverse(identity - fit.rho() * w)).trace();
    const VectorXd e = fit.residuals();
    const double expected = std::pow(e.dot(w * e) / fit.sigma2(), 2) /
                            (MatrixXd(both * w).trace() - std::pow(coupling * fit.rho_standard_error(), 2));
    CHECK_THAT(fit.residual_autocorrelation_test().statistic, WithinRel(expected, 1e-9));
    const sf::SarLagFit observed = sf::SarLag{design, weights, {.information = sf::Information::Observed}}.fit();
    CHECK_THAT(observed.residual_autocorrelation_test().statistic, WithinRel(expected, 1e-9));
  }
  SECTION("Breusch-Pagan") {
    const sf::SacFit fit = sf::Sac{design, rook(), weights}.fit();
    MatrixXd x = (identity - fit.lambda() * w) * z;
    x.col(0).setOnes();
    const MatrixXd xt = x.transpose();
    const VectorXd g = fit.residuals().array().square() - fit.sigma2();
    const double explained = (x * (inverse(xt * x) * (xt * g))).squaredNorm();
    CHECK_THAT(fit.breusch_pagan_test().statistic, WithinRel(42 * explained / g.squaredNorm(), 1e-9));
    CHECK_THAT(fit.breusch_pagan_test(sf::BreuschPagan::Normal).statistic,
               WithinRel(explained / (2 * fit.sigma2() * fit.sigma2()), 1e-9));
    CHECK(fit.breusch_pagan_test().df == 2);
    CHECK_THROWS_WITH((sf::Ols{{"y ~ 1", table}}.fit().breusch_pagan_test()), test::says("no regressor"));
  }
}

}  // namespace lattice
