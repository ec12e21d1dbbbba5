// Draws overview.svg: a map with its neighbour links, a Moran scatterplot and a kriged surface.
#include <iostream>
#include <string>

#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/shapefile.hpp>
#include <spatialfit/report/areal_plots.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/weights/contiguity.hpp>

namespace sf = spatialfit;

int main() {
  const std::string folder = SPATIALFIT_DATA_DIR;
  constexpr int width = 350;
  constexpr int height = 330;

  const sf::Features columbus = sf::read_shapefile(folder + "/columbus.shp");
  const sf::Weights w{sf::contiguity_neighbours(columbus, sf::Contiguity::Rook), sf::Style::Row};
  const Eigen::VectorXd& crime = columbus.table().numbers("CRIME");
  const sf::Plot map = sf::map_plot(columbus, crime, {{"Crime in Columbus", "", "", width, height}, w.neighbours()});
  const sf::Plot moran = sf::moran_plot(crime, w, {"Moran scatterplot", "Crime", "", width, height});

  const sf::Table sales = sf::read_csv(folder + "/baltimore.csv");
  const sf::Sites houses{sales, "X", "Y"};
  const sf::GeostatFit fit = sf::Geostat{sf::Design{"log(PRICE) ~ 1", sales}, houses}.fit();
  sf::Table grid;
  grid.add("X", Eigen::VectorXd::LinSpaced(94, 854, 993.5).replicate(61, 1));
  grid.add("Y", Eigen::RowVectorXd::LinSpaced(61, 498, 588).replicate(94, 1).reshaped());
  const sf::Plot surface =
      sf::map_plot(houses.alike(grid), fit.predict(grid).mean,
                   {.plot = {"Kriged log price in Baltimore", "", "", 430, height}, .marks = houses});

  sf::write_svg("overview.svg", sf::panels({map, moran, surface}, 3));
  std::cout << "wrote overview.svg\n";
}
