#include <algorithm>
#include <cmath>

#include "brute_force.hpp"

namespace kriging_test {

using exact::rows_from;
using sf::Predictand;
using test::max_error;
using test::says;

const sf::CovarianceParameters truth{2.0, 0.3, 20.0, 0.5, 0.7, 0.4, {0.5, 0.2}};
const char* const formula = "z ~ depth + soil + offset(base)";

sf::GeostatFit known_fit(const sf::Table& data) {
  return exact::fit(data,
                    {.known = {2.0, 0.3, 20.0, {}, 0.7, 0.4, {{"1 | farm", 0.5}, {"depth | farm", 0.2}}},
                     .random = "(depth | farm)",
                     .partition = "region"},
                    formula);
}

/// The last ten of 60 rows have no response, and some of them an unseen farm or region.
sf::Table survey_with_targets() {
  sf::Table data = exact::survey(60);
  VectorXd z = data.numbers("z");
  z.tail(10).setConstant(sf::detail::nan);
  std::vector<std::string> farm = data.labels("farm");
  std::vector<std::string> region = data.labels("region");
  farm[50] = farm[52] = region[59] = "new";
  farm[54] = "other";
  return exact::with(data, "z", z).replace("farm", sf::Column{farm}).replace("region", sf::Column{region});
}

TEST_CASE("point, block, signal and trend predictions agree with the textbook formulas", "[geostat]") {
  const sf::Table data = survey_with_targets();
  const sf::Design design{formula, data};
  const sf::GeostatFit fit = known_fit(data);
  const exact::Kriged expected =
      exact::krige(exact::covariance(data, truth, true), design, rows_from(0, 50), rows_from(50, 60));
  const VectorXd variances = expected.error_covariance.diagonal();
  const sf::Prediction points = fit.predict_missing();
  CHECK(fit.missing_rows() == rows_from(50, 60));
  CHECK(max_error(points.mean, expected.mean) < 1e-11);
  CHECK(max_error(points.standard_error, variances.cwiseSqrt()) < 1e-11);
  CHECK(max_error(points.to_table(0.9).numbers("upper"), points.mean + 1.6448536269514722 * points.standard_error) <
        1e-12);
  CHECK(fit.predict(data.select(rows_from(50, 60))).mean == points.mean);

  const sf::Prediction bare = fit.predict_missing({.standard_errors = false});
  CHECK(bare.mean == points.mean);
  CHECK_THROWS_WITH(bare.intervals(), says("no standard errors"));
  CHECK(max_error(fit.predict_missing({.predictand = Predictand::Signal}).standard_error,
                  (variances.array() - 0.3).sqrt().matrix()) < 1e-11);

  const MatrixXd x = design.matrix().bottomRows(10);
  const sf::Prediction trend = fit.predict_missing({.predictand = Predictand::Trend});
  CHECK(max_error(trend.mean, design.offset().tail(10) + x * fit.coefficients()) < 1e-11);
  CHECK(max_error(trend.standard_error, MatrixXd{x * fit.covariance() * x.transpose()}.diagonal().cwiseSqrt()) < 1e-11);

  const sf::Prediction block = fit.predict_missing({.block = true});
  CHECK_THAT(block.mean[0], WithinAbs(expected.mean.mean(), 1e-11));
  CHECK_THAT(block.standard_error[0], WithinAbs(std::sqrt(expected.error_covariance.mean()), 1e-11));
}

TEST_CASE("a block is kriged from the rows nearest to it, or most correlated with it", "[geostat]") {
  const sf::NeighbourRule rule = GENERATE(sf::NeighbourRule::Distance, sf::NeighbourRule::Covariance);
  const sf::Table data = survey_with_targets();
  const sf::GeostatFit fit = known_fit(data);
  const MatrixXd sigma = exact::covariance(data, truth, true);
  const VectorXd c = sigma.topRightCorner(50, 10).rowwise().mean();
  const MatrixXd distances = -exact::covariance(data, {1.0, 0.0, 100.0, 0.5, 0.7, 0.4}).array().log();
  const VectorXd remoteness =
      rule == sf::NeighbourRule::Distance ? VectorXd{distances.topRightCorner(50, 10).rowwise().mean()} : VectorXd{-c};
  std::vector<Index> used = rows_from(0, 50);
  std::sort(used.begin(), used.end(), [&](Index a, Index b) { return remoteness[a] < remoteness[b]; });
  used.resize(8);
  VectorXd weights = VectorXd::Zero(50);
  weights(used) = VectorXd{exact::inverse(sigma(used, used)) * VectorXd{c(used)}};
  const VectorXd x0 = sf::Design{formula, data}.matrix().bottomRows(10).colwise().mean();
  const VectorXd q = x0 - fit.design().matrix().transpose() * weights;

  const sf::Prediction block = fit.predict_missing({.block = true, .neighbourhood = {rule, 8}});
  CHECK_THAT(block.mean[0],
             WithinAbs(data.numbers("base").tail(10).mean() + x0.dot(fit.coefficients()) + weights.dot(fit.residuals()),
                       1e-11));
  const double variance = sigma.bottomRightCorner(10, 10).mean() - weights.dot(c) + q.dot(fit.covariance() * q);
  CHECK_THAT(block.standard_error[0], WithinAbs(std::sqrt(variance), 1e-11));
}

TEST_CASE("kriging at an observed site returns the datum only without a nugget", "[geostat]") {
  const sf::Table data = exact::survey(40);
  const sf::Prediction sharp = exact::fit(data, {.known = {.nugget = 0.0}}).predict(data);
  CHECK(max_error(sharp.mean, data.numbers("z")) < 1e-10);
  CHECK((sharp.standard_error.array() >= 0.0 && sharp.standard_error.array() < 1e-6).all());
  const sf::GeostatFit noisy = exact::fit(data, {.known = {.nugget = 0.5}});
  const sf::Prediction smooth = noisy.predict(data);
  CHECK(max_error(smooth.mean, data.numbers("z") - noisy.fitted(sf::Component::Nugget)) < 1e-10);
  CHECK(smooth.standard_error.minCoeff() > std::sqrt(0.5));
}

TEST_CASE("cross-validation equals kriging each fold from a fit without it", "[geostat]") {
  const auto options = GENERATE(sf::CrossValidationOptions{}, sf::CrossValidationOptions{.folds = 4},
                                sf::CrossValidationOptions{.folds = 5, .method = sf::FoldMethod::Spatial});
  const sf::Table data = exact::survey(36);
  const sf::GeostatFit fit = known_fit(data);
  const MatrixXd sigma = exact::covariance(data, truth, true);
  const sf::CrossValidation result = fit.cross_validate(options);
  VectorXd means = VectorXd::Zero(36);
  VectorXd errors = means;
  for (Index k = 0; k < options.folds.value_or(36); ++k) {
    std::vector<Index> inside;
    std::vector<Index> outside;
    for (Index i = 0; i < 36; ++i) (result.fold[i] == k ? inside : outside).push_back(i);
    REQUIRE(!inside.empty());
    const exact::Kriged expected = exact::krige(sigma, fit.design(), outside, inside);
    means(inside) = expected.mean;
    errors(inside) = expected.error_covariance.diagonal().cwiseSqrt();
  }
  CHECK(max_error(result.prediction.mean, means) < 1e-10);
  CHECK(max_error(result.prediction.standard_error, errors) < 1e-10);
  CHECK(fit.cross_validate({.index = result.fold}).prediction.mean == result.prediction.mean);
}

TEST_CASE("the statistics of a cross-validation follow their definitions", "[geostat]") {
  const sf::CrossValidation result{
      Eigen::Vector3d{1.0, 2.0, 6.0}, {Eigen::Vector3d{1.0, 3.0, 2.0}, Eigen::Vector3d::Ones()}, {0, 1, 2}};
  CHECK_THAT(result.bias(), WithinAbs(1.0, 1e-15));
  CHECK_THAT(result.root_mean_squared_error(), WithinAbs(std::sqrt(17.0 / 3.0), 1e-15));
  CHECK_THAT(result.squared_correlation(), WithinAbs(1.0 / 28.0, 1e-15));
  CHECK_THAT(result.coverage(), WithinAbs(2.0 / 3.0, 1e-15));
}

TEST_CASE("targets and folds that cannot be predicted are refused", "[geostat]") {
  sf::Table data = exact::survey(30);
  const sf::GeostatFit fit = known_fit(data);
  const VectorXd gaps = VectorXd::Constant(30, sf::detail::nan);
  CHECK(fit.predict_missing().mean.size() == 0);
  CHECK(fit.predict(data.select({})).mean.size() == 0);
  CHECK_THROWS_WITH(fit.predict_missing({.block = true}), says("at least one"));
  CHECK_THROWS_WITH(fit.predict(exact::with(data, "depth", gaps)), says("depth") && says("missing"));
  CHECK_THROWS_WITH(fit.predict(exact::with(data, "y", gaps)), says("missing"));
  CHECK_THROWS_WITH(fit.predict(fit.design().matrix(), fit.sites()), says("pass a Table"));
  CHECK_THROWS_WITH(fit.predict(data, {.neighbourhood = {.size = 0}}), says("neighbourhood.size"));
  CHECK_THROWS_AS(fit.predict(data, {.progress = [](const sf::Progress&) { return false; }}), sf::Cancelled);
  CHECK_THROWS_WITH(fit.cross_validate({.folds = 31}), says("folds"));
  CHECK_THROWS_WITH(fit.cross_validate({.index = std::vector<Index>(30, 4)}), says("number of folds"));

  std::vector<std::string> soil = data.labels("soil");
  soil[7] = "zinc";
  data.replace("soil", sf::Column{soil});
  CHECK_THROWS_WITH(fit.predict(data), says("zinc"));
  CHECK_THROWS_WITH(known_fit(data).cross_validate(), says("row 7") && says("soilzinc"));
}

}  // namespace kriging_test
