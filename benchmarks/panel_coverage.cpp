// panel_coverage [REPLICATES] prints how often 95% intervals cover the truth in short panels, for Lee and Yu's
// transformation, for the plain within estimator on the same draws, and for random effects.
#include <cstdio>
#include <string>
#include <vector>

#include "coverage.hpp"

/// The units are the cells of a square rook grid.
struct PanelShape {
  sf::Index side;
  sf::Index periods;
};

/// The mean of the response before any lag. Fixed effects of the units are their means of the covariate, so that they
/// could not be taken as random, and those of the periods count the periods.
static Eigen::VectorXd panel_trend(const sf::Design& design, sf::Index units, sf::Effects effects) {
  Eigen::VectorXd trend = design.response();
  if (effects == sf::Effects::Random) return trend;
  const sf::Index periods = design.rows() / units;
  for (sf::Index row = 0; row < design.rows(); ++row) {
    for (sf::Index other = row % units; other < design.rows(); other += units)
      trend[row] += design.matrix()(other, 1) / static_cast<double>(periods);
    const sf::Index period = row / units;
    if (effects == sf::Effects::TwoWay) trend[row] += static_cast<double>(period);
  }
  return trend;
}

template <class Model>
static void panel_row(const char* name, PanelShape shape, const sf::PanelParameters& truth,
                      const sf::PanelOptions& options, sf::Index replicates) {
  const sf::Weights w{sf::grid_neighbours(shape.side, shape.side), sf::Style::Row};
  const sf::Panel panel{w.size(), shape.periods};
  const sf::Design design = design_of(panel.rows());
  const Eigen::VectorXd trend = panel_trend(design, panel.units(), options.effects);
  const Model model{design, panel, w, options};
  const sf::PanelGenerator generator{panel, w, truth};
  const bool random_effects = options.effects == sf::Effects::Random;
  std::vector<sf::Quantity> quantities;
  if (random_effects) quantities.push_back({"intercept", 1.0});
  quantities.push_back({"slope", 1.0});
  if (truth.rho != 0) quantities.push_back({"rho", truth.rho});
  if (truth.lambda != 0) quantities.push_back({"lambda", truth.lambda});
  if (random_effects) quantities.push_back({"phi", truth.phi});
  const auto replicate = [&](sf::RandomStream& random) {
    return intervals_of(model.fit(generator.draw(trend, random)), std::ssize(quantities));
  };
  std::printf("| %s | %td x %td | %s ", name, panel.units(), panel.periods(), sf::to_string(options.effects).data());
  print_row(random_effects ? "" : sf::to_string(options.transform).data(),
            {quantities, replicate, {.replicates = replicates}});
}

template <class Model>
static void fixed_rows(const char* name, PanelShape shape, const sf::PanelParameters& truth, sf::Effects effects,
                       sf::Index replicates) {
  for (const sf::PanelTransform transform : {sf::PanelTransform::LeeYu, sf::PanelTransform::Within})
    panel_row<Model>(name, shape, truth, {effects, transform}, replicates);
}

int main(int argc, char** argv) {
  using sf::Effects;
  const sf::Index replicates = argc > 1 ? std::stol(argv[1]) : 2000;
  std::printf("| Model | Units x periods | Effects | Transformation | Replicates | Failed | Coverage, %% |\n");
  std::printf("|---|---|---|---|--:|--:|---|\n");
  for (const PanelShape shape : {PanelShape{15, 3}, PanelShape{15, 2}, PanelShape{7, 3}}) {
    fixed_rows<sf::PanelLag<>>("Lag", shape, {.rho = 0.5}, Effects::Unit, replicates);
    fixed_rows<sf::PanelError<>>("Error", shape, {.lambda = 0.5}, Effects::Unit, replicates);
    if (shape.periods == 3) fixed_rows<sf::PanelLag<>>("Lag", shape, {.rho = 0.5}, Effects::TwoWay, replicates);
    if (shape.periods == 3 && shape.side == 15)
      fixed_rows<sf::PanelSac<>>("SAC", shape, {.rho = 0.4, .lambda = 0.3}, Effects::Unit, replicates);
    panel_row<sf::PanelLag<>>("Lag", shape, {.rho = 0.5, .phi = 1}, {Effects::Random}, replicates);
    panel_row<sf::PanelError<>>("Error", shape, {.lambda = 0.5, .phi = 1}, {Effects::Random}, replicates);
  }
}
