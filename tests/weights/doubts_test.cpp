// Coordinates that may not mean what they are taken to mean, and coordinates that are missing.
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/weights/points.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

#include "support/links.hpp"

TEST_CASE("the names of coordinates warn of degrees in a plane, and of the latitude first", "[weights]") {
  const auto doubts = [](const std::string& first, const std::string& second, bool sphere, double value = 60.0) {
    sf::Table table;
    table.add(first, std::vector{11.0, 12.0}).add(second, std::vector{value, double{NAN}});
    const sf::Sites sites = sphere ? sf::Sites{table, first, second, sf::Sphere{}} : sf::Sites{table, first, second};
    return sites.warnings().empty() ? "" : sites.warnings()[0];
  };
  for (const auto& [longitude, latitude] :
       {std::pair{"lon", "lat"}, {"Longitude", "Latitude"}, {"INTPTLON", "INTPTLAT"}, {"station_lng", "london_lat"}}) {
    CHECK_THAT(doubts(longitude, latitude, false), test::says("measured in the plane"));
    CHECK_THAT(doubts(latitude, longitude, false), test::says("measured in the plane"));
    CHECK_THAT(doubts(latitude, longitude, true), test::says("longitude first"));
    CHECK(doubts(longitude, latitude, true).empty());
    CHECK(doubts(longitude, latitude, false, 6e6).empty());
  }
  CHECK_THAT(doubts("Y", "X", true), test::says("'Y' was taken for the longitude"));
  CHECK(doubts("y", "x", false).empty());
  CHECK(doubts("platform_x", "platform_y", true).empty());
  CHECK(doubts("along", "across", false).empty());
}

TEST_CASE("ties among coincident sites are reported, or all linked", "[weights]") {
  const sf::Sites flats{MatrixXd{{0}, {0}, {0}, {1}, {5}, {6}, {7}}};
  CHECK_THAT(sf::nearest_neighbours(flats, 1).warnings().at(0), test::says("row order for 4 sites"));
  CHECK_THAT(sf::nearest_neighbours(flats, 2).warnings().at(0), test::says("1 site, row 3"));
  CHECK(sf::nearest_neighbours(sf::Sites{MatrixXd{{0}, {0}, {5}, {6}, {7}}}, 1).warnings().empty());
  const sf::Neighbours all = sf::nearest_neighbours(flats, 1, {.ties = sf::Ties::All});
  CHECK(test::base_of(all) ==
        test::base_of(sf::Neighbours::from_lists({{1, 2}, {0, 2}, {0, 1}, {0, 1, 2}, {5}, {4, 6}, {5}})));
  CHECK(all.warnings().empty());

  sf::RandomStream random{41};
  const sf::Sites globe{20.0 * random.normal_matrix(60, 2), sf::Sphere{}};
  CHECK(test::base_of(sf::nearest_neighbours(globe, 4, {.ties = sf::Ties::All})) ==
        test::base_of(sf::nearest_neighbours(globe, 4)));
}

TEST_CASE("a rule that links everything alike is reported", "[weights]") {
  const sf::Sites sites{MatrixXd{{0}, {1}, {3}, {7}}};
  CHECK_THAT(sf::band_neighbours(sites, 400).warnings().at(0), test::says("every unit"));
  CHECK_THAT(sf::nearest_neighbours(sites, 3).warnings().at(0), test::says("every unit"));
  CHECK(sf::band_neighbours(sites, 400, {.power = 1}).warnings().empty());
}

TEST_CASE("sites without a coordinate are omitted on request, and the others linked among themselves", "[weights]") {
  sf::RandomStream random{42};
  MatrixXd points = random.normal_matrix(9, 2);
  points(2, 0) = points(5, 1) = NAN;
  const std::vector<Index> located{0, 1, 3, 4, 6, 7, 8};
  const int rule = GENERATE(0, 1, 2, 3);
  const auto build = [rule](const sf::Sites& sites) {
    if (rule == 0) return sf::nearest_neighbours(sites, 2, {.power = 1});
    if (rule == 1) return sf::band_neighbours(sites, sf::connecting_distance(sites));
    return rule == 2 ? sf::delaunay_neighbours(sites)
                     : sf::kernel_neighbours(sites, sf::WeightKernel::Tricube, {.window = 0.5});
  };
  const sf::Sites sites{points};
  CHECK_THROWS_WITH(build(sites), test::says("missing in row 2"));
  const sf::Neighbours neighbours = build(sites.with_missing(sf::Missing::Omit));
  CHECK(neighbours.omitted_rows() == std::vector<Index>{2, 5});
  CHECK(sf::Weights(neighbours, sf::Style::Row).islands() == std::vector<Index>{2, 5});
  CHECK(test::base_of(neighbours.subset(located)) == test::base_of(build(sites.select(located))));
  CHECK(neighbours.subset({5, 0, 2}).omitted_rows() == std::vector<Index>{0, 2});
}
