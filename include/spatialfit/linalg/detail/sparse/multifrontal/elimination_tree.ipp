#pragma once

#include <numeric>
#include <utility>

#include <spatialfit/linalg/detail/sparse/multifrontal/elimination_tree.hpp>

namespace spatialfit::detail {
namespace sparse {

inline LargeVector<int> column_parents(const SparseGraph& graph, const LargeVector<int>& order) {
  const LargeVector<int> position = positions_in(order);
  LargeVector<int> parent(order.size(), -1);
  LargeVector<int> shortcut(order.size(), -1);  // It leads to some ancestor.
  for (int j = 0; j < graph.size(); ++j) {
    for (const int node : graph.neighbours(order[j])) {
      for (int i = position[node]; i < j;) {
        const int above = std::exchange(shortcut[i], j);
        if (above < 0) parent[i] = j;
        i = above < 0 ? j : above;
      }
    }
  }
  return parent;
}

/// Renumbers the columns, and returns the first descendant of each.
inline LargeVector<int> put_in_postorder(EliminationTree& tree) {
  const int n = static_cast<int>(tree.order.size());
  LargeVector<int> size(n, 1);
  for (int j = 0; j < n; ++j) {
    if (tree.parent[j] >= 0) size[tree.parent[j]] += size[j];
  }
  EliminationTree sorted{LargeVector<int>(n), LargeVector<int>(n)};
  LargeVector<int> first(n);
  LargeVector<int> position(n);
  LargeVector<int> room(n + 1);  // The part of j's range that its children have yet to take ends at room[j + 1].
  room[0] = n;
  for (int j = n - 1; j >= 0; --j) {
    const int parent = tree.parent[j];
    const int at = room[parent + 1] - 1;
    first[at] = room[parent + 1] -= size[j];
    position[j] = room[j + 1] = at;
    sorted.order[at] = tree.order[j];
    sorted.parent[at] = parent < 0 ? -1 : position[parent];
  }
  tree = std::move(sorted);
  return first;
}

/// Each row's subtree puts 1 on its leaves, and -1 on the meeting point of consecutive leaves and above its root. The
/// sum over a column's descendants is then 1 if the row holds that column, and otherwise 0.
inline LargeVector<int> column_counts(const SparseGraph& graph, const EliminationTree& tree,
                                      const LargeVector<int>& first) {
  const LargeVector<int> position = positions_in(tree.order);
  LargeVector<int> count(position.size());
  LargeVector<int> latest(position.size(), -1);     // Each row was last met in this column.
  LargeVector<int> open_ancestor(position.size());  // It leads to the lowest ancestor that is not finished.
  std::iota(open_ancestor.begin(), open_ancestor.end(), 0);
  const auto meeting_point = [&](int j) {
    while (open_ancestor[j] != j) j = open_ancestor[j] = open_ancestor[open_ancestor[j]];
    return j;
  };
  for (int j = 0; j < graph.size(); ++j) {
    if (first[j] == j) ++count[j];
    for (const int node : graph.neighbours(tree.order[j])) {
      const int i = position[node];
      if (i < j) continue;
      const int previous = std::exchange(latest[i], j);
      if (previous >= first[j]) continue;  // Column j is no leaf of row i.
      ++count[j];
      if (previous >= 0) --count[meeting_point(previous)];
    }
    --count[j];  // The count is now final, and leaves out the diagonal.
    if (const int parent = tree.parent[j]; parent >= 0) {
      count[parent] += count[j];
      open_ancestor[j] = parent;
    }
  }
  return count;
}

}  // namespace sparse

SPATIALFIT_INLINE EliminationTree elimination_tree(const SparseGraph& graph, const LargeVector<int>& order) {
  EliminationTree tree{order, sparse::column_parents(graph, order)};
  const LargeVector<int> first = sparse::put_in_postorder(tree);
  tree.below = sparse::column_counts(graph, tree, first);
  return tree;
}

}  // namespace spatialfit::detail
