// NaN in any option or numeric argument is refused by name.
#include <concepts>

#include <spatialfit/spatialfit.hpp>

#include "support/links.hpp"

namespace options_test {

using sf::detail::nan;
using test::says;

struct Plots {
  sf::RandomStream random{3};
  MatrixXd points = random.normal_matrix(36, 2);
  sf::Sites sites{points};
  sf::Design design{points.col(0) + random.normal_vector(36), MatrixXd::Ones(36, 1)};
  sf::Weights w{sf::grid_neighbours(6, 6), sf::Style::Row};
  VectorXd ones = VectorXd::Ones(36);
  VectorXd gap = (VectorXd(36) << nan, VectorXd::Ones(35)).finished();
};

TEST_CASE_METHOD(Plots, "NaN is refused where weights are made", "[misuse]") {
  CHECK_THROWS_WITH((sf::Sites{points, sf::Sphere{nan}}), says("radius"));
  CHECK_THROWS_WITH(test::square_tiles(2, 2).areas(sf::Sphere{nan}), says("radius"));
  CHECK_THROWS_WITH(sites.distances_to(Eigen::Vector2d{0.0, nan}), says("point"));
  CHECK_THROWS_WITH(sf::nearest_neighbours(sites, 2, {.power = nan}), says("power"));
  CHECK_THROWS_WITH(sf::band_neighbours(sites, nan), says("upper"));
  CHECK_THROWS_WITH(sf::band_neighbours(sites, 1.0, {.lower = nan}), says("lower"));
  CHECK_THROWS_WITH(sf::band_neighbours(sites, 1.0, {.power = nan}), says("power"));
  CHECK_THROWS_WITH(sf::kernel_neighbours(sites, sf::WeightKernel::Tricube, {.window = nan}), says("window"));
  CHECK_THROWS_WITH(sf::kernel_neighbours(sites, sf::WeightKernel::Tricube, {.distance = nan}), says("distance"));
  CHECK_THROWS_WITH(sf::contiguity_neighbours(test::square_tiles(2, 2), sf::Contiguity::Rook, {.snap = nan}),
                    says("snap"));
  CHECK_THROWS_WITH(sf::with_values(w.neighbours(), [](const sf::Link&) { return nan; }), says("finite"));
}

TEST_CASE_METHOD(Plots, "NaN is refused by areal models", "[misuse]") {
  for (const sf::Interval interval : {sf::Interval{nan, 0.5}, sf::Interval{0.0, nan}}) {
    CHECK_THROWS_WITH((sf::SarLag{design, w, {.search = {.interval = interval}}}.fit()), says("search.interval"));
  }
  CHECK_THROWS_WITH((sf::SarError{design, w, {.precision_weights = gap}}.fit()), says("weights") && says("row 0"));
  CHECK_THROWS_WITH((sf::SarError{design, w, {.variance_weights = gap}}.fit()), says("weights") && says("row 0"));
  CHECK_THROWS_WITH(sf::AutoJacobian{w}.log_det(nan), says("rho"));
  CHECK_THROWS_WITH(sf::AutoJacobian{w}.traces(nan), says("rho"));
  CHECK_THROWS_WITH((sf::EigenvalueJacobian{w, gap}), says("eigenvalue"));
  CHECK_THROWS_WITH(sf::moran_test(gap, w), says("missing"));

  const sf::SarErrorFit fit = sf::SarError{design, w}.fit();
  CHECK_THROWS_WITH(fit.confidence_intervals(nan), says("level"));
  CHECK_THROWS_WITH(fit.coefficient_table().to_table(nan), says("level"));
  CHECK_THROWS_WITH(fit.profile_interval(nan), says("level"));
  CHECK_THROWS_WITH(fit.leave_one_out().intervals(nan), says("level"));
  CHECK_THROWS_WITH(fit.leave_one_out().to_table(nan), says("level"));
  CHECK_THROWS_AS(fit.profile(gap.head(1)), sf::InvalidArgument);
  CHECK_THROWS_WITH(fit.precision_product(gap), says("vector"));
  CHECK_THROWS_WITH(fit.response_from_noise(gap), says("noise"));
}

TEST_CASE_METHOD(Plots, "NaN is refused by geostatistical models", "[misuse]") {
  const auto fit_with = [&](const sf::GeostatOptions& options) { return sf::Geostat{design, sites, options}.fit(); };
  using Values = sf::CovarianceValues;
  for (const auto& [name, field] : {std::pair{"partial_sill", &Values::partial_sill},
                                    {"nugget", &Values::nugget},
                                    {"range", &Values::range},
                                    {"shape", &Values::shape},
                                    {"rotation", &Values::rotation},
                                    {"axis_ratio", &Values::axis_ratio}}) {
    Values values;
    values.*field = nan;
    CHECK_THROWS_WITH(fit_with({.covariance = sf::Covariance::Matern, .known = values}), says(name));
    CHECK_THROWS_WITH(fit_with({.covariance = sf::Covariance::Matern, .start = values}), says(name));
  }
  CHECK_THROWS_WITH(fit_with({.search = {.tolerance = nan}}), says("tolerance"));
  CHECK_THROWS_WITH(fit_with({.method = sf::Estimation::SemivariogramWls, .semivariogram = {.cutoff = nan}}),
                    says("cutoff"));
  CHECK_THROWS_WITH(sf::semivariogram(design, sites, {.cutoff = nan}), says("cutoff"));
  CHECK_THROWS_WITH(sf::semivariogram(design, sites, {.direction = nan}), says("direction"));
  CHECK_THROWS_WITH(sf::semivariogram(design, sites, {.direction = 0.0, .tolerance = nan}), says("tolerance"));
  CHECK_THROWS_WITH(sf::semivariogram(design, sites, {.rotation = nan}), says("rotation"));
  CHECK_THROWS_WITH(sf::semivariogram_cloud(design, sites, {.axis_ratio = nan}), says("axis_ratio"));
  CHECK_THROWS_WITH(sf::CorrelationFunction{}.at(ones, nan), says("range"));
  CHECK_THROWS_WITH(sf::CorrelationFunction{}.at(gap, 1.0), says("distance"));

  const sf::GeostatFit fit = fit_with({});
  const sf::CrossValidation left_out = fit.cross_validate();
  CHECK_THROWS_WITH(left_out.coverage(nan), says("level"));
  CHECK_THROWS_WITH(left_out.prediction.to_table(nan), says("level"));
  CHECK_THROWS_WITH(fit.semivariance(gap), says("distance"));
  CHECK_THROWS_WITH(fit.contrast_test(gap.head(1)), says("contrast"));
  CHECK_THROWS_WITH(fit.predict(gap, sites), says("missing"));
}

TEST_CASE_METHOD(Plots, "NaN is refused by generators and studies", "[misuse]") {
  CHECK_THROWS_WITH((sf::SarGenerator{w, nan}), says("rho"));
  CHECK_THROWS_WITH((sf::SarGenerator{w, nan, {.check_feasible = false}}), says("rho"));
  CHECK_THROWS_AS((sf::SarGenerator{w, 0.5}.apply(gap)), sf::InvalidArgument);
  CHECK_THROWS_WITH((sf::PowerSeries{w, nan, ones}), says("rho"));
  CHECK_THROWS_WITH((sf::PowerSeries{w, 0.5, ones, {.tolerance = nan}}), says("tolerance"));
  CHECK_THROWS_WITH((sf::ArealGenerator{w, {.rho = nan}}), says("rho"));
  CHECK_THROWS_WITH((sf::ArealGenerator{w, {.lambda = nan}}), says("lambda"));
  CHECK_THROWS_WITH((sf::ArealGenerator{w, {.sigma2 = nan}}), says("sigma2"));
  CHECK_THROWS_WITH((sf::ArealGenerator{w, {.precision_weights = gap}}), says("precision_weights"));
  CHECK_THROWS_WITH((sf::ArealGenerator{w, {}}.apply(gap, ones)), says("trend"));
  using Parameters = sf::CovarianceParameters;
  for (const auto& [name, field] : {std::pair{"partial_sill", &Parameters::partial_sill},
                                    {"nugget", &Parameters::nugget},
                                    {"range", &Parameters::range},
                                    {"shape", &Parameters::shape},
                                    {"rotation", &Parameters::rotation},
                                    {"axis_ratio", &Parameters::axis_ratio}}) {
    Parameters parameters{.partial_sill = 1.0};
    parameters.*field = nan;
    CHECK_THROWS_WITH((sf::FieldGenerator{sites, sf::Covariance::Matern, parameters}), says(name));
  }
  const auto draw = [](sf::RandomStream& stream) { return std::vector<sf::Estimate>{{stream.uniform()}}; };
  CHECK_THROWS_WITH(sf::Study({{"a"}}, draw, {.level = nan}), says("level"));
  CHECK_THROWS_WITH(sf::Study({{.name = "a", .truth = nan}}, draw), says("truth"));
  CHECK_THROWS_WITH(sf::Study({{.name = "a", .null_value = nan}}, draw), says("null"));
  CHECK_THROWS_WITH(sf::bootstrap(sf::Ols{design}.fit(), {.replicates = 20}).confidence_intervals(nan), says("level"));
}

// Programs disagree on the default style, so there is none.
static_assert(!std::constructible_from<sf::Weights, sf::Neighbours> && !std::constructible_from<sf::Weights, MatrixXd>);
static_assert(std::constructible_from<sf::Weights, sf::Neighbours, sf::Style>);

}  // namespace options_test
