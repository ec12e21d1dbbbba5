#include <algorithm>
#include <cmath>
#include <vector>

#include "brute_force.hpp"

namespace neighbour_kriging_test {

/// The mean and the standard error of row i from the `size` rows of `pool` that score highest, by the formula.
Eigen::RowVector2d from_best(const sf::GeostatFit& fit, const sf::Design& design, const MatrixXd& sigma,
                             const MatrixXd& score, std::vector<Index> pool, Index i, Index size) {
  std::erase_if(pool, [i](Index j) { return i % 2 != j % 2; });  // another region
  std::sort(pool.begin(), pool.end(), [&](Index a, Index b) { return score(i, a) > score(i, b); });
  pool.resize(std::min(size, std::ssize(pool)));
  const VectorXd c = sigma(pool, i);
  const VectorXd weights = exact::inverse(sigma(pool, pool)) * c;
  const MatrixXd x = design.matrix()(pool, exact::rows_from(0, design.cols()));
  const VectorXd q = design.matrix().row(i).transpose() - x.transpose() * weights;
  const VectorXd y = design.response()(pool) - design.offset()(pool);
  return {design.offset()[i] + q.dot(fit.coefficients()) + weights.dot(y),
          std::sqrt(sigma(i, i) - weights.dot(c) + q.dot(fit.covariance() * q))};
}

MatrixXd both(const sf::Prediction& prediction) {
  MatrixXd columns(prediction.mean.size(), 2);
  columns << prediction.mean, prediction.standard_error;
  return columns;
}

TEST_CASE("kriging and cross-validation from neighbours follow the formula", "[neighbour kriging]") {
  const sf::NeighbourRule rule = GENERATE(sf::NeighbourRule::Distance, sf::NeighbourRule::Covariance);
  const double slope_variance = GENERATE(0.0, 0.2);  // with a slope, the rule by covariance scans all rows
  const Index size = GENERATE(9, 70);                // the second is more than a region has
  CAPTURE(rule, slope_variance, size);
  constexpr Index n = 130;
  const sf::Table data = exact::survey(n + 21);
  const std::string formula = "z ~ depth + offset(base)";
  sf::GeostatOptions options{
      .known = {2.0, 0.3, 25.0, {}, 0.6, 0.5, {{"farm", 0.9}}}, .random = "~ farm", .partition = "region"};
  if (slope_variance > 0.0) {
    options.random = "~ (depth | farm)";
    options.known.random["depth | farm"] = slope_variance;
  }
  const sf::GeostatFit fit = exact::fit(data.select(exact::rows_from(0, n)), options, formula);
  const sf::Design design{formula, data};
  const MatrixXd sigma = exact::covariance(data, {2.0, 0.3, 25.0, 0.5, 0.6, 0.5, {0.9, slope_variance}}, true);
  const MatrixXd score =
      rule == sf::NeighbourRule::Covariance ? sigma : exact::covariance(data, {1.0, 0.0, 25.0, 0.5, 0.6, 0.5});

  const MatrixXd kriged = both(fit.predict(data.select(exact::rows_from(n, n + 21)), {.neighbourhood = {rule, size}}));
  for (Index i = n; i < n + 21; i += 2) {
    REQUIRE(test::max_error(kriged.row(i - n), from_best(fit, design, sigma, score, exact::rows_from(0, n), i, size)) <
            1e-10);
  }
  for (const Index folds : {3, 100, 130}) {
    const sf::CrossValidation validated = fit.cross_validate({.folds = folds, .neighbourhood = {rule, size}});
    for (Index i = 0; i < n; i += size / 2) {
      std::vector<Index> pool = exact::rows_from(0, n);
      std::erase_if(pool, [&](Index j) { return validated.fold[j] == validated.fold[i]; });
      REQUIRE(test::max_error(both(validated.prediction).row(i), from_best(fit, design, sigma, score, pool, i, size)) <
              1e-10);
    }
  }
}

TEST_CASE("without a nugget, neighbours return the datum at an observed site", "[neighbour kriging]") {
  const sf::Table data = exact::survey(60);
  const sf::GeostatFit fit = exact::fit(data, {.known = {2.0, 0.0, 15.0}});
  const sf::Prediction again = fit.predict(data, {.neighbourhood = {sf::NeighbourRule::Distance, 10}});
  CHECK(test::max_error(again.mean, data.numbers("z")) < 1e-10);
  CHECK(again.standard_error.minCoeff() >= 0.0);
  CHECK(again.standard_error.maxCoeff() < 1e-6);
}

TEST_CASE("a target in a new partition gets the trend", "[neighbour kriging]") {
  const sf::Table data = exact::survey(60);
  const sf::GeostatFit fit = exact::fit(data, {.known = {2.0, 0.3, 15.0}, .partition = "region"});
  const sf::Table stranger = exact::with(data.select({0}), "region", VectorXd::Ones(1));
  for (const auto rule : {sf::NeighbourRule::Distance, sf::NeighbourRule::Covariance}) {
    CHECK(test::max_error(both(fit.predict(stranger, {.neighbourhood = {rule, 10}})), both(fit.predict(stranger))) <
          1e-12);
  }
}

TEST_CASE("kriging from neighbours is the same on any threads, and can be cancelled", "[neighbour kriging]") {
  const sf::GeostatFit fit = exact::fit(exact::survey(60), {.known = {2.0, 0.3, 15.0}}, "z ~ 1");
  const sf::Sites sites{30.0 * sf::RandomStream{}.normal_matrix(2500, 2)};
  const auto krige = [&](int threads, const sf::ProgressCallback& progress) {
    const test::Threads scope{threads};
    return both(fit.predict(MatrixXd::Ones(2500, 1), sites,
                            {.neighbourhood = {sf::NeighbourRule::Distance, 6}, .progress = progress}));
  };
  Index done = 0;
  CHECK(krige(3, [&done](const sf::Progress& progress) { return (done = progress.done) > 0; }) == krige(1, {}));
  CHECK(done == 2500);
  CHECK_THROWS_AS(krige(3, [](const sf::Progress&) { return false; }), sf::Cancelled);
}

}  // namespace neighbour_kriging_test
