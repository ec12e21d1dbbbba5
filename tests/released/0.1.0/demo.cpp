// Three fits to real data: crime in the neighbourhoods of Columbus, and house prices in Baltimore.
#include <iostream>

#include <spatialfit/spatialfit.hpp>

namespace sf = spatialfit;

int main() {
  const sf::Table columbus = sf::read_csv(SPATIALFIT_DATA_DIR "/columbus.csv");
  const sf::Weights w{sf::read_gal(SPATIALFIT_DATA_DIR "/columbus.gal"), sf::Style::Row};
  const sf::Design crime{"CRIME ~ INC + HOVAL", columbus};

  const sf::SarLagFit lag = sf::SarLag{crime, w}.fit();
  std::cout << lag << '\n' << lag.impacts() << '\n';
  std::cout << sf::SarError{crime, w}.fit() << '\n';

  const sf::Table baltimore = sf::read_csv(SPATIALFIT_DATA_DIR "/baltimore.csv");
  const sf::Design price{"log(PRICE) ~ NBATH + AGE + log(SQFT)", baltimore};
  std::cout << sf::Geostat{price, sf::Sites{baltimore, "X", "Y"}}.fit();
}
