#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geometry/detail/maxmin.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geometry/sites.hpp>

#include "support/test.hpp"

namespace sites_test {

using sf::detail::Neighbour;
using sf::detail::NeighbourSearch;
using test::says;

/// Whole-number coordinates, with many ties and repeats, and exact arithmetic.
MatrixXd lattice_points(Index n, Index dimension, double side) {
  sf::RandomStream rng{5};
  return (side * rng.uniform_vector(n * dimension)).array().floor().reshaped(n, dimension);
}

std::vector<Index> by_distance(const sf::Sites& sites, Index i) {
  std::vector<std::pair<double, Index>> pairs;
  for (Index j = 0; j < sites.size(); ++j) {
    if (j != i) pairs.emplace_back(sites.distance(i, j), j);
  }
  std::sort(pairs.begin(), pairs.end());
  std::vector<Index> order(pairs.size());
  std::transform(pairs.begin(), pairs.end(), order.begin(), [](const auto& pair) { return pair.second; });
  return order;
}

std::vector<Index> indices(const std::vector<Neighbour>& found) {
  std::vector<Index> result(found.size());
  std::transform(found.begin(), found.end(), result.begin(), [](Neighbour n) { return n.index; });
  return result;
}

TEST_CASE("sites remember their columns, and name a missing coordinate only when its row is used", "[sites]") {
  sf::Table table;
  table.add("east", std::vector{0.0, 3.0, sf::detail::nan}).add("north", std::vector{0.0, 4.0, 1.0});
  table.add("id", std::vector<std::string>{"a", "b", "c"}).set_id("id");
  const sf::Sites sites{table, "east", "north"};
  CHECK(sites.distance(0, 1) == 5.0);
  CHECK(sites.select(std::vector<Index>{1, 0}).cartesian()(0, 1) == 4.0);
  CHECK(sites.select(std::vector<Index>{2, 0}).ids() == std::vector<std::string>{"c", "a"});
  CHECK_THROWS_WITH(sites.select(std::vector<Index>{2}).cartesian(), says("missing") && says("east") && says("row 2"));
  CHECK_THROWS_WITH(sites.distance(0, 3), says("no row 3"));

  sf::Table swapped;
  swapped.add("north", std::vector{7.0}).add("east", std::vector{9.0});
  CHECK(sites.alike(swapped).coordinates()(0, 0) == 9.0);
  CHECK_THROWS_WITH(sites.alike(MatrixXd::Zero(2, 3)), says("3 coordinates"));
  CHECK_THROWS_WITH(sf::Sites{MatrixXd::Zero(2, 2)}.alike(table), says("matrix"));
  CHECK_THROWS_WITH(sf::Sites{MatrixXd::Zero(2, 4)}, says("1, 2 or 3"));
  CHECK_THROWS_WITH((sf::Sites{table, "east", "east"}), says("two coordinates"));
}

TEST_CASE("distances on a sphere are accurate from neighbours to antipodes", "[sites]") {
  constexpr double degree = std::numbers::pi / 180.0;
  const sf::Sphere unit{1.0};
  CHECK_THAT(sf::great_circle_distance({0, 0}, {90, 45}, unit), WithinRel(90 * degree, 1e-15));
  CHECK_THAT(sf::great_circle_distance({0, 0}, {0, 1e-9}, unit), WithinRel(1e-9 * degree, 1e-12));
  CHECK_THAT(sf::great_circle_distance({10, 20}, {-170, -20 + 1e-6}, unit), WithinAbs((180 - 1e-6) * degree, 1e-14));
  CHECK(sf::great_circle_distance({180, 33}, {-180, 33}) == 0.0);
  CHECK(sf::great_circle_distance({12, 90}, {-100, 90}) == 0.0);

  const sf::Sites sites{MatrixXd{{179.0, 0.0}, {-121.0, 0.0}}, sf::Sphere{2.0}};
  CHECK_THAT(sites.distance(0, 1), WithinRel(2.0 * 60 * degree, 1e-14));
  CHECK_THAT((sites.cartesian().row(0) - sites.cartesian().row(1)).norm(), WithinRel(2.0, 1e-14));
  CHECK_THROWS_WITH(sites.alike(MatrixXd{{40.0, -105.0}}).cartesian(), says("longitude first"));
  CHECK_THROWS_WITH((sf::Sites{MatrixXd::Zero(1, 2), sf::Sphere{sf::detail::nan}}), says("radius"));
}

TEST_CASE("neighbours match a full sort, with ties by index in any unit and origin", "[sites]") {
  const Index dimension = GENERATE(1, 2, 3);
  const double unit = GENERATE(1.0, 0.1, 1e-8 / 3, 1e8 / 7);
  const double origin = GENERATE(0.0, 1e7);
  CAPTURE(dimension, unit, origin);
  const sf::Sites whole{lattice_points(150, dimension, 9.0)};
  const NeighbourSearch search{MatrixXd{(whole.coordinates().array() + origin) * unit}};
  std::vector<Neighbour> found;
  for (Index i = 0; i < whole.size(); i += 7) {
    std::vector<Index> expected = by_distance(whole, i);
    search.nearest(i, 11, found);
    REQUIRE(indices(found) == std::vector<Index>(expected.begin(), expected.begin() + 11));

    std::erase_if(expected, [&](Index j) { return whole.distance(i, j) < 2.0 || whole.distance(i, j) > 5.0; });
    search.within(i, {2.0 * unit, 5.0 * unit}, found);
    const std::vector<Index> band = indices(found);
    REQUIRE(std::set(band.begin(), band.end()) == std::set(expected.begin(), expected.end()));
  }
}

TEST_CASE("the search, the max-min order and the tiles see a fourth coordinate", "[sites]") {
  MatrixXd points = lattice_points(200, 4, 3.0);
  points.col(3) *= 5.0;
  const NeighbourSearch search{points};
  const auto distance = [&](Index i, Index j) { return (points.row(i) - points.row(j)).norm(); };
  std::vector<Neighbour> found;
  double diameter = 0.0;
  for (Index i = 0; i < 200; ++i) {
    std::vector<Index> expected = sf::detail::all_indices(200);
    sf::detail::sort_indices(expected, [&](Index a, Index b) { return distance(i, a) < distance(i, b); });
    diameter = std::max(diameter, distance(i, expected.back()));
    expected.resize(12);
    search.nearest(search.point(i), 12, {}, found);
    REQUIRE(indices(found) == expected);
  }
  CHECK_THAT(sf::detail::Tiles(points, {}).diameter(), WithinRel(diameter, 1e-14));
  const std::vector<Index> order = sf::detail::maxmin_order(points, 1);
  for (const Index row : order) REQUIRE(distance(order[0], row) <= distance(order[0], order[1]));
}

TEST_CASE("a point is never its own neighbour, however many copies it has", "[sites]") {
  const NeighbourSearch search{MatrixXd::Ones(20'000, 2)};
  std::vector<Neighbour> found;
  search.nearest(1, 3, found);
  CHECK(indices(found) == std::vector<Index>{0, 2, 3});
  search.nearest(search.point(0), 5, {.before = 2}, found);
  CHECK(indices(found) == std::vector<Index>{0, 1});
  NeighbourSearch{MatrixXd(0, 2)}.nearest(sf::detail::SearchPoint{}, 3, {}, found);
  CHECK(found.empty());
}

TEST_CASE("the search on a sphere crosses the date line and the poles", "[sites]") {
  sf::RandomStream rng;
  MatrixXd degrees(120, 2);
  degrees << 360.0 * rng.uniform_vector(120).array() - 180.0, 180.0 * rng.uniform_vector(120).array() - 90.0;
  const sf::Sites sites{degrees, sf::Sphere{}};
  const NeighbourSearch search{sites, "test"};
  std::vector<Neighbour> found;
  for (Index i = 0; i < sites.size(); i += 5) {
    search.nearest(i, 500, found);
    REQUIRE(indices(found) == by_distance(sites, i));
    const Neighbour middle = found[60];
    CHECK_THAT(middle.distance, WithinRel(sites.distance(i, middle.index), 1e-13));
    search.within(i, {0.0, sites.distance(i, middle.index)}, found);
    CHECK(found.size() == 61);
  }
}

TEST_CASE("each point of the max-min order is the farthest from those before it", "[sites]") {
  const MatrixXd points =
      GENERATE(lattice_points(400, 2, 15.0), sf::RandomStream{}.normal_matrix(400, 3), MatrixXd{MatrixXd::Zero(5, 1)});
  const std::vector<Index> order = sf::detail::maxmin_order(points, 1);
  REQUIRE(std::set(order.begin(), order.end()).size() == static_cast<std::size_t>(points.rows()));
  VectorXd gaps = VectorXd::Constant(points.rows(), sf::detail::infinity);
  for (const Index next : order) {
    REQUIRE(gaps[next] >= (1.0 - 2e-6) * gaps.maxCoeff());
    gaps = gaps.cwiseMin((points.rowwise() - points.row(next)).rowwise().norm());
  }
}

TEST_CASE("the max-min order of a grid depends on the seed, and not on the unit or the origin", "[sites]") {
  const MatrixXd points = lattice_points(400, 2, 30.0);
  const std::vector<Index> order = sf::detail::maxmin_order(points, 1);
  CHECK(sf::detail::maxmin_order((0.1 * points.array() + 1000.0).matrix(), 1) == order);
  CHECK(sf::detail::maxmin_order(points, 2) != order);
}

TEST_CASE("the max-min order does not depend on the threads", "[sites]") {
  const MatrixXd scattered = GENERATE(lattice_points(12'000, 2, 120.0), sf::RandomStream{}.normal_matrix(12'000, 2));
  const MatrixXd points = sf::detail::view(scattered).gather_rows(sf::detail::z_order(scattered));
  const auto order_on = [&points](int threads) {
    const test::Threads scope{threads};
    return sf::detail::maxmin_order(points, 1);
  };
  CHECK(order_on(3) == order_on(1));
}

TEST_CASE("k-means finds separate clusters, and leaves no group empty", "[sites]") {
  MatrixXd points = sf::RandomStream{}.normal_matrix(400, 2);
  for (Index i = 0; i < 400; ++i) points.row(i) += 100.0 * Eigen::RowVector2d(i % 2 == 0, i % 4 < 2);
  const std::vector<Index> labels = sf::detail::kmeans_groups(points, 4, 1);
  for (Index i = 0; i < 400; ++i) REQUIRE(labels[i] == labels[i % 4]);
  CHECK(sf::detail::rows_by_label(labels).size() == 4);

  for (const auto& groups :
       {sf::detail::kmeans_groups(MatrixXd::Zero(64, 2), 8, 1), sf::detail::random_groups(64, 8, 1)}) {
    for (const std::vector<Index>& rows : sf::detail::rows_by_label(groups)) CHECK(rows.size() == 8);
  }
}

TEST_CASE("the diameter of tiled points is the largest distance within a part", "[sites]") {
  const MatrixXd points = sf::RandomStream{}.normal_matrix(700, 3).rowwise().normalized();
  const Eigen::VectorXi part = (points.col(0).array() > 0.2).cast<int>();
  double largest = 0.0;
  for (Index i = 0; i < 700; ++i) {
    largest = std::max(
        largest, (part.array() == part[i]).select((points.rowwise() - points.row(i)).rowwise().norm(), 0.0).maxCoeff());
  }
  CHECK_THAT((sf::detail::Tiles{points, part}.diameter()), WithinRel(largest, 1e-14));
}

}  // namespace sites_test
