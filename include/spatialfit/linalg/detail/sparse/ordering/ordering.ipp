#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include <spatialfit/linalg/detail/sparse/ordering/ordering.hpp>

namespace spatialfit::detail {
namespace sparse {

/// A graph is taken for a lattice if over this share of its nodes have the greatest degree, and that is at least 3.
inline constexpr double least_lattice_share = 0.75;
inline constexpr int least_lattice_degree = 3;

/// A dissection is good enough below this multiple of degree n^1.5 operations. Square grids stay under 2.5.
inline constexpr double most_lattice_flops = 3.0;

/// The greatest degree, if most nodes have it, and otherwise 0.
inline int lattice_degree(const SparseGraph& graph) {
  int greatest = 0;
  int count = 0;
  for (int v = 0; v < graph.size(); ++v) {
    if (graph.degree(v) > greatest) count = 0;
    greatest = std::max(greatest, graph.degree(v));
    count += graph.degree(v) == greatest ? 1 : 0;
  }
  return count > least_lattice_share * graph.size() ? greatest : 0;
}

inline double flops_of(const EliminationTree& tree) {
  double flops = 0.0;
  for (const int below : tree.below) flops += square(below);
  return flops;
}

/// Whether so many neighbours have distant numbers that a walk through the graph would keep missing the cache.
inline bool is_scattered(const SparseGraph& graph) {
  constexpr int cached_nodes = 8192;  // The records of this many nodes fit in the second-level cache.
  constexpr int sampling_step = 17;   // A prime does not keep step with a grid's rows.
  int sampled = 0;
  int distant = 0;
  for (int v = 0; v < graph.size(); v += sampling_step) {
    sampled += graph.degree(v);
    for (const int u : graph.neighbours(v)) distant += std::abs(u - v) > cached_nodes ? 1 : 0;
  }
  return distant > sampled / 4;
}

/// A scattered graph is first renumbered by breadth, which brings neighbours together in memory.
inline EliminationTree greedy_elimination(const SparseGraph& graph) {
  if (!is_scattered(graph)) return elimination_tree(graph, minimum_degree_order(graph));
  LargeVector<int> order(graph.size());
  LargeVector<int> level(graph.size());
  for (int v = 0, found = 0; v < graph.size(); ++v) {
    if (level[v] > 0) continue;
    order[found] = v;
    found += search_by_breadth(graph, &order[found], [&](int u) -> int& { return level[u]; });
  }
  const LargeVector<int> position = positions_in(order);
  SparseGraph renumbered;  // Its neighbours are not sorted, which neither step below minds.
  renumbered.start.reserve(graph.start.size());
  renumbered.nodes.reserve(graph.nodes.size());
  for (const int v : order) {
    for (const int u : graph.neighbours(v)) renumbered.nodes.push_back(position[u]);
    renumbered.start.push_back(static_cast<int>(renumbered.nodes.size()));
  }
  EliminationTree tree = elimination_tree(renumbered, minimum_degree_order(renumbered));
  for (int& node : tree.order) node = order[node];
  return tree;
}

}  // namespace sparse

SPATIALFIT_INLINE EliminationTree sparse_elimination(const SparseGraph& graph) {
  const int degree = sparse::lattice_degree(graph);
  if (degree < sparse::least_lattice_degree) return sparse::greedy_elimination(graph);
  EliminationTree dissected = elimination_tree(graph, nested_dissection_order(graph));
  const double flops = sparse::flops_of(dissected);
  if (flops < sparse::most_lattice_flops * degree * std::pow(graph.size(), 1.5)) return dissected;
  EliminationTree greedy = sparse::greedy_elimination(graph);
  return sparse::flops_of(greedy) < flops ? std::move(greedy) : std::move(dissected);
}

}  // namespace spatialfit::detail
