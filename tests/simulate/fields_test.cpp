#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/simulate/conditional_generator.hpp>
#include <spatialfit/simulate/draws.hpp>

#include "support/test.hpp"

namespace test::fields {

inline MatrixXd scattered(Index n, Index dimension, std::uint64_t seed = 1) {
  return sf::RandomStream{seed}.uniform_vector(n * dimension).reshaped(n, dimension);
}

/// The largest error of the sample mean and covariance, in Monte Carlo standard errors.
template <class Generator>
requires requires(const Generator& generator, sf::RandomStream& random) { generator.draw(random); }
double worst_score(const Generator& generator, const VectorXd& mean, const MatrixXd& covariance, Index draws = 4000) {
  sf::RandomStream random{11};
  MatrixXd centred(draws, mean.size());
  for (Index i = 0; i < draws; ++i) centred.row(i) = generator.draw(random) - mean;
  const auto count = static_cast<double>(draws);
  const VectorXd variances = covariance.diagonal();
  const Eigen::ArrayXXd spread = ((variances * variances.transpose()).array() + covariance.array().square()) / count;
  const Eigen::ArrayXXd scores = (sf::detail::gram(centred) / count - covariance).array() / spread.sqrt();
  const Eigen::ArrayXd shifts = centred.colwise().mean().transpose().array() / (variances.array() / count).sqrt();
  return std::max(scores.abs().maxCoeff<Eigen::PropagateNaN>(), shifts.abs().maxCoeff());
}

inline constexpr double chance = 4.5;

inline MatrixXd covariance_of(const MatrixXd& points, const sf::CorrelationFunction& correlation,
                              const sf::CovarianceParameters& p) {
  MatrixXd c(points.rows(), points.rows());
  for (Index j = 0; j < c.cols(); ++j) {
    c.col(j) = p.partial_sill * correlation.at((points.rowwise() - points.row(j)).rowwise().norm(), p.range, p.shape);
  }
  c.diagonal().array() += p.nugget;
  return c;
}

TEST_CASE("exact draws have each covariance, singular or not", "[simulate]") {
  MatrixXd points = scattered(12, 1);
  const double nugget = GENERATE(0.0, 0.5);
  points(7, 0) = points(2, 0);
  for (const sf::CorrelationFunction correlation : sf::covariances_valid_in(1)) {
    if (!correlation.is_spatial() && nugget == 0.0) continue;
    CAPTURE(correlation.name(), nugget);
    const sf::CovarianceParameters parameters{.partial_sill = 2.0, .nugget = nugget, .range = 0.6, .shape = 1.5};
    const sf::FieldGenerator generator{sf::Sites{points}, correlation, parameters};
    CHECK(generator.exact());
    CHECK(worst_score(generator, VectorXd::Zero(12), covariance_of(points, correlation, parameters)) < chance);
    sf::RandomStream random;
    const VectorXd draw = generator.draw(random);
    CHECK((std::abs(draw[7] - draw[2]) < 1e-7) == (nugget == 0.0));
  }
}

TEST_CASE("draws by Vecchia's approximation have an anisotropic covariance", "[simulate]") {
  const MatrixXd points = scattered(40, 2);
  const sf::CovarianceParameters parameters{.partial_sill = 1.0, .nugget = 0.1, .range = 0.5, .axis_ratio = 0.3};
  const sf::FieldGenerator generator{sf::Sites{points}, sf::Covariance::Exponential, parameters, {sf::Vecchia{15}}};
  const MatrixXd stretched = points * Eigen::Vector2d{1.0, 1.0 / 0.3}.asDiagonal();
  CHECK_FALSE(generator.exact());
  CHECK(worst_score(generator, VectorXd::Zero(40), covariance_of(stretched, {}, parameters)) < chance);
  CHECK(worst_score(generator, VectorXd::Zero(40), covariance_of(points, {}, parameters)) > 3 * chance);
}

TEST_CASE("draws have a sum in space and time, and each row's own noise", "[simulate]") {
  constexpr Index n = 14;
  sf::RandomStream random;
  sf::Table table;
  for (const char* name : {"x", "y", "day", "samples", "error", "z"}) table.add(name, random.uniform_vector(n));
  const sf::Sites sites{table, "x", "y"};
  const sf::CorrelationFunction sum = sf::Covariance::Gaussian + sf::Covariance::Exponential;
  const sf::GeostatOptions options{.covariance = sum,
                                   .known = {.nugget = 0.2, .time_range = 0.5, .components = {{1.0, 0.2}, {2.0, 0.9}}},
                                   .time = sf::Separable{"day"},
                                   .precision = "samples",
                                   .error_variance = "error"};
  const sf::GeostatFit fit = sf::Geostat{{"z ~ 1", table}, sites, options}.fit();
  const sf::Approximation approximation = GENERATE(as<sf::Approximation>{}, sf::Exact{}, sf::Vecchia{});
  const sf::FieldGenerator generator{
      table, sites, sum, fit.parameters(), {approximation, options.time, "samples", "error"}};
  CHECK(worst_score(generator, VectorXd::Zero(n), fit.covariance_matrix()) < chance);
  CHECK_THROWS_WITH((sf::FieldGenerator{sites, sum, fit.parameters()}), says("Table"));
  CHECK_THROWS_WITH((sf::FieldGenerator{sites, sum, {.partial_sill = 1.0}}), says("components"));

  const sf::Table target = table.select({3});
  const sf::Prediction kriged = fit.predict(target);
  const sf::ConditionalGenerator conditional{fit, target, {.approximation = approximation}};
  CHECK(worst_score(conditional, kriged.mean, kriged.standard_error.cwiseAbs2(), 600) < chance);
}

TEST_CASE("a large field is drawn by Vecchia's approximation, with the right variance", "[simulate]") {
  const auto covariance = GENERATE(sf::Covariance::Exponential, sf::Covariance::Gaussian);
  const sf::FieldGenerator generator{sf::Sites{scattered(6000, 2)}, covariance, {.partial_sill = 1.0, .range = 0.05}};
  sf::RandomStream random;
  double variance = 0.0;
  for (int i = 0; i < 20; ++i) variance += generator.draw(random).squaredNorm() / (20 * 6000);
  CHECK_FALSE(generator.exact());
  CHECK_THAT(variance, WithinAbs(1.0, 0.1));
}

TEST_CASE("FieldGenerator refuses what is not a covariance", "[simulate]") {
  const sf::Sites plane{scattered(30, 2)};
  const auto make = [&](const sf::CovarianceParameters& parameters, const sf::CorrelationFunction& correlation = {}) {
    return sf::FieldGenerator{plane, correlation, parameters};
  };
  CHECK_THROWS_WITH(make({.partial_sill = -1.0}), says("partial_sill"));
  CHECK_THROWS_WITH(make({.range = sf::detail::nan}), says("range"));
  CHECK_THROWS_WITH(make({.random = {1.0}}), says("from a fit"));
  CHECK_THROWS_WITH(make({}, sf::Covariance::Triangular), says("dimension"));
  CHECK_THROWS_WITH(make({.partial_sill = 1.0, .range = 0.4}, [](double e) { return e < 1.0 ? 1.0 : 0.0; }),
                    says("semi-definite"));
  CHECK_THROWS_WITH(sf::FieldGenerator(plane, {}, {}, {sf::LocalBlocks{}}), says("Exact or Vecchia"));
  CHECK_THROWS_AS(sf::FieldGenerator(sf::Sites{scattered(100000, 1)}, {}, {}, {sf::Exact{}}), sf::LimitExceeded);
}

TEST_CASE("a geostatistical fit draws with its trend, random effects and partition", "[simulate]") {
  constexpr Index n = 24;
  sf::RandomStream random;
  const auto labels = [](Index count) {
    return VectorXd::NullaryExpr(n, [=](Index i) { return static_cast<double>(i % count); }).eval();
  };
  sf::Table table;
  for (const char* name : {"x", "y", "z", "w"}) table.add(name, random.uniform_vector(n));
  table.add("farm", labels(3));
  table.add("side", labels(2));
  const sf::CovarianceValues known{.partial_sill = 1.0, .nugget = 0.2, .range = 0.3, .random = {{"farm", 1.5}}};
  const sf::GeostatFit fit = sf::Geostat{sf::Design{"z ~ x + offset(w)", table},
                                         sf::Sites{table, "x", "y"},
                                         {.known = known, .random = "~ farm", .partition = "side"}}
                                 .fit();
  const VectorXd trend = fit.design().matrix() * fit.coefficients() + table.numbers("w");
  CHECK(worst_score(sf::FieldGenerator{fit}, trend, fit.covariance_matrix()) < chance);
  CHECK(worst_score(sf::FieldGenerator{fit, {sf::Vecchia{}}}, trend, fit.covariance_matrix()) < chance);
  sf::RandomStream copy = random;
  CHECK(simulate(fit, random) == sf::FieldGenerator{fit}.draw(copy));
}

TEST_CASE("conditional draws have the mean and covariance of universal kriging", "[simulate]") {
  constexpr Index n = 20;
  constexpr Index m = 6;
  MatrixXd points = scattered(n + m, 2);
  points.row(n + m - 1) << 3.0, 3.0;  // where the uncertainty of the trend dominates
  MatrixXd x = MatrixXd::Ones(n + m, 2);
  x.col(1) = points.col(0);
  const VectorXd y = sf::RandomStream{5}.normal_vector(n);
  const sf::GeostatFit fit = sf::Geostat{sf::Design{y, x.topRows(n)},
                                         sf::Sites{points.topRows(n)},
                                         {.known = {.partial_sill = 1.0, .nugget = 0.3, .range = 0.4}}}
                                 .fit();

  // A flat prior on the coefficients is the limit of a wide normal one.
  const MatrixXd joint = covariance_of(points, {}, fit.parameters()) + 1e6 * x * x.transpose();
  const MatrixXd gain =
      joint.bottomLeftCorner(m, n) * *sf::detail::positive_definite_inverse(joint.topLeftCorner(n, n));
  MatrixXd covariance = joint.bottomRightCorner(m, m) - gain * joint.topRightCorner(n, m);
  const auto predictand = GENERATE(sf::Predictand::Observation, sf::Predictand::Signal, sf::Predictand::Trend);
  VectorXd mean = gain * y;
  if (predictand == sf::Predictand::Signal) covariance.diagonal().array() -= 0.3;
  if (predictand == sf::Predictand::Trend) {
    mean = x.bottomRows(m) * fit.coefficients();
    covariance = x.bottomRows(m) * fit.covariance() * x.bottomRows(m).transpose();
  }
  for (const sf::Approximation& approximation : {sf::Approximation{sf::Exact{}}, sf::Approximation{sf::Vecchia{}}}) {
    CAPTURE(predictand, approximation.index());
    const sf::ConditionalGenerator generator{
        fit, x.bottomRows(m), sf::Sites{points.bottomRows(m)}, {predictand, approximation}};
    CHECK(max_error(generator.mean(), mean) < 1e-4);
    CHECK(worst_score(generator, mean, covariance) < chance);
  }
}

TEST_CASE("conditional draws from many rows have the kriging variance", "[simulate]") {
  constexpr Index n = sf::exact_limit + 1;
  const sf::Design design{sf::RandomStream{5}.normal_vector(n), VectorXd::Ones(n)};
  const sf::GeostatFit fit =
      sf::Geostat{design, sf::Sites{scattered(n, 2)}, {.known = {.partial_sill = 1.0, .nugget = 0.05, .range = 0.1}}}
          .fit();
  const sf::Sites targets{MatrixXd{{0.5, 0.5}, {4.0, 4.0}}};
  const sf::Prediction kriged = fit.predict(VectorXd::Ones(2), targets);
  const sf::ConditionalGenerator generator{fit, VectorXd::Ones(2), targets};
  CHECK_FALSE(generator.exact());
  CHECK(worst_score(generator, kriged.mean, kriged.standard_error.cwiseAbs2().asDiagonal(), 150) < chance);
}

TEST_CASE("without a nugget, conditional draws pass through the data", "[simulate]") {
  const sf::Sites sites{scattered(15, 2)};
  const VectorXd y = sf::RandomStream{5}.normal_vector(15);
  const VectorXd ones = VectorXd::Ones(15);
  const sf::GeostatFit fit =
      sf::Geostat{sf::Design{y, ones}, sites, {.known = {.partial_sill = 1.0, .nugget = 0.0, .range = 0.4}}}.fit();
  sf::RandomStream random;
  CHECK(max_error(sf::ConditionalGenerator{fit, ones, sites}.draw(random), y) < 1e-6);
  CHECK(max_error(sf::ConditionalGenerator{fit, ones, sites, {.approximation = sf::Vecchia{5}}}.draw(random), y) <
        1e-6);
}

}  // namespace test::fields
