#include <algorithm>
#include <string>
#include <vector>

#include <spatialfit/io/shapefile.hpp>
#include <spatialfit/report/cluster_map.hpp>
#include <spatialfit/weights/contiguity.hpp>

#include "support/test.hpp"

TEST_CASE("The cluster map counts its classes, and finds its units by id", "[report][clusters]") {
  sf::Features map = sf::read_shapefile(test::data_path("columbus.shp"));
  map.set_id("POLYID");
  const sf::Weights w{sf::contiguity_neighbours(map, sf::Contiguity::Queen), sf::Style::Row};
  const sf::LocalStatistics local = sf::local_moran(map.table(), "CRIME", w, {.permutations = 0});
  const std::vector<sf::Cluster> classes = local.clusters();
  const std::string svg = sf::cluster_map(map, local).svg;
  const auto hot = std::count(classes.begin(), classes.end(), sf::Cluster::HighHigh);
  CHECK_THAT(svg, test::says("High-High (" + std::to_string(hot) + ")") && !test::says("Missing"));

  const sf::Table shuffled = map.table().select(sf::RandomStream{}.permutation(map.size()));
  CHECK(sf::cluster_map(map, sf::local_moran(shuffled, "CRIME", w, {.permutations = 0})).svg == svg);
  CHECK_THROWS_WITH(sf::cluster_map(sf::Sites{MatrixXd::Zero(3, 2)}, local), test::says("49") && test::says("3"));
}

TEST_CASE("A map of classes never averages them", "[report][clusters]") {
  constexpr Index n = 6000;  // So many sites are drawn as cells, and each pair of rows shares a place.
  const MatrixXd places = sf::RandomStream{}.normal_matrix(n / 2, 2).replicate(2, 1);
  VectorXd values = VectorXd::Zero(n);
  values.tail(n / 2).setConstant(2);
  sf::MapOptions options{.classes = {{"first", "#000001"}, {"between", "#000002"}, {"last", "#000003"}}};
  const std::string svg = sf::map_plot(sf::Sites{places}, values, options).svg;
  CHECK_THAT(svg.substr(svg.find("crispEdges")), test::says("#000003") && !test::says("#000002"));
  CHECK_THROWS_WITH(sf::map_plot(sf::Sites{places}, 2 * values, options), test::says("row 3000 is 4"));
  options.classes[0].colour = "red'/>.";
  CHECK_THROWS_WITH(sf::map_plot(sf::Sites{places}, values, options), test::says("#rrggbb"));
}
