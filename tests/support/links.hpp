/// Small graphs and shapes for the tests of weights, their files and their maps.
#pragma once

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/weights/neighbours.hpp>

#include "support/test.hpp"

namespace test {

inline MatrixXd base_of(const sf::Neighbours& neighbours) { return neighbours.matrix().toDense(); }

/// Positive values on a ring and on a random fifth of the other pairs, so that there is no island.
inline MatrixXd random_links(Index n, bool symmetric, sf::RandomStream& random) {
  MatrixXd base = MatrixXd::Zero(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      if (i != j && (j == (i + 1) % n || random.uniform() < 0.2)) base(i, j) = 0.1 + random.uniform();
    }
  }
  return symmetric ? MatrixXd{base + base.transpose()} : base;
}

/// Anticlockwise and closed.
inline sf::Ring square_ring(double x, double y, double side = 1.0) {
  return {{x, y}, {x + side, y}, {x + side, y + side}, {x, y + side}, {x, y}};
}

/// Unit squares, numbered as grid_neighbours numbers them.
inline sf::Polygons square_tiles(int rows, int columns) {
  sf::Polygons tiles;
  for (int r = 0; r < rows; ++r) {
    for (int c = 0; c < columns; ++c) tiles.add({square_ring(c, r)});
  }
  return tiles;
}

}  // namespace test
