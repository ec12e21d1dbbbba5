/// How far each explicit method lies from the exact fit, as a Markdown table. Usage: method_accuracy [n [fields]]
///
/// Each field has n = 4,000 uniform sites in the unit square, an intercept and three covariates, and an exponential
/// covariance with partial sill 2, nugget 0.5 and range 0.1. It is fitted by REML and kriged at 1,000 other sites.
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace {

namespace sf = spatialfit;
using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using sf::Index;

constexpr Index targets = 1000;

struct Field {
  sf::Design design;
  sf::Sites sites;
  MatrixXd new_x;
  sf::Sites new_sites;
};

Field simulate(Index n, std::uint64_t seed) {
  sf::RandomStream rng{seed};
  const MatrixXd sites = rng.uniform_vector(2 * (n + targets)).reshaped(n + targets, 2);
  MatrixXd x = rng.normal_matrix(n + targets, 4);
  x.col(0).setOnes();
  MatrixXd root = MatrixXd::Zero(n, n);
  const sf::CovarianceParameters truth{.partial_sill = 2.0, .nugget = 0.5, .range = 0.1};
  const auto model = sf::detail::make_covariance_model(sf::Covariance::Exponential, 2, truth, /*has_axes=*/false);
  sf::detail::CovarianceAssembly{model}.fill_lower({.coordinates = sites}, 0, root);
  if (sf::detail::cholesky_in_place(root) < n) throw sf::NumericalError("the covariance matrix is singular");
  const VectorXd y = x.topRows(n).rowwise().sum() + root * rng.normal_vector(n);
  return {{y, x.topRows(n)}, sf::Sites{sites.topRows(n)}, x.bottomRows(targets), sf::Sites{sites.bottomRows(targets)}};
}

struct Method {
  std::string name;
  sf::Approximation approximation;
  sf::Neighbourhood neighbourhood{sf::NeighbourRule::Distance, 50};
};

struct Result {
  sf::GeostatFit fit;
  sf::Prediction prediction;
};

Result run(const Field& field, const Method& method, const sf::GeostatFit* exact) {
  const bool reuse = exact != nullptr && std::holds_alternative<sf::Exact>(method.approximation);
  const sf::GeostatFit fit =
      reuse ? *exact : sf::Geostat{field.design, field.sites, {.approximation = method.approximation}}.fit();
  return {fit, fit.predict(field.new_x, field.new_sites, {.neighbourhood = method.neighbourhood})};
}

/// The mean square of each column of the table.
ArrayXd squared_errors(const Result& found, const Result& exact) {
  const ArrayXd coefficients =
      (found.fit.coefficients() - exact.fit.coefficients()).array() / exact.fit.standard_errors().array();
  const ArrayXd errors = 100.0 * (found.fit.standard_errors().array() / exact.fit.standard_errors().array() - 1.0);
  ArrayXd parameters(3);
  for (Index k = 0; k < 3; ++k) {
    const sf::ParameterEstimate& truth = exact.fit.parameter_estimates()[k];
    parameters[k] = (found.fit.parameter_estimates()[k].value - truth.value) / truth.standard_error;
  }
  const ArrayXd spread = exact.prediction.standard_error;
  ArrayXd result(6);
  result << coefficients.square().mean(), parameters.square().mean(), errors.head(1).square().mean(),
      errors.tail(3).square().mean(),
      ((found.prediction.mean - exact.prediction.mean).array() / spread).square().mean(),
      (100.0 * (found.prediction.standard_error.array() / spread - 1.0)).square().mean();
  return result;
}

}  // namespace

int main(int count, char** arguments) {
  const Index n = count > 1 ? std::stol(arguments[1]) : 4000;
  const int fields = count > 2 ? std::stoi(arguments[2]) : 5;
  using enum sf::VarianceAdjustment;
  const std::vector<Method> methods{
      {"Exact fit, kriged from 20 neighbours", sf::Exact{}, {sf::NeighbourRule::Distance, 20}},
      {"Exact fit", sf::Exact{}},
      {"Exact fit, kriged from 100 neighbours", sf::Exact{}, {sf::NeighbourRule::Distance, 100}},
      {"Vecchia, 10 neighbours", sf::Vecchia{10}},
      {"Vecchia, 30 neighbours", sf::Vecchia{30}},
      {"Vecchia, 60 neighbours", sf::Vecchia{60}},
      {"K-means blocks of 100, theoretical", sf::LocalBlocks{}},
      {"K-means blocks of 100, no adjustment", sf::LocalBlocks{.adjustment = None}},
      {"K-means blocks of 100, pooled", sf::LocalBlocks{.adjustment = Pooled}},
      {"K-means blocks of 100, empirical", sf::LocalBlocks{.adjustment = Empirical}},
      {"K-means blocks of 400, theoretical", sf::LocalBlocks{.size = 400}},
      {"Random blocks of 100, theoretical", sf::LocalBlocks{.method = sf::BlockMethod::Random}}};
  std::vector<ArrayXd> sums(methods.size(), ArrayXd::Zero(6));
  for (int seed = 1; seed <= fields; ++seed) {
    const Field field = simulate(n, seed);
    const Result exact = run(field, {"", sf::Exact{}, {sf::NeighbourRule::All}}, nullptr);
    for (std::size_t k = 0; k < methods.size(); ++k)
      sums[k] += squared_errors(run(field, methods[k], &exact.fit), exact);
  }
  std::puts(
      "| Method | Coefficients | Covariance parameters | SE of the intercept | SE of the slopes | Predictions | SE of "
      "predictions |");
  std::puts("|---|--:|--:|--:|--:|--:|--:|");
  for (std::size_t k = 0; k < methods.size(); ++k) {
    const ArrayXd rms = (sums[k] / fields).sqrt();
    std::printf("| %s | %.3f | %.3f | %.1f%% | %.2f%% | %.3f | %.2f%% |\n", methods[k].name.c_str(), rms[0], rms[1],
                rms[2], rms[3], rms[4], rms[5]);
  }
}
