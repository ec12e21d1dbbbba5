// How autocorrelation misleads the usual variance of a mean, s^2 / n. The same 500 draws of white noise on a 7 x 7
// torus are filtered at each rho; the program tabulates the estimates and draws their densities.
#include <array>
#include <iostream>
#include <string>
#include <vector>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

int main() {
  const sf::Weights torus{sf::grid_neighbours(7, 7, {.torus = true}), sf::Style::Row};
  const auto n = static_cast<double>(torus.size());

  std::vector<sf::SarGenerator> generators;
  std::vector<sf::Quantity> quantities;
  for (const char* rho : std::array{"0", "0.2", "0.4", "0.6", "0.8", "0.9"}) {
    const sf::SarGenerator& generator = generators.emplace_back(torus, std::stod(rho));
    const double true_variance = generator.inverse().colwise().mean().squaredNorm();
    quantities.push_back({std::string{"rho = "} + rho, true_variance});
  }

  const auto replicate = [&](sf::RandomStream& random) {
    const Eigen::VectorXd noise = sf::whiten(random.normal_vector(torus.size()), torus);
    std::vector<sf::Estimate> estimates;
    for (const sf::SarGenerator& generator : generators) {
      const Eigen::ArrayXd y = generator.apply(noise);
      estimates.push_back({(y - y.mean()).square().sum() / (n - 1) / n});
    }
    return estimates;
  };
  const sf::StudyResult result = sf::Study{quantities, replicate, {.replicates = 500}}.run();
  std::cout << result;

  std::vector<sf::Plot> densities;  // at rho = 0 a spike, since whitened noise gives 1 / n every time
  const Eigen::MatrixXd estimates = result.estimates();
  for (const sf::Quantity& quantity : quantities) {
    const sf::PlotOptions labels{.title = quantity.name, .x_label = "Estimated variance of the mean", .height = 260};
    densities.push_back(sf::density_plot(estimates.col(std::ssize(densities)), {}, labels));
  }
  sf::write_svg("torus_experiment.svg", sf::panels(densities, 3));
  std::cout << "\nThe densities are in torus_experiment.svg\n";
}
