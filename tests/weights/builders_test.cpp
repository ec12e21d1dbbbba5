#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>

#include "support/links.hpp"

using test::base_of;
using test::says;
using test::square_ring;

namespace brute {

/// The matrix with entry(i, j) off the diagonal.
template <std::invocable<Index, Index> Entry>
MatrixXd links(Index n, Entry entry) {
  return MatrixXd::NullaryExpr(n, n, [&](Index i, Index j) { return i == j ? 0.0 : static_cast<double>(entry(i, j)); });
}

MatrixXd nearest(const sf::Sites& sites, Index k, double power) {
  return links(sites.size(), [&](Index i, Index j) {
    Index ahead = 0;
    for (Index m = 0; m < sites.size(); ++m) {
      if (m != i && std::pair{sites.distance(i, m), m} < std::pair{sites.distance(i, j), j}) ++ahead;
    }
    return ahead < k ? std::pow(sites.distance(i, j), -power) : 0.0;
  });
}

/// Whole numbers, so with many ties and some coincident points.
MatrixXd whole_points(Index n, sf::RandomStream& random) {
  return MatrixXd::NullaryExpr(n, 2, [&] { return static_cast<double>(random.below(7)); });
}

}  // namespace brute

TEST_CASE("grids link the cells one step away", "[weights]") {
  const auto links = GENERATE(sf::GridLinks::Rook, sf::GridLinks::Queen, sf::GridLinks::Rows, sf::GridLinks::Columns);
  const bool torus = GENERATE(false, true);
  const Index rows = GENERATE(1, 2, 4);
  const Index columns = GENERATE(1, 2, 5);
  const auto steps = [&](Index a, Index b, Index n) {
    return torus ? std::min(std::abs(a - b), n - std::abs(a - b)) : std::abs(a - b);
  };
  const MatrixXd expected = brute::links(rows * columns, [&](Index i, Index j) {
    const Index down = steps(i / columns, j / columns, rows);
    const Index across = steps(i % columns, j % columns, columns);
    if (links == sf::GridLinks::Queen) return std::max(down, across) == 1;
    return down + across == 1 && !(links == sf::GridLinks::Rows && down == 1) &&
           !(links == sf::GridLinks::Columns && across == 1);
  });
  CHECK(base_of(sf::grid_neighbours(rows, columns, {links, torus})) == expected);
}

TEST_CASE("point builders agree with brute force, in the plane and on a sphere", "[weights]") {
  sf::RandomStream random{11};
  const sf::Sites sites{20.0 * random.normal_matrix(41, 2), GENERATE(std::optional<sf::Sphere>{}, sf::Sphere{57.0})};
  const double power = GENERATE(0.0, 1.5);
  const MatrixXd nearest = brute::nearest(sites, 4, power);
  CHECK(test::relative_error(base_of(sf::nearest_neighbours(sites, 4, {power})), nearest) < 1e-13);
  CHECK(test::relative_error(base_of(sf::nearest_neighbours(sites, 4, {power, true})),
                             nearest.cwiseMax(nearest.transpose())) < 1e-13);
  for (const double upper : {25.0, double{INFINITY}}) {
    const MatrixXd ring = brute::links(41, [&](Index i, Index j) {
      return sf::Interval{8.0, upper}.contains(sites.distance(i, j)) ? std::pow(sites.distance(i, j), -power) : 0.0;
    });
    CHECK(test::relative_error(base_of(sf::band_neighbours(sites, upper, {8.0, power})), ring) < 1e-13);
  }
  const double connecting = sf::connecting_distance(sites);
  CHECK(sf::band_neighbours(sites, connecting).islands().empty());
  CHECK_FALSE(sf::band_neighbours(sites, connecting * (1.0 - 1e-9)).islands().empty());
}

TEST_CASE("kernels follow their formulas, for a window and for a distance", "[weights]") {
  const int kernel = GENERATE(range(0, 6));
  const sf::Bandwidth bandwidth =
      GENERATE(sf::Bandwidth{0.23}, sf::Bandwidth{0.25}, sf::Bandwidth{1.0}, sf::Bandwidth{{}, 3.0});
  sf::RandomStream random{12};
  const sf::Sites sites{brute::whole_points(41, random)};
  const MatrixXd expected = brute::links(41, [&](Index i, Index j) {
    VectorXd d = sites.distances_to(sites.coordinates().row(i).transpose());
    std::sort(d.begin(), d.end());
    const double t = 40.0 * bandwidth.window.value_or(0.0);
    const auto rank = static_cast<Index>(t);
    const double h =
        bandwidth.distance.value_or(d[rank] + (t - std::floor(t)) * (d[std::min<Index>(rank + 1, 40)] - d[rank]));
    const double u = sites.distance(i, j) / h;
    const std::vector<double> value{0.5,
                                    1 - u,
                                    0.75 * (1 - u * u),
                                    15 * std::pow(1 - u * u, 2) / 16,
                                    70 * std::pow(1 - u * u * u, 3) / 81,
                                    35 * std::pow(1 - u * u, 3) / 32};
    return u <= 1.0 ? value[kernel] / h : 0.0;
  });
  const sf::Neighbours built = sf::kernel_neighbours(sites, static_cast<sf::WeightKernel>(kernel), bandwidth);
  CHECK(test::relative_error(base_of(built), expected) < 1e-13);
  CHECK(built.link_count() == (expected.array() != 0.0).count());
}

TEST_CASE("ties and the ends of a band do not depend on the unit or the origin", "[weights]") {
  sf::RandomStream random{13};
  const MatrixXd points = brute::whole_points(60, random);
  const sf::Sites exact{points};
  const double unit = GENERATE(1e-8, 0.1, 1.0, 1e8);
  const sf::Sites moved{MatrixXd{unit * (points.array() + GENERATE(0.0, 1e7))}};
  CHECK(base_of(sf::nearest_neighbours(moved, 3)) == brute::nearest(exact, 3, 0.0));
  CHECK(base_of(sf::band_neighbours(moved, 5 * unit, {.lower = unit})) == brute::links(60, [&](Index i, Index j) {
          return sf::Interval{1, 5}.contains(exact.distance(i, j));
        }));
}

TEST_CASE("coincident points and bad options are handled openly", "[weights]") {
  const sf::Sites same{MatrixXd::Ones(30, 2)};
  CHECK(base_of(sf::nearest_neighbours(same, 3)) == brute::nearest(same, 3, 0.0));
  CHECK(sf::band_neighbours(same, 0.0).link_count() == 30 * 29);
  CHECK_THROWS_WITH(sf::nearest_neighbours(same, 3, {.power = 1}), says("distance 0") && says("coincident"));
  CHECK_THROWS_WITH(sf::kernel_neighbours(same, sf::WeightKernel::Tricube, {.window = 0.5}), says("bandwidth"));
  CHECK_THROWS_WITH(sf::nearest_neighbours(same, 30), says("less than the 30"));
  CHECK_THROWS_WITH(sf::nearest_neighbours(same, 0), says("k is 0"));
  CHECK_THROWS_WITH(sf::nearest_neighbours(same, 1, {.power = NAN}), says("power"));
  CHECK_THROWS_WITH(sf::band_neighbours(same, NAN), says("upper"));
  CHECK_THROWS_WITH(sf::band_neighbours(same, 1.0, {.lower = 2.0}), says("upper"));
  CHECK_THROWS_WITH(sf::kernel_neighbours(same, sf::WeightKernel::Tricube, {}), says("either"));
  CHECK_THROWS_WITH(sf::kernel_neighbours(same, sf::WeightKernel::Tricube, {.window = NAN}), says("window"));
  CHECK_THROWS_WITH(sf::contiguity_neighbours(sf::Polygons{}, sf::Contiguity::Rook, {NAN}), says("snap"));
  CHECK_THROWS_AS(sf::band_neighbours(sf::Sites{MatrixXd::Zero(50'000, 1)}, INFINITY), sf::LimitExceeded);
}

TEST_CASE("point neighbours keep the table's ids, on any number of threads", "[weights]") {
  sf::RandomStream random{14};
  sf::Table table;
  table.add("x", random.uniform_vector(2000)).add("y", random.uniform_vector(2000));
  table.add("well", VectorXd::LinSpaced(2000, 2000, 1)).set_id("well");
  const auto build = [&](int count) {
    const test::Threads threads{count};
    return sf::nearest_neighbours({table, "x", "y"}, 5, {.power = 1, .symmetric = true});
  };
  const sf::Neighbours one = build(1);
  CHECK(one.ids() == table.ids());
  CHECK(one.id_name() == "well");
  CHECK((one.matrix() - build(3).matrix()).norm() == 0.0);
}

TEST_CASE("higher orders are the shortest directed paths", "[weights]") {
  sf::RandomStream random{15};
  constexpr Index n = 25;
  const MatrixXd base = brute::links(n, [&](Index, Index) { return random.uniform() < 0.07 ? -2.0 : 0.0; });
  MatrixXd steps = brute::links(n, [&](Index i, Index j) { return base(i, j) != 0.0 ? 1.0 : 1e9; });
  for (Index via = 0; via < n; ++via)
    steps = brute::links(n, [&](Index i, Index j) { return std::min(steps(i, j), steps(i, via) + steps(via, j)); });
  for (const int order : {1, 2, 3, 1000}) {
    const sf::Neighbours first{base};
    CHECK(base_of(sf::higher_order(first, order)) ==
          brute::links(n, [&](Index i, Index j) { return steps(i, j) == order; }));
    CHECK(base_of(sf::higher_order(first, order, {true})) ==
          brute::links(n, [&](Index i, Index j) { return steps(i, j) <= order; }));
  }
}

TEST_CASE("graph operations keep the values that are there", "[weights]") {
  const sf::Neighbours links{5, {{0, 3, 2.0}, {3, 0, 5.0}, {4, 1, 7.0}}};
  CHECK(base_of(sf::symmetrised(links)) == base_of({5, {{0, 3, 2.0}, {3, 0, 5.0}, {4, 1, 7.0}, {1, 4, 7.0}}}));
  CHECK(base_of(sf::with_values(links, [](sf::Link link) { return link.from == 3 ? 0.0 : -link.value; })) ==
        base_of({5, {{0, 3, -2.0}, {4, 1, -7.0}}}));
  CHECK(sf::components(links).labels == std::vector<Index>{0, 1, 2, 0, 1});
}

TEST_CASE("contiguous tiles are the grid's neighbours, across gaps within the snap", "[weights]") {
  const double origin = GENERATE(0.0, -1e7);
  const double jitter = GENERATE(0.0, 0.01);
  sf::RandomStream random{16};
  sf::Polygons tiles;
  for (int r = 0; r < 12; ++r) {
    for (int c = 0; c < 15; ++c)
      tiles.add({square_ring(origin + c + jitter * random.uniform(), origin + r + jitter * random.uniform())});
  }
  CHECK(base_of(sf::contiguity_neighbours(tiles, sf::Contiguity::Rook, {1.5 * jitter})) ==
        base_of(sf::grid_neighbours(12, 15)));
  CHECK(base_of(sf::contiguity_neighbours(tiles, sf::Contiguity::Queen, {1.5 * jitter})) ==
        base_of(sf::grid_neighbours(12, 15, {sf::GridLinks::Queen})));
  if (jitter > 0.0) CHECK(sf::contiguity_neighbours(tiles, sf::Contiguity::Queen).islands().size() == 180);
}

TEST_CASE("contiguity counts the distinct shared vertices of both shapes", "[weights]") {
  sf::RandomStream random{17};
  const double snap = GENERATE(0.0, 1.0, 2.5);
  sf::Polygons shapes;
  for (int i = 0; i < 40; ++i) {
    std::vector<sf::Ring> rings(random.below(3), sf::Ring(4));
    for (sf::Ring& ring : rings) {
      for (sf::Vertex& vertex : ring)
        vertex = {static_cast<double>(random.below(30) - 15), static_cast<double>(random.below(12))};
      ring.push_back(ring[random.below(4)]);
    }
    shapes.add(rings);
  }
  const auto shared = [&](Index i, Index j) {
    std::vector<sf::Vertex> found;
    for (const sf::Vertex& v : shapes.vertices(i)) {
      for (const sf::Vertex& u : shapes.vertices(j)) {
        if (std::hypot(u.x - v.x, u.y - v.y) <= snap && std::find(found.begin(), found.end(), v) == found.end())
          found.push_back(v);
      }
    }
    return found.size();
  };
  CHECK(base_of(sf::contiguity_neighbours(shapes, sf::Contiguity::Queen, {snap})) ==
        brute::links(40, [&](Index i, Index j) { return shared(i, j) >= 1; }));
  CHECK(base_of(sf::contiguity_neighbours(shapes, sf::Contiguity::Rook, {snap})) ==
        brute::links(40, [&](Index i, Index j) { return shared(i, j) >= 2 && shared(j, i) >= 2; }));
}

TEST_CASE("holes and further parts touch; an edge without a common vertex does not", "[weights]") {
  sf::Polygons shapes;
  shapes.add({square_ring(0, 0, 3), square_ring(1, 1), square_ring(10, 0)}).add({square_ring(1, 1)});
  shapes.add({square_ring(11, 0)}).add({square_ring(3, 1)});
  CHECK(base_of(sf::contiguity_neighbours(shapes, sf::Contiguity::Rook)) ==
        base_of(sf::Neighbours::from_lists({{1, 2}, {0}, {0}, {}})));
}
