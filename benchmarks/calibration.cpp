// calibration [REPLICATES] prints how often 95% intervals cover the truth, for models with about 1,000 rows.
// The quick areal models get a multiple of the replicates.
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "coverage.hpp"

template <class Model>
static void areal_row(const char* name, const sf::Weights& w, const sf::ArealParameters& truth, sf::Index replicates) {
  const sf::Design design = design_of(w.size());
  const Model model{design, w};
  const sf::ArealGenerator generator{w, truth};
  std::vector<sf::Quantity> quantities{{"intercept", 1.0}, {"slope", 1.0}};
  if (truth.rho != 0) quantities.push_back({"rho", truth.rho});
  if (truth.lambda != 0) quantities.push_back({"lambda", truth.lambda});
  const auto replicate = [&](sf::RandomStream& random) {
    const sf::ArealFit fit = model.fit(generator.draw(design.response(), random));
    Estimates estimates = coefficients_of(fit);
    const sf::CoefficientTable spatial = fit.spatial_table();
    for (sf::Index j = 0; j < spatial.estimates.size(); ++j)
      estimates.push_back({spatial.estimates[j], spatial.standard_errors[j]});
    return estimates;
  };
  print_row(name, {quantities, replicate, {.replicates = replicates}});
}

/// The field is drawn exactly at 1,000 observed sites and 100 others, of which each replicate predicts one.
static void geostat_row(const char* name, const sf::Approximation& approximation, sf::NeighbourRule rule,
                        sf::Index replicates) {
  constexpr sf::Index n = 1000;
  constexpr sf::Index others = 100;
  const sf::Design all = design_of(n + others);
  const Eigen::MatrixXd points = sf::RandomStream{3}.uniform_vector(2 * (n + others)).reshaped(n + others, 2);
  const sf::FieldGenerator field{
      sf::Sites{points}, sf::Covariance::Exponential, {.partial_sill = 1, .nugget = 0.25, .range = 0.05}};
  const sf::Geostat model{{all.response().head(n), all.matrix().topRows(n)},
                          sf::Sites{points.topRows(n)},
                          {.approximation = approximation}};
  const auto replicate = [&](sf::RandomStream& random, sf::Index number) {
    const Eigen::VectorXd y = all.response() + field.draw(random);
    const sf::GeostatFit fit = model.fit(y.head(n));
    Estimates estimates = coefficients_of(fit);
    for (const sf::ParameterEstimate& parameter : fit.parameter_estimates()) {
      if (!parameter.known) estimates.push_back({parameter.value, parameter.standard_error});
    }
    const sf::Index target = n + number % others;
    const sf::Prediction kriged =
        fit.predict(all.matrix().row(target), sf::Sites{points.row(target)}, {.neighbourhood = {rule}});
    estimates.push_back({kriged.mean[0] - y[target], kriged.standard_error[0]});
    return estimates;
  };
  print_row(
      name,
      {{{"intercept", 1.0}, {"slope", 1.0}, {"partial sill", 1.0}, {"nugget", 0.25}, {"range", 0.05}, {"kriging", 0.0}},
       replicate,
       {.replicates = replicates}});
}

int main(int argc, char** argv) {
  const sf::Index replicates = argc > 1 ? std::stol(argv[1]) : 1000;
  const sf::Neighbours grid = sf::grid_neighbours(32, 32);
  const sf::Weights w{grid, sf::Style::Row};
  std::printf("| Model | Replicates | Failed | Coverage, %% |\n|---|--:|--:|---|\n");
  areal_row<sf::SarLag<>>("Lag, rho 0.5", w, {.rho = 0.5}, 20 * replicates);
  areal_row<sf::SarError<>>("Error, lambda 0.5", w, {.lambda = 0.5}, 20 * replicates);
  areal_row<sf::Sac<>>("SAC, rho 0.4, lambda 0.3", w, {.rho = 0.4, .lambda = 0.3}, 4 * replicates);
  areal_row<sf::Car<>>("CAR, binary weights, lambda 0.2", {grid, sf::Style::Raw},
                       {.lambda = 0.2, .errors = sf::ErrorProcess::Car}, 20 * replicates);
  geostat_row("Exact REML and kriging", sf::Exact{}, sf::NeighbourRule::All, replicates);
  geostat_row("Vecchia REML, kriging from 50 neighbours", sf::Vecchia{}, sf::NeighbourRule::Distance, replicates);
}
