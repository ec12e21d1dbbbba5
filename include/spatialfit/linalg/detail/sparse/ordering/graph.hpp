/// The undirected graph of a square sparse matrix: i and j are neighbours if it stores (i, j) or (j, i), i != j.
#pragma once

#include <concepts>
#include <span>

#include <Eigen/SparseCore>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Nodes are counted in 32 bits, as in Eigen's sparse matrices, which halves the memory traffic of the analysis.
struct SparseGraph {
  LargeVector<int> start{0};  ///< Where each node's neighbours begin in `nodes`, and then its length.
  LargeVector<int> nodes{};   ///< Each node's neighbours are in ascending order.

  [[nodiscard]] int size() const { return static_cast<int>(start.size()) - 1; }
  [[nodiscard]] int degree(int node) const { return start[node + 1] - start[node]; }
  [[nodiscard]] std::span<const int> neighbours(int node) const {
    return {nodes.data() + start[node], nodes.data() + start[node + 1]};
  }
};

[[nodiscard]] SparseGraph graph_of(const Eigen::SparseMatrix<double>& matrix);

/// Fills `queue` with the component of queue[0], nearest nodes first, and returns its size. level(v) is a reference to
/// a number that is 0 beforehand, and becomes 1 + the distance of v.
template <std::invocable<int> Level>
int search_by_breadth(const SparseGraph& graph, int* queue, const Level& level) {
  int size = 1;
  level(queue[0]) = 1;
  for (int i = 0; i < size; ++i) {
    const int next = level(queue[i]) + 1;
    for (const int v : graph.neighbours(queue[i])) {
      if (level(v) > 0) continue;
      level(v) = next;
      queue[size++] = v;
    }
  }
  return size;
}

/// Throws LimitExceeded if this many numbers would not fit in memory.
void check_factor_fits(double entries);

/// Throws LimitExceeded if the dense matrices of a clique of this order would not fit in memory.
void check_front_fits(Index order);

/// The permutation that undoes `order`.
[[nodiscard]] LargeVector<int> positions_in(const LargeVector<int>& order);

/// Returns 0, 1, ... sorted stably by their keys, which lie in [0, key_count).
[[nodiscard]] LargeVector<int> order_by_key(const LargeVector<int>& keys, int key_count);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/ordering/graph.ipp>
#endif
