/// Sparse matrices with the shapes that trouble orderings, factorisations and eigenvalue iterations.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/core/random.hpp>

#include "support/test.hpp"

namespace test::graphs {

using Sparse = Eigen::SparseMatrix<double>;

/// Entry (i, j) is value(i, j), and is stored unless it is 0.
template <std::invocable<Index, Index> Value>
Sparse tabulate(Index n, Value value) {
  Sparse matrix(n, n);
  for (Index j = 0; j < n; ++j) {
    matrix.startVec(j);
    for (Index i = 0; i < n; ++i) {
      if (const double entry = value(i, j); entry != 0.0) matrix.insertBack(i, j) = entry;
    }
  }
  matrix.finalize();
  return matrix;
}

inline Sparse rook(Index rows, Index columns) {
  std::vector<Eigen::Triplet<double, Index>> links;
  for (Index i = 0; i < rows * columns; ++i) {
    if (i % columns > 0) links.insert(links.end(), {{i, i - 1, 1.0}, {i - 1, i, 1.0}});
    if (i >= columns) links.insert(links.end(), {{i, i - columns, 1.0}, {i - columns, i, 1.0}});
  }
  Sparse matrix(rows * columns, rows * columns);
  matrix.setFromTriplets(links.begin(), links.end());
  return matrix;
}

/// A directed graph without self-links, and with values in (0, 1).
inline Sparse named(const std::string& shape, Index n, sf::RandomStream& random) {
  const VectorXd x = random.uniform_vector(n);
  const VectorXd y = random.uniform_vector(n);
  const auto chance = [&](double links) { return random.uniform() * static_cast<double>(n) < links; };
  const auto linked = [&](Index i, Index j) {
    if (shape == "plane") return std::hypot(x[i] - x[j], y[i] - y[j]) * std::sqrt(n) < 2.0 && random.uniform() < 0.7;
    if (shape == "random") return chance(4.0);
    if (shape == "islands") return chance(0.6);
    if (shape == "hubs") return i < 2 || j == 5 || chance(0.5);
    if (shape == "cliques") return i % 7 == j % 7;
    if (shape == "band") return std::abs(i - j) <= 3;
    return shape == "complete";
  };
  return tabulate(n, [&](Index i, Index j) { return i != j && linked(i, j) ? random.uniform() : 0.0; });
}

inline Sparse symmetrised(const Sparse& a) { return a + Sparse{a.transpose()}; }

}  // namespace test::graphs
