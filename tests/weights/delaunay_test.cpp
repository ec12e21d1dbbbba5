#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/geometry/detail/triangulation.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>

#include "support/links.hpp"

namespace cells {

/// Links i and j if some circle through both has all other points strictly outside. Its centre is (i + j) / 2 + t n for
/// the normal n, and each other point bounds t on one side. The arithmetic is exact for whole numbers.
MatrixXd by_empty_circles(const MatrixXd& p) {
  MatrixXd links = MatrixXd::Zero(p.rows(), p.rows());
  for (Index i = 0; i < p.rows(); ++i) {
    for (Index j = 0; j < i; ++j) {
      sf::Interval t{-INFINITY, INFINITY};
      for (Index k = 0; k < p.rows(); ++k) {
        const double dot = (p(i, 0) - p(k, 0)) * (p(j, 0) - p(k, 0)) + (p(i, 1) - p(k, 1)) * (p(j, 1) - p(k, 1));
        const double cross = (p(i, 0) - p(j, 0)) * (p(k, 1) - p(j, 1)) - (p(i, 1) - p(j, 1)) * (p(k, 0) - p(j, 0));
        if (k == i || k == j) continue;
        if (cross > 0) t.upper = std::min(t.upper, dot / cross);
        if (cross < 0) t.lower = std::max(t.lower, dot / cross);
        if (cross == 0 && dot < 0) t.upper = -INFINITY;
      }
      links(i, j) = links(j, i) = t.lower < t.upper ? 1.0 : 0.0;
    }
  }
  return links;
}

/// Links the corners of each triangle whose plane has all other points of the sphere on one side. With `inner_only`,
/// the centre must be on that side too.
MatrixXd by_convex_hull(const sf::Sites& sites, bool inner_only) {
  const MatrixXd p = sites.cartesian();
  const Index n = p.rows();
  MatrixXd links = MatrixXd::Zero(n, n);
  for (Index triple = 0; triple < n * n * n; ++triple) {
    const Index a = triple % n;
    const Index b = triple / n % n;
    const Index c = triple / n / n;
    if (a >= b || a >= c || b == c) continue;
    double normal[3];
    for (int k = 0; k < 3; ++k) {
      const int u = (k + 1) % 3;
      const int v = (k + 2) % 3;
      normal[k] = (p(b, u) - p(a, u)) * (p(c, v) - p(a, v)) - (p(b, v) - p(a, v)) * (p(c, u) - p(a, u));
    }
    const auto height = [&](Index i) { return normal[0] * p(i, 0) + normal[1] * p(i, 1) + normal[2] * p(i, 2); };
    bool is_face = !inner_only || height(a) > 0;
    for (Index i = 0; i < n && is_face; ++i) is_face = i == a || i == b || i == c || height(i) < height(a);
    if (is_face) links(a, b) = links(b, a) = links(a, c) = links(c, a) = links(b, c) = links(c, b) = 1.0;
  }
  return links;
}

MatrixXd grid(Index rows, Index columns, double step, double angle, double shift) {
  MatrixXd points(rows * columns, 2);
  for (Index r = 0; r < rows; ++r) {
    for (Index c = 0; c < columns; ++c) {
      const double x = step * static_cast<double>(c);
      const double y = step * static_cast<double>(r);
      points(r * columns + c, 0) = shift + x * std::cos(angle) - y * std::sin(angle);
      points(r * columns + c, 1) = shift + x * std::sin(angle) + y * std::cos(angle);
    }
  }
  return points;
}

MatrixXd links_of(const MatrixXd& points, std::optional<sf::Sphere> sphere = {}) {
  return test::base_of(sf::delaunay_neighbours(sf::Sites{points, sphere}));
}

}  // namespace cells

TEST_CASE("the predicates are exact where plain arithmetic is not", "[weights]") {
  const double bit = std::ldexp(1.0, -58);
  for (int i = -4; i <= 4; ++i) {
    for (int j = -4; j <= 4; ++j) {
      const double turn = sf::detail::turn_sign({0.375, 0.375}, {0.75, 0.75}, {0.015625 + i * bit, 0.015625 + j * bit});
      CHECK(std::pair{turn > 0, turn < 0} == std::pair{j > i, j < i});
    }
    CHECK(sf::detail::in_circle({0.5, -0.5}, {1, 0}, {0.5, 0.5}, {i * 1e-30, 0}) == (i > 0));
  }
}

TEST_CASE("Delaunay neighbours have an empty circle, on scattered, lumpy and repeated points", "[weights]") {
  sf::RandomStream random{31};
  for (const Index n : {2, 3, 4, 5, 7, 12, 30, 70}) {
    MatrixXd points = random.normal_matrix(n, 2);
    CHECK(cells::links_of(points) == cells::by_empty_circles(points));
    for (Index k = 0; k < 2 * n; ++k) points(k) *= k % n % 3 == 0 ? 1.0 : 1e-9;
    CHECK(cells::links_of(points) == cells::by_empty_circles(points));
    for (Index k = 0; k < 2 * n; ++k) points(k) = static_cast<double>(random.below(8));
    CHECK(cells::links_of(points) == cells::by_empty_circles(points));
  }
  CHECK(sf::delaunay_neighbours(sf::Sites{MatrixXd::Ones(5, 2)}).link_count() == 20);
}

TEST_CASE("grids and lines get their rook neighbours, however they are turned or rounded", "[weights]") {
  const Index rows = GENERATE(1, 2, 7);
  const double step = GENERATE(0.1, 1e-120, 1e120);
  const MatrixXd points = cells::grid(rows, 9, step, GENERATE(0.0, 0.7), GENERATE(0.0, 1e6) * step);
  CHECK(cells::links_of(points) == test::base_of(sf::grid_neighbours(rows, 9)));
}

TEST_CASE("points on one circle form a ring, in the plane and round the globe", "[weights]") {
  MatrixXd circle(12, 2);
  MatrixXd parallel = MatrixXd::Constant(12, 2, GENERATE(0.0, 50.0));
  for (int i = 0; i < 12; ++i) {
    circle(i, 0) = std::cos(0.5 * i);
    circle(i, 1) = std::sin(0.5 * i);
    parallel(i, 0) = 30.0 * i;
  }
  const MatrixXd ring = test::base_of(sf::grid_neighbours(1, 12, {.torus = true}));
  CHECK(cells::links_of(circle) == ring);
  CHECK(cells::links_of(parallel, sf::Sphere{}) == ring);
}

TEST_CASE("on a sphere the links are the edges of the convex hull, without its back", "[weights]") {
  sf::RandomStream random{32};
  const bool regional = GENERATE(false, true);
  MatrixXd points(24, 2);
  for (Index i = 0; i < points.rows(); ++i) {
    points(i, 0) = regional ? 175.0 + 10.0 * random.uniform() : 360.0 * random.uniform();
    points(i, 1) = regional ? 65.0 + 5.0 * random.uniform() : 170.0 * random.uniform() - 85.0;
    if (points(i, 0) > 180.0) points(i, 0) -= 360.0;
  }
  const sf::Sites sites{points, sf::Sphere{}};
  CHECK(cells::links_of(points, sf::Sphere{}) == cells::by_convex_hull(sites, regional));
  const sf::Neighbours inverse = sf::delaunay_neighbours(sites, {.power = 1});
  CHECK_THAT(inverse.values(0)[0], WithinRel(1.0 / sites.distance(0, inverse.of(0)[0]), 1e-14));
  CHECK(cells::links_of(MatrixXd{{0, 90}, {120, 90}, {0, -90}}, sf::Sphere{}).sum() == 6);
}

TEST_CASE("a triangulation takes one or two coordinates", "[weights]") {
  CHECK(cells::links_of(MatrixXd{{3}, {1}, {2}}) == MatrixXd{{0, 0, 1}, {0, 0, 1}, {1, 1, 0}});
  CHECK_THROWS_WITH(cells::links_of(MatrixXd::Identity(3, 3)), test::says("3 coordinates"));
  CHECK_THROWS_WITH(cells::links_of(MatrixXd::Zero(1, 2)), test::says("at least 2"));
  CHECK_THROWS_WITH(sf::delaunay_neighbours(sf::Sites{MatrixXd::Ones(2, 2)}, {1.0}), test::says("distance 0"));
}
