#pragma once

#include <algorithm>
#include <numeric>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/elimination_tree.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.hpp>
#include <spatialfit/linalg/detail/sparse/ordering/ordering.hpp>

namespace spatialfit::detail {
namespace sparse {

/// A tree of groups of unknowns, in postorder.
struct Groups {
  LargeVector<int> of_node{};
  LargeVector<int> parent{};
  LargeVector<int> pivots{};
  LargeVector<int> border{};
};

/// Makes each flagged group part of its parent, whose border stays as it is.
inline Groups merged(Groups groups, const std::vector<char>& flagged) {
  const auto count = static_cast<int>(std::count(flagged.begin(), flagged.end(), 0));
  Groups result{std::move(groups.of_node), LargeVector<int>(count), LargeVector<int>(count), LargeVector<int>(count)};
  LargeVector<int> renumbered(flagged.size());
  for (int g = static_cast<int>(flagged.size()) - 1, next = count; g >= 0; --g) {
    const int parent = groups.parent[g] < 0 ? -1 : renumbered[groups.parent[g]];
    renumbered[g] = flagged[g] != 0 ? parent : --next;
    result.pivots[renumbered[g]] += groups.pivots[g];
    if (flagged[g] != 0) continue;
    result.parent[next] = parent;
    result.border[next] = groups.border[g];
  }
  for (int& group : result.of_node) group = renumbered[group];
  return result;
}

/// Joins each column to its parent where that adds no zeros.
inline Groups supernodes(EliminationTree tree) {
  const std::size_t n = tree.order.size();
  std::vector<char> flagged(n);
  std::vector<char> joined(n);
  for (std::size_t j = 0; j < n; ++j) {
    const int parent = tree.parent[j];
    if (parent >= 0 && tree.below[j] == tree.below[parent] + 1 && joined[parent] == 0) flagged[j] = joined[parent] = 1;
  }
  return merged({positions_in(tree.order), std::move(tree.parent), LargeVector<int>(n, 1), std::move(tree.below)},
                flagged);
}

/// Joins each group to its parent where working on some zeros is cheaper than one more front.
inline Groups relaxed(Groups groups) {
  LargeVector<int> pivots = groups.pivots;
  std::vector<char> flagged(pivots.size());
  for (std::size_t g = 0; g < pivots.size(); ++g) {
    const int p = groups.parent[g];
    if (p < 0) continue;
    const double apart = front_cost(pivots[g], groups.border[g]) + front_cost(pivots[p], groups.border[p]);
    if (front_cost(pivots[g] + pivots[p], groups.border[p]) > apart) continue;
    flagged[g] = 1;
    pivots[p] += pivots[g];
  }
  return merged(std::move(groups), flagged);
}

/// Returns FrontTree::links.
inline LargeVector<int> number_links(const SparseGraph& graph) {
  LargeVector<int> links(graph.nodes.size());
  LargeVector<int> unnumbered = graph.start;
  for (int j = 0, link = 0; j < graph.size(); ++j) {
    for (int p = unnumbered[j]; p < graph.start[j + 1]; ++p) {
      links[p] = link++;
      links[unnumbered[graph.nodes[p]]++] = link++;
    }
  }
  return links;
}

/// Makes a front of each group, and adds up the sizes and costs of the tree.
inline void lay_out_fronts(FrontTree& tree, const Groups& groups) {
  tree.fronts.resize(groups.parent.size());
  for (int f = 0; f < std::ssize(tree.fronts); ++f) tree.fronts[f].first_descendant = f;
  int position = 0;
  Index borders = 0;
  Index waiting = 0;
  for (int f = 0; f < std::ssize(tree.fronts); ++f) {
    Front& front = tree.fronts[f];
    front.first = position;
    front.pivots = groups.pivots[f];
    front.border = groups.border[f];
    front.parent = groups.parent[f];
    front.first_border = borders;
    front.first_value = tree.side_size;
    check_front_fits(front.order());  // Offsets in a panel then fit in 32 bits.
    position += front.pivots;
    borders += front.border;
    tree.side_size += front.order() * front.pivots;
    tree.largest = std::max(tree.largest, front.order());
    tree.for_each_child(f, [&](int child) { waiting -= triangle_size(tree.fronts[child].border); });
    tree.stack_size = std::max(tree.stack_size, waiting += triangle_size(front.border));
    tree.flops += front_flops(front.pivots, front.border);
    tree.cost += front_cost(front.pivots, front.border);
    if (front.parent < 0) continue;
    int& first_descendant = tree.fronts[front.parent].first_descendant;
    first_descendant = std::min(first_descendant, front.first_descendant);
  }
  check_factor_fits(static_cast<double>(borders));
  tree.borders.resize(borders);
  tree.parent_rows.resize(borders);
}

/// Sets each front's first entry. An entry belongs to the earlier front of its two nodes.
inline void lay_out_entries(FrontTree& tree, const LargeVector<int>& front_of) {
  constexpr Index fronts_per_task = 1024;
  parallel_chunks(std::ssize(tree.fronts), fronts_per_task, [&](Index begin, Index end) {
    for (Index f = begin; f < end; ++f) {
      Front& front = tree.fronts[f];
      int twice = 0;  // A link within the front is met from both ends.
      for (const int v : std::span{tree.order}.subspan(front.first, front.pivots)) {
        for (const int u : tree.graph.neighbours(v)) twice += (front_of[u] > f ? 1 : 0) + (front_of[u] >= f ? 1 : 0);
      }
      front.entries = twice;
    }
  });
  int count = 0;
  for (Front& front : tree.fronts) {
    front.first_entry = count;
    count += std::exchange(front.entries, 0) / 2;
  }
  tree.entries.resize(count);
}

/// Row i enters the border of every front on the way up from its earlier neighbours to its own front. As the rows are
/// taken in order, the borders come out sorted.
inline void place_rows(FrontTree& tree, const LargeVector<int>& front_of) {
  struct Latest {
    int position = -1;
    int row = 0;
    int border = 0;
  };
  const LargeVector<int> position = positions_in(tree.order);
  LargeVector<Latest> latest(tree.fronts.size());
  const auto climb = [&](int f, int i, int own) {
    for (; latest[f].position != i; f = tree.fronts[f].parent) {
      Front& front = tree.fronts[f];
      const Index at = front.first_border + latest[f].border;
      latest[f] = {i, front.pivots + latest[f].border, latest[f].border + 1};
      const Latest& above = latest[front.parent];
      tree.borders[at] = i;
      tree.parent_rows[at] = above.position == i ? above.row : tree.fronts[front.parent].pivots + above.border;
      front.inherited += front.parent == own ? 1 : 0;
    }
  };
  for (int i = 0; i < tree.graph.size(); ++i) {
    const int v = tree.order[i];
    latest[front_of[v]] = {.position = i, .row = i - tree.fronts[front_of[v]].first};
    for (int p = tree.graph.start[v]; p < tree.graph.start[v + 1]; ++p) {
      const int u = tree.graph.nodes[p];
      if (position[u] > i) continue;
      climb(front_of[u], i, front_of[v]);
      Front& front = tree.fronts[front_of[u]];
      const Index offset = (position[u] - front.first) * front.panel_stride() + latest[front_of[u]].row;
      tree.entries[front.first_entry + front.entries++] = {tree.links[p] ^ 1, static_cast<int>(offset)};
    }
  }
}

/// Completes a tree that has only its graph, sides and links.
inline FrontTree tree_of_groups(FrontTree tree, const Groups& groups) {
  tree.order = order_by_key(groups.of_node, static_cast<int>(groups.parent.size()));
  lay_out_fronts(tree, groups);
  lay_out_entries(tree, groups.of_node);
  place_rows(tree, groups.of_node);
  return tree;
}

}  // namespace sparse

SPATIALFIT_INLINE FrontTree plan_fronts(SparseGraph graph, int sides) {
  FrontTree tree{.graph = std::move(graph), .sides = sides};
  sparse::Groups groups;
  run_side_by_side({[&] { groups = sparse::relaxed(sparse::supernodes(sparse_elimination(tree.graph))); },
                    [&] { tree.links = sparse::number_links(tree.graph); }});
  return sparse::tree_of_groups(std::move(tree), groups);
}

SPATIALFIT_INLINE FrontTree merge_into_parents(const FrontTree& tree, const std::vector<char>& flagged) {
  sparse::Groups groups{.of_node = LargeVector<int>(tree.order.size())};
  for (const Front& front : tree.fronts) {
    const auto f = static_cast<int>(groups.parent.size());
    for (int j = 0; j < front.pivots; ++j) groups.of_node[tree.order[front.first + j]] = f;
    groups.parent.push_back(front.parent);
    groups.pivots.push_back(front.pivots);
    groups.border.push_back(front.border);
  }
  return sparse::tree_of_groups({.graph = tree.graph, .sides = tree.sides, .links = tree.links},
                                sparse::merged(std::move(groups), flagged));
}

}  // namespace spatialfit::detail
