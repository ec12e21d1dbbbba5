#include <algorithm>
#include <cmath>
#include <numbers>

#include <spatialfit/geometry/features.hpp>

#include "support/links.hpp"

using test::says;
using test::square_ring;

TEST_CASE("areas and label points ignore winding, ring order and the origin", "[geometry]") {
  const double o = GENERATE(0.0, 1e7);
  std::vector<sf::Ring> rings{square_ring(o + 2, o + 2),                      // an island in the lake
                              square_ring(o + 1, o + 1, 3),                   // the lake
                              square_ring(o, o, 10),                          // the mainland
                              square_ring(o + 10, o + 10, 2),                 // a part that touches it
                              {{o, o + 5}, {o + 2, o + 5}, {o + 1, o + 7}}};  // a hole that touches its edge
  sf::RandomStream random{GENERATE(1U, 2U, 3U)};
  for (sf::Ring& ring : rings) {
    if (random.below(2) == 0) std::reverse(ring.begin(), ring.end());
  }
  std::rotate(rings.begin(), rings.begin() + random.below(5), rings.end());
  sf::Polygons shapes;
  shapes.add(rings).add({{{o, o}, {o + 6, o}, {o, o + 3}}}).add({{{o, o}, {o + 2, o + 2}}}).add({});
  CHECK(shapes.areas() == Eigen::Vector4d{100 - 9 + 1 + 4 - 2, 9, 0, 0});
  CHECK(test::max_error(shapes.label_points().topRows(3).array() - o, MatrixXd{{5, 5}, {2, 1}, {1, 1}}) < 1e-12);
  CHECK(shapes.label_points().row(3).array().isNaN().all());
}

TEST_CASE("areas on a sphere match closed forms", "[geometry]") {
  constexpr double pi = std::numbers::pi;
  sf::Polygons shapes;
  shapes.add({{{0, 0}, {90, 0}, {0, 90}}});         // an octant
  shapes.add({{{135, 0}, {-135, 0}, {180, -90}}});  // another, across the date line
  shapes.add({{{0, 0}, {120, 0}, {-120, 0}}});      // a hemisphere
  const double corner = std::asin(1.0 / std::sqrt(3.0)) * 180.0 / pi;
  shapes.add({{{0, corner}, {90, corner}, {180, corner}, {-90, corner}}});  // a face of a cube, round the pole
  CHECK(test::max_error(shapes.areas(sf::Sphere{2.0}), 16.0 * pi * Eigen::Vector4d{1. / 8, 1. / 8, 1. / 2, 1. / 6}) <
        1e-13);
  CHECK_THROWS_WITH(sf::Polygons{}.add({square_ring(0, 500)}).areas(sf::Sphere{}), says("latitude"));
  CHECK_THROWS_WITH(shapes.add({square_ring(NAN, 0)}), says("finite"));
  CHECK(shapes.size() == 4);
  CHECK_THROWS_WITH(shapes.ring(0, 1), says("no ring 1"));
}

TEST_CASE("features keep their table and geometry in step", "[geometry]") {
  sf::Table table;
  table.add("name", std::vector<std::string>{"a", "b", "c"});
  const sf::Polygons tiles = test::square_tiles(1, 3);
  sf::Features features =
      GENERATE(true, false) ? sf::Features{table, tiles} : sf::Features{table, tiles.label_points()};
  features.add("v", Eigen::Vector3d{5, 6, 7}).set_id("name");
  const sf::Features kept = features.filter([&](Index row) { return features.table().numbers("v")[row] != 6; });
  CHECK(kept.points() == MatrixXd{{0.5, 0.5}, {2.5, 0.5}});
  CHECK(kept.sites().ids() == std::vector<std::string>{"a", "c"});
  CHECK(kept.sites().warnings().empty());
  CHECK_THROWS_WITH(features.add("short", Eigen::Vector2d{1, 2}), says("2 rows") && says("3"));
  CHECK_THROWS_WITH(sf::Features(table, test::square_tiles(2, 2)), says("3 rows") && says("4"));
}
