// Panels and absorbed factors, timed from a table and neighbours in memory to estimates with standard errors.
#include <string>
#include <vector>

#include "bench/workloads.hpp"

namespace bench {

/// Ten periods of each unit in turn, with random effects that are as variable as the noise.
static sf::Table panel_data(const Request& request, const sf::Neighbours& neighbours, bool lagged) {
  constexpr Index periods = 10;
  const Index rows = neighbours.size() * periods;
  Eigen::VectorXd unit(rows);
  Eigen::VectorXd period(rows);
  for (Index row = 0; row < rows; ++row) {
    const Index number = 1 + row / periods;
    unit[row] = static_cast<double>(number);
    period[row] = static_cast<double>(1 + row % periods);
  }
  sf::Table data = covariates(rows).add("unit", unit).add("period", period);
  const sf::PanelGenerator generator{
      {data, "unit", "period"},
      {neighbours, sf::Style::Row},
      {.rho = lagged ? request.rho : 0.0, .lambda = lagged ? 0.0 : request.rho, .phi = 1}};
  sf::RandomStream random{3};
  data.add("y", generator.draw(trend(data), random));
  if (request.share) {
    sf::write_csv(request.folder / "data.csv", data);
    sf::write_gal(request.folder / "weights.gal", neighbours);
  }
  return data;
}

/// The workloads are panel_lag and panel_error, with unit effects, and random_lag and random_error.
void panel_fit(const Request& request) {
  const bool lagged = request.workload.ends_with("lag");
  const sf::PanelOptions options{request.workload.starts_with("random") ? sf::Effects::Random : sf::Effects::Unit};
  const sf::Neighbours neighbours = graph(request);
  const sf::Table data = panel_data(request, neighbours, lagged);
  const sf::PanelFit fit = timed([&]() -> sf::PanelFit {
    const sf::Design design{formula, data};
    const sf::Panel panel{data, "unit", "period"};
    const sf::Weights w{neighbours, sf::Style::Row};
    if (lagged) return sf::PanelLag{design, panel, w, options}.fit();
    return sf::PanelError{design, panel, w, options}.fit();
  });
  report("rho", fit.spatial_parameters()[0]);
  report("slope", fit.coefficients().tail(3)[0]);
  report("factorisations", fit.search().factorisations);
}

/// The lag model with a factor of 1,400 levels, which are text and are scattered at random.
void absorbed_fit(const Request& request) {
  constexpr Index levels = 1400;
  const sf::Neighbours neighbours = graph(request);
  sf::Table data = covariates(neighbours.size());
  sf::RandomStream random{3};
  const Eigen::VectorXd effects = random.normal_vector(levels);
  Eigen::VectorXd shocks = trend(data) + random.normal_vector(data.rows());
  std::vector<std::string> labels;
  for (double& shock : shocks) {
    const Index level = random.below(levels);
    shock += effects[level];
    labels.push_back("district " + std::to_string(level));
  }
  data.add("district", labels).add("y", sf::SarGenerator{{neighbours, sf::Style::Row}, request.rho}.apply(shocks));
  const sf::SarLagFit fit = timed([&] {
    return sf::SarLag{sf::Design{formula, data}, sf::Weights{neighbours, sf::Style::Row}, {.absorb = "district"}}.fit();
  });
  report("rho", fit.rho());
  report("factorisations", fit.search().factorisations);
}

}  // namespace bench
