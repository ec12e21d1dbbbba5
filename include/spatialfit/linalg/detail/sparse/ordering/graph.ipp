#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <numeric>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/sparse/ordering/graph.hpp>

namespace spatialfit::detail {
namespace sparse {

inline constexpr std::string_view remedy = "use fewer links, or links between nearby units only";

inline SparseGraph directed_graph(const Eigen::SparseMatrix<double>& matrix) {
  SparseGraph graph{LargeVector<int>(matrix.cols() + 1), LargeVector<int>(matrix.nonZeros())};
  int* const nodes = graph.nodes.data();
  for (int j = 0, count = 0; j < matrix.cols(); graph.start[++j] = count) {
    int previous = -1;
    bool sorted = true;
    for (Eigen::SparseMatrix<double>::InnerIterator entry{matrix, j}; entry; ++entry) {
      nodes[count] = entry.index();
      count += entry.index() != j ? 1 : 0;
      sorted &= std::exchange(previous, entry.index()) < entry.index();
    }
    if (!sorted) std::sort(nodes + graph.start[j], nodes + count);
  }
  graph.nodes.resize(graph.start.back());
  return graph;
}

/// In a symmetric graph, the links into each node turn up in the order of its own list.
inline bool is_undirected(const SparseGraph& graph) {
  LargeVector<int> next = graph.start;
  for (int from = 0; from < graph.size(); ++from) {
    for (const int to : graph.neighbours(from)) {
      if (next[to] == graph.start[to + 1] || graph.nodes[next[to]++] != from) return false;
    }
  }
  return true;
}

inline SparseGraph reversed(const SparseGraph& graph) {
  SparseGraph result{LargeVector<int>(graph.start.size() + 1), LargeVector<int>(graph.nodes.size())};
  for (const int node : graph.nodes) ++result.start[node + 2];
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  for (int from = 0; from < graph.size(); ++from) {
    for (const int to : graph.neighbours(from)) result.nodes[result.start[to + 1]++] = from;
  }
  result.start.pop_back();
  return result;
}

}  // namespace sparse

SPATIALFIT_INLINE SparseGraph graph_of(const Eigen::SparseMatrix<double>& matrix) {
  constexpr Index limit = std::numeric_limits<int>::max() / 8;  // The ordering's lists take four times the entries.
  if (matrix.nonZeros() + matrix.cols() > limit) {
    throw LimitExceeded(message("sparse factorisation: the matrix has ", matrix.nonZeros(), " entries in ",
                                matrix.cols(), " rows, together over the limit of ", limit, "; use fewer neighbours"));
  }
  SparseGraph forward = sparse::directed_graph(matrix);
  if (sparse::is_undirected(forward)) return forward;
  const SparseGraph backward = sparse::reversed(forward);
  SparseGraph both;
  both.nodes.reserve(2 * forward.nodes.size());
  for (int node = 0; node < forward.size(); ++node) {
    const std::span<const int> out = forward.neighbours(node);
    const std::span<const int> in = backward.neighbours(node);
    std::set_union(out.begin(), out.end(), in.begin(), in.end(), std::back_inserter(both.nodes));
    both.start.push_back(static_cast<int>(both.nodes.size()));
  }
  return both;
}

SPATIALFIT_INLINE void check_factor_fits(double entries) {
  constexpr double per_mebibyte = 1024.0 * 1024.0 / sizeof(double);
  if (entries < 16 * per_mebibyte) return;  // So little is not worth a system call.
  if (const double limit = usable_memory() / sizeof(double); entries > limit) {
    throw LimitExceeded(message("sparse factorisation: the factor needs ", std::ceil(entries / per_mebibyte),
                                " MiB of memory, over the limit of ", std::floor(limit / per_mebibyte), " MiB; ",
                                sparse::remedy));
  }
}

SPATIALFIT_INLINE void check_front_fits(Index order) {
  check_dense_fits("sparse factorisation", order, order, 2, sparse::remedy);
}

SPATIALFIT_INLINE LargeVector<int> positions_in(const LargeVector<int>& order) {
  LargeVector<int> position(order.size());
  for (int i = 0; i < std::ssize(order); ++i) position[order[i]] = i;
  return position;
}

SPATIALFIT_INLINE LargeVector<int> order_by_key(const LargeVector<int>& keys, int key_count) {
  LargeVector<int> next(key_count + 1);
  for (const int key : keys) ++next[key + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  LargeVector<int> order(keys.size());
  for (int i = 0; i < std::ssize(keys); ++i) order[next[keys[i]]++] = i;
  return order;
}

}  // namespace spatialfit::detail
