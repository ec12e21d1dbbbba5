/// The plan of a multifrontal factorisation.
///
/// A front is a dense matrix over some pivots and their border, the later unknowns that they touch. It is assembled
/// from entries of A and from its children's updates; eliminating the pivots leaves its own update on the border:
///     [ F11  .  ]     panel [L11; L21], where L11 L11' = F11 and L21 = F21 L11^-T,
///     [ F21 F22 ]     update F22 - L21 L21'.
/// Only lower triangles are kept. A general matrix has two sides, each stored like a symmetric one: side 0 holds its
/// lower triangle and then L, side 1 its transposed upper triangle and then U'.
#pragma once

#include <concepts>
#include <span>
#include <vector>

#include <spatialfit/linalg/detail/kernels/operands.hpp>
#include <spatialfit/linalg/detail/sparse/ordering/graph.hpp>

namespace spatialfit::detail {

struct FrontTree {
  SparseGraph graph{};
  int sides = 1;
  /// For each of graph.nodes, row i in the list of column j: twice the number of the pair {i, j}, plus 1 if i < j.
  LargeVector<int> links{};
  LargeVector<int> order{};        ///< The node at each position.
  LargeVector<Front> fronts{};     ///< They are in postorder.
  LargeVector<int> borders{};      ///< Each front's border, as ascending positions.
  LargeVector<int> parent_rows{};  ///< Each front's border, as rows of its parent.
  LargeVector<FrontEntry> entries{};
  Index side_size = 0;   ///< The numbers in one side of a stored factor.
  Index largest = 0;     ///< The greatest order of a front.
  Index stack_size = 0;  ///< The most entries of updates that wait for their parents in one pass up the postorder.
  double flops = 0.0;    ///< The operations for one side.
  double cost = 0.0;     ///< The sum of front_cost().

  [[nodiscard]] Index slot_count() const { return graph.size() + std::ssize(links) * sides / 2; }
  /// Where a vector of values holds the entry `link` (side 0) or its mirror image (side 1).
  [[nodiscard]] Index slot(int link, int side = 0) const {
    return graph.size() + (sides == 1 ? link >> 1 : link ^ side);
  }
  [[nodiscard]] std::span<const FrontEntry> entries_of(const Front& front) const {
    return {entries.data() + front.first_entry, static_cast<std::size_t>(front.entries)};
  }
  [[nodiscard]] FrontArrays arrays() const {
    return {graph.size(),   std::ssize(fronts), fronts.data(), order.data(),
            borders.data(), parent_rows.data(), entries.data()};
  }
  template <std::invocable<int> Visit>
  void for_each_child(int f, Visit&& visit) const {
    for (int child = f - 1; child >= fronts[f].first_descendant; child = fronts[child].first_descendant - 1) {
      visit(child);
    }
  }
};

/// The operations that eliminate `pivots` unknowns from one side of a front.
[[nodiscard]] constexpr double front_flops(double pivots, double border) {
  return pivots * (pivots * pivots / 3.0 + pivots * border + border * border);
}

/// Roughly the processor cycles that a front takes. The costs are the same on every machine, and must stay as they are:
/// they decide which fronts are merged, and so the order of elimination, on which seeded draws depend.
[[nodiscard]] constexpr double front_cost(double pivots, double border) {
  constexpr double overhead = 100.0;
  constexpr double per_update_entry = 0.7;  // An update is written once, and added to the parent's front.
  constexpr double per_panel_entry = 2.0;   // A panel is cleared, assembled and stored.
  constexpr double flops_per_cycle = 16.0;
  return overhead + per_update_entry * border * border + per_panel_entry * pivots * (pivots + border) +
         front_flops(pivots, border) / flops_per_cycle;
}

/// Orders the graph and groups its unknowns into fronts.
[[nodiscard]] FrontTree plan_fronts(SparseGraph graph, int sides);

/// The plan in which each flagged front is part of its parent. Slots keep their meaning.
[[nodiscard]] FrontTree merge_into_parents(const FrontTree& tree, const std::vector<char>& flagged);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.ipp>
#endif
