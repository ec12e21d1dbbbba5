// A user's program: it fits the Columbus lag model, and fails unless rho is the one that spatialreg finds.
#include <cmath>
#include <iostream>
#include <string>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::string folder = argv[1];
  const sf::Design design{"CRIME ~ INC + HOVAL", sf::read_csv(folder + "/columbus.csv")};
  const sf::Weights w{sf::read_gal(folder + "/columbus.gal"), sf::Style::Row};
  const sf::SarLagFit fit = sf::SarLag{design, w}.fit();
  std::cout << "rho = " << fit.rho() << '\n';
  return std::abs(fit.rho() - 0.4038897) < 1e-6 ? 0 : 1;
}
