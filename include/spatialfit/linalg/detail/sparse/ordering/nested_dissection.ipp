// An elimination order for lattices: cut the graph in two by a small set of nodes, put that set last, and recurse.
//
// Linked nodes differ by at most 1 in their distance from any landmark, so the nodes at one distance cut every
// subgraph. After three searches from far-apart landmarks, the recursion never looks at a link. On a rook grid the
// cuts are diagonals, and the factorisation takes half the work that a greedy order leaves; on an irregular graph
// they are ragged, and it takes far more. George (1973), SIAM Journal on Numerical Analysis 10, 345-363.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/kernels/prelude.hpp>
#include <spatialfit/linalg/detail/sparse/ordering/ordering.hpp>

namespace spatialfit::detail {
namespace sparse {

inline constexpr int landmarks = 3;

struct LocatedNode {
  int node;
  std::array<int, landmarks> level;  // It is 1 + the distance from each landmark, or 0 if there is no path.
};

/// Each landmark is as far as can be from the earlier ones and then of least degree, which finds a grid's corners.
inline LargeVector<LocatedNode> located_nodes(const SparseGraph& graph) {
  LargeVector<LocatedNode> nodes(graph.size());
  LargeVector<int> queue(graph.size());
  for (int l = 0; l < landmarks; ++l) {
    std::pair best{-1, 0};
    for (int v = 0; v < graph.size(); ++v) {
      nodes[v].node = v;
      const int distance = l == 0 ? 0 : *std::min_element(nodes[v].level.begin(), nodes[v].level.begin() + l);
      if (distance < best.first || graph.degree(v) == 0) continue;
      if (const std::pair merit{distance, -graph.degree(v)}; merit > best) {
        best = merit;
        queue[0] = v;
      }
    }
    search_by_breadth(graph, queue.data(), [&](int v) -> int& { return nodes[v].level[l]; });
  }
  return nodes;
}

class Dissection {
 public:
  /// `spare` is working space, as long as `nodes`.
  struct Part {
    LocatedNode* nodes;
    LocatedNode* spare;
    int* order;
    int size;
  };

  explicit Dissection(int levels) : counts_(levels) {}

  /// Orders the separator of a part, or all of it if it is small, and returns the two parts that are left.
  std::array<Part, 2> split(Part part) {
    const std::span<const LocatedNode> nodes{part.nodes, static_cast<std::size_t>(part.size)};
    const std::optional<Cut> cut = part.size > leaf_size ? best_cut(nodes) : std::nullopt;
    if (!cut) {
      for (const LocatedNode& node : nodes) *part.order++ = node.node;
      return {};
    }
    const int both = cut->nearer + cut->farther;
    int nearer = 0;
    int farther = cut->nearer;
    int separator = both;
    for (const LocatedNode& node : nodes) {
      const int level = node.level[cut->landmark];
      part.spare[level < cut->level ? nearer : level > cut->level ? farther : separator] = node;
      nearer += level < cut->level ? 1 : 0;
      farther += level > cut->level ? 1 : 0;
      separator += level == cut->level ? 1 : 0;
    }
    for (int i = both; i < part.size; ++i) part.order[i] = part.spare[i].node;
    return {Part{part.spare, part.nodes, part.order, nearer},
            Part{part.spare + nearer, part.nodes + nearer, part.order + nearer, cut->farther}};
  }

  void finish(Part part) {
    if (part.size == 0) return;
    for (const Part half : split(part)) finish(half);
  }

 private:
  /// A part of this size becomes about one front, so cutting it would gain nothing.
  static constexpr int leaf_size = 16;
  /// An empty level separates for nothing. It counts as this many nodes, so that its merit is great but finite.
  static constexpr double empty_level = 0.01;

  struct Cut {
    int landmark;
    int level;
    int nearer;  // This and `farther` count the nodes on each side.
    int farther;
  };

  /// The level with the fewest nodes for the number of pairs that it separates.
  std::optional<Cut> best_cut(std::span<const LocatedNode> nodes) {
    std::array<int, landmarks> lowest = nodes.front().level;
    for (const LocatedNode& node : nodes) {
      SPATIALFIT_UNROLL for (int l = 0; l < landmarks; ++l) {
        ++counts_[node.level[l]][l];
        lowest[l] = std::min(lowest[l], node.level[l]);
      }
    }
    std::optional<Cut> best;
    double best_merit = 0.0;
    for (int l = 0; l < landmarks; ++l) {
      for (Cut cut{l, lowest[l], 0, static_cast<int>(nodes.size())}; cut.farther > 0; ++cut.level) {
        const int count = std::exchange(counts_[cut.level][l], 0);
        cut.farther -= count;
        if (const double merit = static_cast<double>(cut.nearer) * cut.farther / (count + empty_level);
            merit > best_merit) {
          best_merit = merit;
          best = cut;
        }
        cut.nearer += count;
      }
    }
    return best;
  }

  std::vector<std::array<int, landmarks>> counts_;  // They count the nodes at each level, and are 0 between calls.
};

}  // namespace sparse

SPATIALFIT_INLINE LargeVector<int> nested_dissection_order(const SparseGraph& graph) {
  using sparse::Dissection;
  LargeVector<sparse::LocatedNode> nodes = sparse::located_nodes(graph);
  LargeVector<sparse::LocatedNode> spare(nodes.size());
  LargeVector<int> order(nodes.size());
  int levels = 0;
  for (const sparse::LocatedNode& node : nodes) levels = std::max(levels, 2 * node.level[0] + 1);
  std::vector<Dissection::Part> parts{{nodes.data(), spare.data(), order.data(), graph.size()}};
  while (std::ssize(parts) < available_threads()) {
    std::vector<Dissection::Part> halves(2 * parts.size());
    parallel_for(std::ssize(parts),
                 [&](Index i) { std::copy_n(Dissection{levels}.split(parts[i]).begin(), 2, &halves[2 * i]); });
    parts = std::move(halves);
  }
  parallel_for(std::ssize(parts), [&](Index i) { Dissection{levels}.finish(parts[i]); });
  return order;
}

}  // namespace spatialfit::detail
