#include <iostream>
#include <spatialfit/spatialfit.hpp>
namespace sf = spatialfit;

int main() {
  const sf::Table data = sf::read_csv("examples/data/columbus.csv").set_id("POLYID");
  const sf::Weights w{sf::read_gal("examples/data/columbus.gal"), sf::Style::Row};
  const sf::SarLagFit fit = sf::SarLag{sf::Design{"CRIME ~ INC + HOVAL", data}, w}.fit();
  std::cout << "rho " << fit.rho() << " (" << fit.rho_standard_error() << ")\n" << fit.coefficient_table();
}
