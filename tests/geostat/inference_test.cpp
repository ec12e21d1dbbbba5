#include <cmath>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

#include "brute_force.hpp"

namespace inference_test {

using sf::Covariance;
using sf::Estimation;
using test::max_error;
using test::relative_error;
using test::says;

TEST_CASE("the Baltimore fit agrees with spmodel run to a tight tolerance", "[geostat]") {
  // spmodel 0.11.1: splm(log(PRICE) ~ NBATH + AGE + log(SQFT), d, "exponential", X, Y, control = list(reltol = 1e-14))
  const sf::Table data = sf::read_csv(test::data_path("baltimore.csv"));
  const sf::Design design{"log(PRICE) ~ NBATH + AGE + log(SQFT)", data};
  const sf::GeostatFit fit = sf::Geostat{design, {data, "X", "Y"}, {.search = {.tolerance = 1e-10}}}.fit();
  CHECK_THAT(fit.log_likelihood(), WithinAbs(-116.6101847308, 1e-8));
  CHECK_THAT(fit.aic(), WithinAbs(239.2203694616, 1e-7));
  CHECK(max_error(fit.coefficients(), Eigen::Vector4d{3.29675101, 0.21186185, -0.00090631, 0.16513709}) < 1e-5);
  CHECK(max_error(fit.standard_errors(), Eigen::Vector4d{0.43230390, 0.05338634, 0.00181489, 0.08357063}) < 1e-4);
  CHECK_THAT(fit.parameters().partial_sill, WithinRel(0.3044044, 1e-3));
  CHECK_THAT(fit.parameters().nugget, WithinRel(0.1168200, 1e-4));
  CHECK_THAT(fit.parameters().range, WithinRel(74.73984, 1e-3));
  CHECK_THAT(fit.pseudo_r_squared(), WithinAbs(0.1509236, 1e-6));
  CHECK(fit.warnings().empty());
  const sf::Prediction house =
      fit.predict(Eigen::RowVector4d{1.0, 2.0, 20.0, std::log(15.0)}, sf::Sites{Eigen::RowVector2d{900.0, 550.0}});
  CHECK_THAT(house.mean[0], WithinAbs(3.5323209, 1e-5));
  CHECK_THAT(house.standard_error[0], WithinAbs(0.3785262, 1e-5));
}

TEST_CASE("a fit at known parameters agrees with the textbook formulas", "[geostat]") {
  const Estimation method = GENERATE(Estimation::Reml, Estimation::Ml);
  const std::string formula = GENERATE("z ~ depth + soil + offset(base)", "z ~ depth - 1");
  const Index n = 50;
  const sf::Table data = exact::survey(n);
  const sf::GeostatFit fit = exact::fit(data,
                                        {.method = method,
                                         .known = {2.0, 0.3, 20.0, {}, 0.7, 0.4, {{"farm", 0.5}, {"depth|farm", 0.2}}},
                                         .random = "~ (depth | farm)",
                                         .partition = "region"},
                                        formula);
  const MatrixXd sigma = exact::covariance(data, {2.0, 0.3, 20.0, 0.5, 0.7, 0.4, {0.5, 0.2}}, true);
  const MatrixXd& x = fit.design().matrix();
  const VectorXd y = data.numbers("z") - fit.design().offset();
  const exact::Gls gls{sigma, x, y};
  const auto p = static_cast<double>(x.cols());

  CHECK(max_error(fit.covariance_matrix(), sigma) < 1e-13);
  CHECK(relative_error(fit.coefficients(), gls.coefficients) < 1e-11);
  CHECK(relative_error(fit.covariance(), gls.covariance) < 1e-11);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(method == Estimation::Ml ? gls.ml : gls.reml, 1e-10));
  CHECK_THAT(fit.bic(), WithinAbs(fit.loss() + (method == Estimation::Ml ? p * std::log(n) : 0.0), 1e-10));
  CHECK(fit.search().termination == sf::Termination::NotNeeded);

  const double unexplained = gls.deviance / exact::Gls{sigma, MatrixXd::Ones(n, 1), y}.deviance;
  CHECK_THAT(fit.pseudo_r_squared(), WithinAbs(1.0 - unexplained, 1e-10));
  CHECK_THAT(fit.adjusted_pseudo_r_squared(), WithinAbs(1.0 - unexplained * (p > 1 ? n - 1 : n) / (n - p), 1e-10));
  CHECK(max_error(fit.variance_components().numbers("proportion").tail(4),
                  unexplained * Eigen::Vector4d{2.0, 0.3, 0.5, 0.2} / 3.0) < 1e-10);

  const VectorXd alpha = gls.precision * gls.residuals;
  CHECK(max_error(fit.fitted(), data.numbers("z") - gls.residuals) < 1e-11);
  CHECK(max_error(fit.fitted(sf::Component::Nugget), 0.3 * alpha) < 1e-11);
  CHECK(max_error(fit.fitted(sf::Component::Spatial),
                  exact::covariance(data, {2.0, 0.0, 20.0, 0.5, 0.7, 0.4}, true) * alpha) < 1e-11);
  CHECK(max_error(fit.fitted(sf::Component::Random), exact::covariance(data, {.random = {0.5, 0.2}}, true) * alpha) <
        1e-11);
  VectorXd slopes = VectorXd::Zero(7);  // each farm spans both regions
  for (Index i = 0; i < n; ++i) slopes[i % 7] += 0.2 * data.numbers("depth")[i] * alpha[i] / 2.0;
  CHECK(fit.random_effects()[1].term == "depth | farm");
  CHECK(max_error(fit.random_effects()[1].effects, slopes) < 1e-11);

  const sf::detail::SymmetricEigen eigen = sf::detail::symmetric_eigen(gls.precision);
  const MatrixXd root = eigen.vectors * eigen.values.cwiseSqrt().asDiagonal() * eigen.vectors.transpose();
  const Eigen::ArrayXd leverage = MatrixXd{root * x * gls.covariance * x.transpose() * root}.diagonal();
  const Eigen::ArrayXd standardised = (root * gls.residuals).array() / (1.0 - leverage).sqrt();
  const sf::Table rows = fit.diagnostics();
  CHECK(max_error(rows.numbers("pearson"), root * gls.residuals) < 1e-10);
  CHECK(max_error(rows.numbers("leverage"), leverage.matrix()) < 1e-10);
  CHECK(max_error(rows.numbers("standardised"), standardised.matrix()) < 1e-10);
  CHECK(max_error(rows.numbers("cooks_distance"),
                  (standardised.square() * leverage / (p * (1.0 - leverage))).matrix()) < 1e-10);
}

TEST_CASE("Wald tests of terms and contrasts are quadratic forms in the coefficients", "[geostat]") {
  const sf::GeostatFit fit = exact::fit(exact::survey(50));
  const VectorXd soil = fit.coefficients().tail(2);
  const sf::TestResult term = fit.anova().back();
  CHECK(term.name == "soil");
  CHECK_THAT(term.statistic,
             WithinRel(soil.dot(exact::inverse(fit.covariance().bottomRightCorner(2, 2)) * soil), 1e-10));
  CHECK_THAT(term.p_value, WithinRel(std::exp(-0.5 * term.statistic), 1e-10));
  CHECK_THAT(fit.contrast_test(MatrixXd{{0, 0, 1, 1}, {0, 0, 1, -2}}).statistic, WithinRel(term.statistic, 1e-10));
  CHECK_THROWS_WITH(fit.contrast_test(MatrixXd{{0, 0, 1, 1}, {0, 0, 2, 2}}), says("row 1"));
  CHECK_THROWS_WITH(fit.contrast_test(MatrixXd{{0, 1}}), says("4 coefficients"));
}

TEST_CASE("the standard errors of the parameters come from the average information", "[geostat]") {
  const sf::Table data = exact::survey(90);
  const sf::GeostatFit fit = exact::fit(data);
  const sf::CovarianceParameters& at = fit.parameters();
  const MatrixXd& x = fit.design().matrix();
  const exact::Gls gls{exact::covariance(data, at), x, data.numbers("z")};
  const MatrixXd projection = gls.precision - gls.precision * x * gls.covariance * x.transpose() * gls.precision;
  const VectorXd alpha = gls.precision * gls.residuals;
  const auto moved = [&](double step) {
    return exact::covariance(data, {at.partial_sill, at.nugget, at.range + step});
  };
  MatrixXd w(90, 3);
  w << exact::covariance(data, {1.0, 0.0, at.range}) * alpha, alpha, (moved(1e-4) - moved(-1e-4)) * alpha / 2e-4;
  const VectorXd expected = exact::inverse(0.5 * w.transpose() * projection * w).diagonal().cwiseSqrt();
  CHECK(max_error(fit.parameter_table().numbers("standard_error").cwiseQuotient(expected), VectorXd::Ones(3)) < 1e-6);
}

TEST_CASE("without spatial covariance the fit is ordinary least squares", "[geostat]") {
  const sf::Table data = exact::survey(40);
  const sf::GeostatFit fit = exact::fit(data, {.covariance = Covariance::None});
  const exact::Gls ols{MatrixXd::Identity(40, 40), fit.design().matrix(), data.numbers("z")};
  CHECK(fit.estimated_parameters() == 1);
  CHECK_THAT(fit.parameters().nugget, WithinRel(ols.deviance / 36.0, 1e-12));
  CHECK_THAT(fit.parameter_estimates()[0].standard_error,
             WithinRel(fit.parameters().nugget * std::sqrt(2.0 / 40.0), 1e-10));
  CHECK(relative_error(fit.covariance(), ols.covariance * fit.parameters().nugget) < 1e-12);
  CHECK(fit.fitted(sf::Component::Spatial).isZero(0.0));
}

TEST_CASE("sites on a sphere are correlated by their chords", "[geostat]") {
  const MatrixXd degrees{{179.0, 0.0}, {-179.0, 0.0}, {0.0, 90.0}, {30.0, -40.0}};
  const sf::Design design{Eigen::Vector4d{1.0, 2.0, 0.0, 5.0}, MatrixXd::Ones(4, 1)};
  const sf::Sites sites{degrees, sf::Sphere{1.0}};
  const sf::GeostatFit fit = sf::Geostat{design, sites, {.known = {1.0, 0.1, 0.5}}}.fit();
  CHECK_THAT(fit.covariance_matrix()(0, 1), WithinAbs(std::exp(-4.0 * std::sin(std::acos(-1.0) / 180.0)), 1e-14));
  CHECK_THAT(fit.covariance_matrix()(0, 2), WithinAbs(std::exp(-2.0 * std::sqrt(2.0)), 1e-14));
  CHECK_THROWS_WITH(fit.predict(design.matrix(), sf::Sites{degrees}), says("sphere"));
  CHECK_THROWS_WITH((sf::Geostat{design, sites, {.covariance = Covariance::Circular}}),
                    says("dimension") && says("sphere"));
  CHECK_THROWS_WITH((sf::Geostat{design, sites, {.anisotropy = true}}), says("plane"));
}

TEST_CASE("fits are ranked and tested only if their likelihoods are comparable", "[geostat]") {
  const sf::Table data = exact::survey(70);
  const sf::Design design{"z ~ depth + soil", data};
  const sf::GeostatComparison ranked = sf::compare_covariances(
      design, {data, "x", "y"}, {Covariance::None, Covariance::Exponential, Covariance::Matern}, {}, sf::Ranking::Bic);
  const sf::GeostatFit& none = ranked.fits()[0];
  const sf::GeostatFit& exponential = ranked.fits()[1];
  const sf::Table table = ranked.to_table();
  CHECK(std::is_sorted(table.numbers("bic").begin(), table.numbers("bic").end()));
  CHECK(table.labels("covariance") == std::vector<std::string>{"exponential", "matern", "none"});
  CHECK(table.numbers("difference")[2] == none.bic() - ranked.best().bic());

  const sf::TestResult spatial = sf::likelihood_ratio_test(none, exponential);
  CHECK(spatial.df == 2);
  CHECK_THAT(spatial.statistic, WithinAbs(none.loss() - exponential.loss(), 1e-12));
  const sf::GeostatFit ml = exponential.with_options({.method = Estimation::Ml});
  CHECK(sf::likelihood_ratio_test(ml.with_formula("z ~ depth"), ml).df == 2);
  CHECK_THROWS_WITH(sf::likelihood_ratio_test(none.with_formula("z ~ depth"), exponential), says("REML"));
  CHECK_THROWS_WITH((sf::GeostatComparison{{ml, none}}), says("REML"));
  CHECK_THROWS_AS(sf::likelihood_ratio_test(none, exact::fit(data.select(exact::rows_from(1, 70)))),
                  sf::InvalidArgument);
  CHECK_THROWS_WITH(sf::compare_models(design, {data, "x", "y"}, {}), says("number of models"));
}

TEST_CASE("semivariogram fits are ranked only on the same sites", "[geostat]") {
  const sf::Table data = exact::survey(70);
  const sf::GeostatOptions options{.method = Estimation::SemivariogramWls};
  const sf::GeostatFit fit = exact::fit(data, options);
  CHECK(sf::GeostatComparison{{fit, fit}}.order() == std::vector<Index>{0, 1});
  const sf::GeostatFit stretched = exact::fit(exact::with(data, "x", 2 * data.numbers("x")), options);
  CHECK_THROWS_WITH((sf::GeostatComparison{{fit, stretched}}), says("sites"));
}

}  // namespace inference_test
