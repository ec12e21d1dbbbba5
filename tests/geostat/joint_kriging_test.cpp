#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/data_scale.hpp>
#include <spatialfit/geostat/detail/prediction/automatic_neighbourhood.hpp>
#include <spatialfit/geostat/detail/prediction/kriging_tiles.hpp>

#include "brute_force.hpp"

namespace joint_kriging_test {

namespace detail = sf::detail;
using test::max_error;
using test::says;

constexpr sf::Neighbourhood every_row{sf::NeighbourRule::All};

/// The root mean square gap between two predictions' means, and the largest between their standard errors, both in
/// units of the exact standard errors.
struct Gaps {
  Gaps(const sf::Prediction& found, const sf::Prediction& expected) {
    for (Index j = 0; j < expected.mean.size(); ++j) {
      means += detail::square((found.mean[j] - expected.mean[j]) / expected.standard_error[j]);
      errors = std::max(errors, std::abs(found.standard_error[j] / expected.standard_error[j] - 1.0));
    }
    means = std::sqrt(means / static_cast<double>(expected.mean.size()));
    REQUIRE(found.standard_error.allFinite());
  }
  double means = 0.0;
  double errors = 0.0;
};

sf::Table with_numbered_farms(const sf::Table& survey) {
  VectorXd farms(survey.rows());
  for (Index i = 0; i < farms.size(); ++i) farms[i] = static_cast<double>(i % 7);
  return exact::with(survey, "farm", farms);
}

/// Rows along four lines, on a smooth surface with this much noise.
sf::Table along_lines(Index n, double noise) {
  sf::RandomStream random{6};
  const VectorXd x = 100.0 * random.uniform_vector(n);
  VectorXd y(n);
  VectorXd z = noise * random.normal_vector(n);
  for (Index i = 0; i < n; ++i) {
    y[i] = 12.5 + 25.0 * static_cast<double>(i % 4);
    z[i] += 2.0 * std::sin(x[i] / 14.0 + y[i] / 20.0);
  }
  return sf::Table{}.add("x", x).add("y", y).add("z", z);
}

TEST_CASE("joint kriging with every point as a neighbour is exact kriging", "[joint kriging]") {
  const sf::Table survey = with_numbered_farms(exact::survey(60));
  std::vector<Index> rows = exact::rows_from(0, 45);
  for (const Index again : {3, 3, 8, 20}) rows.push_back(again);
  const sf::Table data = exact::with(survey.select(rows), "farm", survey.numbers("farm").head(49));
  VectorXd farms = survey.numbers("farm");
  farms[59] = 77.0;  // The data have no such farm.
  const sf::Table targets = exact::with(survey, "farm", farms).select({3, 3, 44, 50, 51, 52, 53, 58, 59});
  sf::GeostatOptions options{.known = {2.0, 0.3, 25.0, {}, 0.6, 0.5}};
  if (GENERATE(false, true)) {
    options.random = "~ (depth | farm)";
    options.known.random = {{"farm", 0.9}, {"depth | farm", 0.2}};
    options.partition = "region";
    if (GENERATE(false, true)) options = {.covariance = sf::Covariance::None, .random = "~ farm"};
  }
  const sf::GeostatFit fit = exact::fit(data, options, "z ~ depth + offset(base)");
  const sf::Predictand predictand = GENERATE(sf::Predictand::Observation, sf::Predictand::Signal);
  const sf::KrigingOptions joint{.predictand = predictand, .neighbourhood = {sf::NeighbourRule::Joint, 100}};
  const Gaps gaps{fit.predict(targets, joint), fit.predict(targets, {.predictand = predictand})};
  CHECK(gaps.means < 1e-7);
  CHECK(gaps.errors < 1e-4);  // The variances pass over the least influences.
}

TEST_CASE("between lines of sites, joint kriging is nearly exact where the nearest rows are not", "[joint kriging]") {
  const int kind = GENERATE(0, 1, 2);
  const std::vector<sf::GeostatOptions> models{{.covariance = sf::Covariance::Matern, .known = {2.0, 0.25, 30.0, 1.5}},
                                               {.covariance = sf::Covariance::Gaussian, .known = {2.0, 0.25, 25.0}},
                                               {.known = {2.0, 0.0, 40.0}}};
  CAPTURE(kind);
  const sf::GeostatFit fit = exact::fit(along_lines(400, kind == 2 ? 0.0 : 0.5), models[kind], "z ~ 1");
  const sf::Table targets = exact::survey(70, 2);
  const sf::Prediction expected = fit.predict(targets, {.neighbourhood = every_row});
  const Gaps joint{fit.predict(targets, {.neighbourhood = {sf::NeighbourRule::Joint, 30}}), expected};
  CHECK(joint.means < 0.05);
  CHECK(joint.errors < (kind == 1 ? 0.1 : 0.02));  // The incomplete factor suits an analytic field least.
  CHECK(Gaps(fit.predict(targets, {.neighbourhood = {sf::NeighbourRule::Distance, 30}}), expected).means > 0.15);

  const detail::FittedState& state = fit.field();
  const detail::CovarianceRows rows = state.targets(targets, sf::Sites{targets, "x", "y"}).rows;
  CHECK(detail::approximate_neighbourhood(state, state.picker(), rows, sf::Predictand::Observation, 30).rule ==
        sf::NeighbourRule::Joint);
}

TEST_CASE("joint kriging passes through data without a nugget, on any threads, and can be cancelled",
          "[joint kriging]") {
  const sf::Table data = exact::survey(80);
  const sf::GeostatFit fit = exact::fit(data, {.known = {2.0, 0.0, 15.0}});
  const auto krige = [&](int threads, const std::string& stop_at) {
    const test::Threads scope{threads};
    return fit.predict(data, {.neighbourhood = {sf::NeighbourRule::Joint, 10},
                              .progress = [&](const sf::Progress& now) { return now.stage != stop_at; }});
  };
  const sf::Prediction again = krige(1, "");
  CHECK(max_error(again.mean, data.numbers("z")) < 1e-5);
  CHECK(again.standard_error.maxCoeff() < 1e-4);
  CHECK(krige(3, "").mean == again.mean);
  CHECK(krige(3, "").standard_error == again.standard_error);
  for (const char* stage :
       {"finding neighbours", "conditioning the field", "adding the data", "solving for the means", "kriging"})
    CHECK_THROWS_WITH(krige(1, stage), says(stage) && says("cancelled"));
  CHECK_THROWS_WITH(fit.predict(data, {.block = true, .neighbourhood = {sf::NeighbourRule::Joint}}), says("block"));
}

TEST_CASE("tiles hold every target once, with the sites around it", "[joint kriging]") {
  sf::RandomStream random{8};
  const MatrixXd sites = random.uniform_vector(12'000).reshaped(6000, 2);
  const MatrixXd targets = random.uniform_vector(600).reshaped(300, 2);
  const std::vector<detail::KrigingTile> tiles = detail::cut_into_tiles(sites, targets, 5000);
  CHECK(tiles.size() > 1);
  std::vector<Index> seen;
  for (const detail::KrigingTile& tile : tiles) {
    CHECK(tile.sites.size() + tile.targets.size() <= 5000);
    seen.insert(seen.end(), tile.targets.begin(), tile.targets.end());
    for (Index i = 0; i < sites.rows(); ++i) {
      if (std::binary_search(tile.sites.begin(), tile.sites.end(), i)) continue;
      double nearest = 1.0;
      for (const Index j : tile.targets)
        nearest = std::min(nearest, std::hypot(sites(i, 0) - targets(j, 0), sites(i, 1) - targets(j, 1)));
      if (nearest < 0.15) FAIL("a tile lacks site " << i);  // About 400 sites lie within that distance.
    }
  }
  std::sort(seen.begin(), seen.end());
  CHECK(seen == exact::rows_from(0, 300));
}

TEST_CASE("exact kriging is the default only while the targets are few enough", "[joint kriging]") {
  const auto is_cheap = [](Index rows, Index targets) {
    const sf::GeostatOptions options{.known = {2.0, 0.25, 30.0}, .approximation = sf::Vecchia{2}};
    return detail::exact_kriging_is_cheap(exact::fit(along_lines(rows, 0.5), options, "z ~ 1").field(), targets);
  };
  CHECK(is_cheap(5000, 1000));
  CHECK_FALSE(is_cheap(5000, 22'500));
  CHECK(is_cheap(2000, 10'000));
  CHECK(is_cheap(500, 10'000'000));
}

TEST_CASE("joint cross-validation estimates the group effects without the fold", "[joint kriging]") {
  const sf::Table data = exact::survey(70);
  const sf::CovarianceValues known{2.0, 0.3, 15.0, {}, {}, {}, {{"farm", 0.9}}};
  const sf::GeostatFit whole = exact::fit(data, {.known = known, .random = "~ farm"}, "z ~ 0 + offset(base)");
  const sf::GeostatFit pooled = whole.with_options(
      {.known = known, .random = "~ farm", .approximation = sf::Vecchia{.neighbours = 69, .pooled = true}});
  for (const Index folds : {4, 70}) {
    const sf::CrossValidation found =
        pooled.cross_validate({.folds = folds, .neighbourhood = {sf::NeighbourRule::Joint, 69}});
    const Gaps gaps{found.prediction, whole.cross_validate({.folds = folds}).prediction};
    CHECK(found.prediction.neighbourhood.rule == sf::NeighbourRule::Joint);
    CHECK(gaps.means < 1e-7);
    CHECK(gaps.errors < 1e-4);
  }
}

TEST_CASE("cross-validation over spatial blocks ranks fits by their errors", "[joint kriging]") {
  const sf::Table data = along_lines(120, 0.3);
  const std::vector<sf::GeostatFit> fits{
      exact::fit(data, {.known = {2.0, 0.1, 0.5}}, "z ~ 1"),
      exact::fit(data, {.method = sf::Estimation::Ml, .known = {2.0, 0.1, 30.0}}, "z ~ 1")};
  const sf::GeostatComparison comparison{fits, sf::Ranking::SpatialFolds};
  CHECK(comparison.order() == std::vector<Index>{1, 0});
  CHECK(comparison.to_table().numbers("rmspe")[0] ==
        fits[1].cross_validate({.folds = 10, .method = sf::FoldMethod::Spatial}).root_mean_squared_error());
  const sf::CrossValidationOptions three{.folds = 3};
  CHECK(sf::GeostatComparison(fits, three).to_table().numbers("rmspe")[1] ==
        fits[0].cross_validate(three).root_mean_squared_error());
  CHECK_THROWS_WITH(sf::GeostatComparison({fits[0], fits[0].with_response(data.numbers("x"))}, three),
                    says("same response"));
}

TEST_CASE("a target that lacks a value is refused, dropped or given NaN", "[joint kriging]") {
  const sf::Table data = with_numbered_farms(exact::survey(40));
  const sf::GeostatFit fit = exact::fit(
      data, {.known = {2.0, 0.3, 15.0, {}, {}, {}, {{"farm", 0.9}}}, .random = "~ farm"}, "z ~ depth + offset(base)");
  const sf::Table targets = data.select({0, 1, 2});
  const std::string column = GENERATE("depth", "base", "x", "farm");
  VectorXd values = targets.numbers(column);
  values[1] = std::numeric_limits<double>::quiet_NaN();
  const sf::Table gappy = exact::with(targets, column, values);
  const sf::Prediction complete = fit.predict(data.select({0, 2}));
  CHECK(complete.warnings.empty());
  CHECK_THROWS_WITH(fit.predict(gappy), says(column) && says("missing"));
  CHECK(fit.predict(gappy, {.missing = sf::Missing::Omit}).mean == complete.mean);
  const sf::Prediction kept = fit.predict(gappy, {.missing = sf::Missing::Exclude});
  CHECK(std::isnan(kept.mean[1]));
  CHECK(std::isnan(kept.standard_error[1]));
  CHECK(kept.mean[2] == complete.mean[1]);
  CHECK(kept.standard_error[2] == complete.standard_error[1]);
  CHECK_THAT(kept.warnings.at(0), says("1 of 3 targets"));
  CHECK(std::isnan(fit.predict(gappy.select({1}), {.missing = sf::Missing::Exclude}).to_table().numbers("upper")[0]));
}

TEST_CASE("a prediction warns if every target is far outside the sites", "[joint kriging]") {
  const sf::GeostatFit fit = exact::fit(exact::survey(40), {.known = {2.0, 0.3, 15.0}}, "z ~ 1");
  const auto warnings = [&](double first, double second) {
    return fit.predict(MatrixXd::Ones(2, 1), sf::Sites{MatrixXd{{first, 50.0}, {second, 50.0}}}).warnings;
  };
  CHECK_THAT(warnings(5e5, -400.0).at(0), says("far outside"));
  CHECK(warnings(5e5, 150.0).empty());
}

TEST_CASE("predictions of a logarithm return to the scale of the data, in any base", "[joint kriging]") {
  const sf::Table data = sf::Table{}.add("z", std::vector{1.0, 2.0, 4.0});
  const auto scaled = [&](const std::string& response, double log_base) {
    const sf::Prediction prediction{VectorXd::Constant(1, 1.0 / log_base), VectorXd::Constant(1, 0.5 / log_base)};
    return sf::on_data_scale(sf::Design{response + " ~ 1", data}, prediction, 0.9);
  };
  const auto check_moments = [](const sf::Table& table, double shift) {
    // These are the moments of exp(1 + x / 2) for a standard normal x, by the trapezoid rule.
    double mean = 0.0;
    double square = 0.0;
    for (int k = -100; k <= 100; ++k) {
      const double weight = 0.1 * 0.3989422804014327 * std::exp(-0.005 * k * k);
      mean += weight * std::exp(1.0 + 0.05 * k);
      square += weight * std::exp(2.0 + 0.1 * k);
    }
    CHECK_THAT(table.numbers("median")[0], WithinRel(std::exp(1.0) - shift, 1e-12));
    CHECK_THAT(table.numbers("mean")[0], WithinRel(mean - shift, 1e-12));
    CHECK_THAT(table.numbers("standard_error")[0], WithinRel(std::sqrt(square - mean * mean), 1e-12));
    CHECK_THAT(table.numbers("upper")[0], WithinRel(std::exp(1.0 + 0.5 * 1.644853627) - shift, 1e-8));
  };
  check_moments(scaled("log(z)", 1.0), 0.0);
  check_moments(scaled("log10(z)", std::log(10.0)), 0.0);
  check_moments(scaled("log(z, base = 3)", std::log(3.0)), 0.0);
  check_moments(scaled("log1p(z)", 1.0), 1.0);
  check_moments(scaled("log2(0.5 + z)", std::log(2.0)), 0.5);
  check_moments(scaled("log(z - 0.25)", 1.0), -0.25);
  CHECK_THROWS_WITH(scaled("sqrt(z)", 1.0), says("sqrt(z) is not a logarithm"));
  CHECK_THROWS_WITH(scaled("z", 1.0), says("not a logarithm"));
}

}  // namespace joint_kriging_test
