// Contiguity by edges, and the warnings about what shared vertices miss.
#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

#include "support/links.hpp"

namespace tiling {

using sf::Contiguity;

struct Brick {
  double left, bottom, right, top;
};

/// Cuts a brick in two again and again at whole numbers, which leaves corners on the edges of others.
void split(Brick b, int depth, sf::RandomStream& random, std::vector<Brick>& bricks) {
  const bool upright = b.right - b.left > b.top - b.bottom;
  const auto length = static_cast<Index>(upright ? b.right - b.left : b.top - b.bottom);
  if (depth == 0 || length < 2) return bricks.push_back(b);
  const double at = (upright ? b.left : b.bottom) + 1.0 + static_cast<double>(random.below(length - 1));
  split({b.left, b.bottom, upright ? at : b.right, upright ? b.top : at}, depth - 1, random, bricks);
  split({upright ? at : b.left, upright ? b.bottom : at, b.right, b.top}, depth - 1, random, bricks);
}

/// Each side is cut into `pieces` edges, and the whole is turned by `angle` and moved by `shift`.
sf::Polygons shapes_of(const std::vector<Brick>& bricks, int pieces = 1, double angle = 0.0, double shift = 0.0) {
  sf::Polygons shapes;
  for (const Brick& b : bricks) {
    const sf::Ring corners{
        {b.left, b.bottom}, {b.right, b.bottom}, {b.right, b.top}, {b.left, b.top}, {b.left, b.bottom}};
    sf::Ring ring;
    for (int k = 0; k < 4 * pieces; ++k) {
      const sf::Vertex* side = &corners[k / pieces];
      const double x = side[0].x + (side[1].x - side[0].x) * (k % pieces) / pieces;
      const double y = side[0].y + (side[1].y - side[0].y) * (k % pieces) / pieces;
      ring.push_back(
          {shift + x * std::cos(angle) - y * std::sin(angle), shift + x * std::sin(angle) + y * std::cos(angle)});
    }
    shapes.add({ring});
  }
  return shapes;
}

/// Returns 4 x 6 cells of side 1000, whose right half is moved by `across` and `up`.
std::vector<Brick> halves(double across, double up = 0.0) {
  std::vector<Brick> bricks;
  for (int r = 0; r < 4; ++r) {
    for (int c = 0; c < 6; ++c) {
      const double x = 1000.0 * c + (c < 3 ? 0.0 : across);
      const double y = 1000.0 * r + (c < 3 ? 0.0 : up);
      bricks.push_back({x, y, x + 1000.0, y + 1000.0});
    }
  }
  return bricks;
}

}  // namespace tiling

TEST_CASE("edges link the bricks that touch, wherever their vertices lie", "[weights]") {
  const auto rule = GENERATE(sf::Contiguity::Queen, sf::Contiguity::Rook);
  const int pieces = GENERATE(1, 5);
  const double angle = GENERATE(0.0, 0.7);
  sf::RandomStream random{21};
  std::vector<tiling::Brick> bricks;
  tiling::split({0, 0, 16, 16}, 6, random, bricks);
  const Index n = std::ssize(bricks);
  MatrixXd expected = MatrixXd::Zero(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      const double across = std::min(bricks[i].right, bricks[j].right) - std::max(bricks[i].left, bricks[j].left);
      const double up = std::min(bricks[i].top, bricks[j].top) - std::max(bricks[i].bottom, bricks[j].bottom);
      if (i != j && across >= 0 && up >= 0 && (rule == sf::Contiguity::Queen || across + up > 0)) expected(i, j) = 1;
    }
  }
  const sf::Polygons shapes = tiling::shapes_of(bricks, pieces, angle, 5e6);
  const sf::Neighbours by_edges = sf::contiguity_neighbours(shapes, rule, {.snap = GENERATE(0.0, 0.01), .edges = true});
  CHECK(test::base_of(by_edges) == expected);
  CHECK(by_edges.warnings().empty());

  const sf::Neighbours by_vertices = sf::contiguity_neighbours(shapes, rule);
  const std::string missed = std::to_string((by_edges.link_count() - by_vertices.link_count()) / 2);
  REQUIRE(by_vertices.warnings().size() == 1);
  CHECK(by_vertices.warnings()[0].starts_with(missed + " pairs"));
  CHECK_THAT(by_vertices.warnings()[0], test::says("option edges"));
}

TEST_CASE("a seam is reported with a snap that closes it", "[weights]") {
  const bool queen = GENERATE(false, true);
  const auto rule = queen ? sf::Contiguity::Queen : sf::Contiguity::Rook;
  const double gap = GENERATE(1e-4, -1e-4);
  const sf::Polygons shapes = tiling::shapes_of(tiling::halves(gap, gap), GENERATE(1, 20), 0.3);
  CHECK_FALSE(sf::contiguity_neighbours(shapes, rule).warnings().empty());
  if (gap > 0.0 || !queen) {
    CHECK_THAT(sf::contiguity_neighbours(shapes, rule).warnings().at(0),
               test::says("4 pairs") && test::says("snap to 0.0002"));
  }
  for (const bool edges : {false, true}) {
    const sf::Neighbours closed = sf::contiguity_neighbours(shapes, rule, {2e-4, edges});
    CHECK(test::base_of(closed) ==
          test::base_of(sf::grid_neighbours(4, 6, {queen ? sf::GridLinks::Queen : sf::GridLinks::Rook})));
    CHECK(closed.warnings().empty());
  }
}

TEST_CASE("a seam whose corners do not match needs both the snap and the edges", "[weights]") {
  const sf::Polygons shapes = tiling::shapes_of(tiling::halves(0.3, 500.0));
  CHECK_THAT(sf::contiguity_neighbours(shapes, sf::Contiguity::Rook).warnings().at(0),
             test::says("7 pairs") && test::says("snap to 0.5"));
  CHECK(sf::contiguity_neighbours(shapes, sf::Contiguity::Rook, {0.5, true}).link_count() == 2 * (2 * 17 + 7));
}

TEST_CASE("sound maps, streets and sharp corners get no warning", "[weights]") {
  sf::Polygons wedge;
  wedge.add({{{0, 0}, {1, -1}, {1, 0}}}).add({{{0, 0}, {1, 0.05}, {1, 1}}});
  sf::Polygons extra_vertex;
  extra_vertex.add({test::square_ring(0, 0)}).add({{{1, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 0.4}}});
  for (const sf::Polygons& shapes : {test::square_tiles(5, 7), tiling::shapes_of(tiling::halves(10.0)), wedge,
                                     extra_vertex, sf::Polygons{}.add({}).add({{{1, 1}}})}) {
    for (const auto rule : {sf::Contiguity::Queen, sf::Contiguity::Rook}) {
      const sf::Neighbours by_vertices = sf::contiguity_neighbours(shapes, rule);
      CHECK(by_vertices.warnings().empty());
      CHECK(test::base_of(sf::contiguity_neighbours(shapes, rule, {.edges = true})) == test::base_of(by_vertices));
    }
  }
}

TEST_CASE("shapes that meet at two points are no rook neighbours by edges", "[weights]") {
  sf::Polygons shapes;
  shapes.add({{{0, 2}, {4, 2}, {4, 4}, {0, 4}}})
      .add({{{0, 2}, {2, 1}, {4, 2}}})
      .add({{{0, 2}, {0, -1}, {4, -1}, {4, 2}, {2, 1}}});
  CHECK_THAT(sf::contiguity_neighbours(shapes, sf::Contiguity::Rook).warnings().at(0),
             test::says("row 0 and row 2") && test::says("no common edge"));
  CHECK(sf::contiguity_neighbours(shapes, sf::Contiguity::Rook, {.edges = true}).link_count() == 4);
  CHECK(sf::contiguity_neighbours(shapes, sf::Contiguity::Queen, {.edges = true}).link_count() == 6);
}

TEST_CASE("the error about an island tells of the hairline around it", "[weights]") {
  std::vector<tiling::Brick> bricks = tiling::halves(0.0);
  bricks[7] = {1000.0001, 1000.0001, 1999.9999, 1999.9999};
  CHECK_THROWS_WITH(
      (sf::Weights{sf::contiguity_neighbours(tiling::shapes_of(bricks), sf::Contiguity::Queen), sf::Style::Row}),
      test::says("no neighbours: row 7") && test::says("snap to 0.0002"));
}

TEST_CASE("the search for near misses gives up among a heap of shapes", "[weights]") {
  sf::Polygons heap;
  for (int i = 0; i < 300; ++i) heap.add({test::square_ring(0.002 * i, 0.002 * i)});
  CHECK(sf::contiguity_neighbours(heap, sf::Contiguity::Queen).warnings().at(0).starts_with("at least"));
}
