// A user's plug-in, which exports one function.
#include <string>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

[[gnu::visibility("default")]] double fit_columbus(const std::string& folder) {
  const sf::Design design{"CRIME ~ INC + HOVAL", sf::read_csv(folder + "/columbus.csv")};
  const sf::Weights w{sf::read_gal(folder + "/columbus.gal"), sf::Style::Row};
  return sf::SarLag{design, sf::SparseCholeskyJacobian{w}}.fit().rho();
}
