// latent_calibration [REPLICATES [FIELDS]] prints three tables for spatial generalised linear models: how often 95%
// intervals cover the truth, how far the estimates are biased, and how close Vecchia's approximation comes to the exact
// fit.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

#include "coverage.hpp"

namespace {

struct Scenario {
  const char* name;
  sf::ResponseFamily family;
  double intercept;
  double trials = 1;
};

constexpr double true_slope = 1.0;
constexpr double true_sill = 1.0;
constexpr double true_range = 0.1;
constexpr double true_rho = 0.9;
/// So many further rows have no response, and each replicate predicts one of them.
constexpr sf::Index held_out = 20;

/// The design of all the rows, whose response is the trend.
sf::Design trend_of(const Scenario& scenario, sf::Index rows) {
  const sf::Design design = design_of(rows);
  return design.with_response(design.response().array() + (scenario.intercept - 1.0));
}

/// Draws a response for each row. The rows that are held out are spread evenly, and get NaN.
Eigen::VectorXd responses(const Scenario& scenario, Eigen::VectorXd eta, sf::RandomStream& random) {
  for (double& y : eta) y = scenario.family.draw({.trials = scenario.trials}, y, random);
  for (sf::Index k = 0; k < held_out; ++k) eta[k * (eta.size() / held_out + 1) % eta.size()] = std::nan("");
  return eta;
}

sf::SpatialGlmOptions options_of(const Scenario& scenario, sf::Index rows) {
  sf::SpatialGlmOptions options{.family = scenario.family, .known = {.nugget = 0.0}};
  if (scenario.trials > 1) options.trial_counts = Eigen::VectorXd::Constant(rows, scenario.trials);
  return options;
}

sf::Sites sites_of(sf::Index n, std::uint64_t seed) {
  const Eigen::VectorXd numbers = sf::RandomStream{seed}.uniform_vector(2 * n);
  return sf::Sites{Eigen::MatrixXd::Map(numbers.data(), n, 2)};
}

/// Returns the line of the table of bias: the mean errors of the coefficients, and the medians of the other estimates.
std::string bias_line(const std::string& name, const sf::StudyResult& result) {
  Eigen::MatrixXd estimates = result.estimates();
  const auto median = [&estimates](sf::Index q) {
    std::sort(estimates.col(q).begin(), estimates.col(q).end());
    return estimates(estimates.rows() / 2, q);
  };
  const auto intercept = result.performance("intercept").bias;
  const auto slope = result.performance("slope").bias;
  std::array<char, 200> line{};
  std::snprintf(line.data(), line.size(), "| %s | %.3f (%.3f) | %.3f (%.3f) | %.2f | %.3f |\n", name.c_str(),
                intercept.value, intercept.error, slope.value, slope.error, median(2), median(3));
  return line.data();
}

/// Prints the row of coverage, and returns that of bias. `draw_eta` gives the linear predictor of every row.
template <class Field>
std::string study_row(const Scenario& scenario, const std::string& name, const sf::Design& trend, const Field& field,
                      const std::function<Eigen::VectorXd(sf::RandomStream&)>& draw_eta, const sf::Quantity& reach,
                      sf::Index replicates) {
  sf::RandomStream first;
  const sf::SpatialGlm model{trend.with_response(responses(scenario, trend.response(), first)), field,
                             options_of(scenario, trend.rows())};
  const auto replicate = [&](sf::RandomStream& random, sf::Index number) {
    const Eigen::VectorXd eta = draw_eta(random);
    const sf::SpatialGlmFit fit = model.fit(responses(scenario, eta, random));
    Estimates estimates = coefficients_of(fit);
    for (const sf::ParameterEstimate& parameter : fit.parameter_estimates()) {
      if (!parameter.known) estimates.push_back({parameter.value, parameter.standard_error});
    }
    const sf::Prediction predicted = fit.predict_missing().link;
    const sf::Index k = number % held_out;
    estimates.push_back({predicted.mean[k] - eta[fit.missing_rows()[k]], predicted.standard_error[k]});
    return estimates;
  };
  const sf::Study study{{{"intercept", scenario.intercept},
                         {"slope", true_slope},
                         {"partial sill", true_sill},
                         reach,
                         {"prediction", 0.0}},
                        replicate,
                        {.replicates = replicates}};
  return bias_line(name, print_row(name.c_str(), study));
}

void print_coverage_and_bias(sf::Index replicates) {
  const std::vector<Scenario> scenarios{{"Poisson", sf::Poisson{}, 1.0},
                                        {"Binomial of 10", sf::Binomial{}, 0.0, 10},
                                        {"0/1, half present", sf::Binomial{}, 0.0},
                                        {"0/1, sparse", sf::Binomial{}, -2.5}};
  const sf::Sites sites = sites_of(200 + held_out, 3);
  const sf::FieldGenerator on_sites{
      sites, sf::Covariance::Exponential, {.partial_sill = true_sill, .range = true_range}};
  const sf::CarField units{sf::Weights{sf::grid_neighbours(20, 20), sf::Style::Row}};
  std::string bias;
  std::printf("| Model | Replicates | Failed | Coverage, %% |\n|---|--:|--:|---|\n");
  for (const Scenario& scenario : scenarios) {
    const sf::Design trend = trend_of(scenario, sites.size());
    const auto draw = [&](sf::RandomStream& random) -> Eigen::VectorXd {
      return trend.response() + on_sites.draw(random);
    };
    bias += study_row(scenario, std::string{"Sites: "} + scenario.name, trend, sites, draw, {"range", true_range},
                      replicates);
  }
  for (const Scenario& scenario : scenarios) {
    const sf::Design trend = trend_of(scenario, units.weights().size());
    const sf::SpatialGlm truth{trend, units, {.known = {.partial_sill = true_sill, .nugget = 0.0, .rho = true_rho}}};
    bias += study_row(scenario, std::string{"Areas: "} + scenario.name, trend, units, truth.fit().sampler(),
                      {"rho", true_rho}, replicates);
  }
  std::printf("\n| Model | Bias of the intercept | Bias of the slope | Median partial sill | Median range or rho |\n");
  std::printf("|---|--:|--:|--:|--:|\n%s", bias.c_str());
}

/// The mean squares of the columns of the table, with differences in standard errors of the exact fit.
Eigen::VectorXd squared_errors(const sf::SpatialGlmFit& found, const sf::SpatialGlmFit& exact,
                               const sf::Prediction& kriged) {
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(6);
  const auto add = [&sums](sf::Index column, double error, sf::Index count) {
    sums[column] += error * error / static_cast<double>(count);
  };
  for (sf::Index j = 0; j < 2; ++j) {
    add(0, (found.coefficients()[j] - exact.coefficients()[j]) / exact.standard_errors()[j], 2);
    add(2, 100 * (found.standard_errors()[j] / exact.standard_errors()[j] - 1), 2);
    const sf::ParameterEstimate& truth = exact.parameter_estimates()[2 * j];  // These are the sill and the range.
    add(1, (found.parameter_estimates()[2 * j].value - truth.value) / truth.standard_error, 2);
  }
  const sf::Prediction own = found.predict_missing().link;
  for (sf::Index k = 0; k < held_out; ++k) {
    add(3, (own.mean[k] - kriged.mean[k]) / kriged.standard_error[k], held_out);
    add(4, 100 * (own.standard_error[k] / kriged.standard_error[k] - 1), held_out);
  }
  add(5, found.log_likelihood() - exact.log_likelihood(), 1);
  return sums;
}

void print_vecchia_rows(const char* name, double shape, sf::Index fields) {
  constexpr sf::Index n = 1000 + held_out;
  constexpr std::array<sf::Index, 4> neighbours{5, 10, 15, 30};
  const Scenario scenario{"Poisson", sf::Poisson{}, 1.0};
  const sf::Design trend = trend_of(scenario, n);
  sf::SpatialGlmOptions options = options_of(scenario, n);
  if (shape != 0.5) options.covariance = sf::Covariance::Matern, options.known.shape = shape;
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(6, std::ssize(neighbours));
  for (sf::Index seed = 1; seed <= fields; ++seed) {
    const sf::Sites sites = sites_of(n, seed);
    sf::RandomStream random{4, static_cast<std::uint64_t>(seed)};
    const sf::FieldGenerator field{
        sites, options.covariance, {.partial_sill = true_sill, .range = true_range, .shape = shape}};
    const sf::Design design = trend.with_response(responses(scenario, trend.response() + field.draw(random), random));
    options.approximation = sf::Exact{};
    const sf::SpatialGlmFit exact = sf::SpatialGlm{design, sites, options}.fit();
    const sf::Prediction kriged = exact.predict_missing().link;
    for (sf::Index k = 0; k < sums.cols(); ++k) {
      options.approximation = sf::Vecchia{neighbours[k]};
      sums.col(k) += squared_errors(exact.with_options(options), exact, kriged);
    }
  }
  for (sf::Index k = 0; k < sums.cols(); ++k) {
    const auto rms = [&](sf::Index row) { return std::sqrt(sums(row, k) / static_cast<double>(fields)); };
    std::printf("| %s | %td | %.3f | %.3f | %.1f%% | %.3f | %.1f%% | %.2f |\n", name, neighbours[k], rms(0), rms(1),
                rms(2), rms(3), rms(4), rms(5));
  }
}

}  // namespace

int main(int argc, char** argv) {
  const sf::Index replicates = argc > 1 ? std::stol(argv[1]) : 400;
  const sf::Index fields = argc > 2 ? std::stol(argv[2]) : 5;
  if (replicates > 0) print_coverage_and_bias(replicates);
  if (fields == 0) return 0;
  std::printf(
      "\n| Field | Neighbours | Coefficients | Sill and range | SE of coefficients | Predictions | SE of predictions | "
      "Log-likelihood |\n");
  std::printf("|---|--:|--:|--:|--:|--:|--:|--:|\n");
  print_vecchia_rows("Exponential", 0.5, fields);
  print_vecchia_rows("Matérn, shape 1.5", 1.5, fields);
}
