// Geostatistical fits and predictions, on a field with partial sill 1, nugget 0.25 and range 0.1 in the unit square.
#include <chrono>

#include <spatialfit/linalg/detail/dense/cholesky.hpp>

#include "bench/workloads.hpp"

namespace bench {

sf::Table located_covariates(Index n, std::uint64_t stream) {
  sf::Table data = covariates(n, stream);
  const Eigen::MatrixXd points = random_points(n, stream);
  data.add("east", points.col(0));
  data.add("north", points.col(1));
  return data;
}

static sf::Table field_data(const Request& request) {
  sf::Table data = located_covariates(request.n, 0);
  sf::CovarianceParameters truth{.partial_sill = 1, .nugget = 0.25, .range = 0.1};
  if (request.variant == "anisotropy") truth.rotation = 0.6, truth.axis_ratio = 0.4;
  if (request.variant == "matern") truth.shape = 1.2;
  const sf::Covariance covariance = request.variant == "matern" ? sf::Covariance::Matern : sf::Covariance::Exponential;
  sf::RandomStream random{3};
  data.add("y", trend(data) + sf::FieldGenerator{sf::Sites{data, "east", "north"}, covariance, truth}.draw(random));
  if (request.share) sf::write_csv(request.folder / "data.csv", data);
  return data;
}

static sf::Geostat model(const sf::Table& data, const sf::GeostatOptions& options) {
  return {sf::Design{formula, data}, sf::Sites{data, "east", "north"}, options};
}

/// One factorisation is the least that an exact fit can cost, so it is the unit in which such a fit is judged.
static double cholesky_seconds(sf::detail::MatrixSpan matrix) {
  const auto start = std::chrono::steady_clock::now();
  if (sf::detail::cholesky_in_place(matrix) < matrix.rows()) throw sf::NumericalError("the fitted matrix is singular");
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void geostat_fit(const Request& request) {
  const sf::Table data = field_data(request);
  sf::GeostatOptions options{.anisotropy = request.variant == "anisotropy"};
  if (request.variant == "matern") options.covariance = sf::Covariance::Matern;
  if (request.variant == "local") options.approximation = sf::LocalBlocks{.size = 100};
  if (request.variant == "vecchia")
    options = {.method = sf::Estimation::Ml, .approximation = sf::Vecchia{.neighbours = 30}};
  const sf::GeostatFit fit = timed([&] { return model(data, options).fit(); });
  report("loglik", fit.log_likelihood());
  report("slope", fit.coefficients()[1]);
  report("slope_se", fit.standard_errors()[1]);
  report("sill_over_range", fit.parameters().partial_sill / fit.parameters().range);
  report("nugget", fit.parameters().nugget);
  if (!fit.exact()) return;
  report("factorisations", fit.search().factorisations);
  report("cholesky_seconds", cholesky_seconds(fit.covariance_matrix()));
}

/// Each run starts from a new fit at the true parameters, so that the time includes the factorisation.
/// The variants "vecchia" and "automatic" also estimate them, and predict at as many sites as they observe.
void geostat_prediction(const Request& request) {
  const bool large = request.variant == "vecchia" || request.variant == "automatic";
  const sf::Table data = field_data(request);
  const sf::Table targets = located_covariates(large ? request.n : 10'000, 1);
  if (request.share) sf::write_csv(request.folder / "targets.csv", targets);
  const sf::Prediction prediction = timed([&] {
    if (request.variant == "automatic") return model(data, {}).fit().predict(targets);
    if (large) return model(data, {.approximation = sf::Vecchia{}}).fit().predict(targets);
    const sf::GeostatFit fit = model(data, {.known = {.partial_sill = 1, .nugget = 0.25, .range = 0.1}}).fit();
    return request.variant == "kriging" ? fit.predict(targets) : fit.cross_validate().prediction;
  });
  report("mean_square", prediction.mean.array().square().mean());
  report("mean_se", prediction.standard_error.mean());
}

}  // namespace bench
