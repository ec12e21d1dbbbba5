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

#include <spatialfit/linalg/detail/kernels/simd.hpp>
#include <spatialfit/linalg/detail/sparse/ordering/graph.hpp>

namespace spatialfit::detail {

/// `count` rounded up to a multiple of the vector width.
[[nodiscard]] constexpr Index whole_packs(Index count) { return (count + simd::lanes - 1) & -simd::lanes; }

struct Front {
  int first = 0;  ///< The position of its first pivot in the elimination order.
  int pivots = 0;
  int border = 0;
  int inherited = 0;  ///< How many of the border are pivots of the parent.
  int parent = -1;
  int first_descendant = 0;
  int first_entry = 0;
  int entries = 0;
  Index first_border = 0;
  Index first_value = 0;  ///< Where its panel begins in one side of a stored factor.

  [[nodiscard]] Index order() const { return pivots + border; }
  /// The distance between columns of the working panel: a whole pack may be read or written from any row.
  [[nodiscard]] Index panel_stride() const { return whole_packs(order() + simd::lanes - 1); }
  [[nodiscard]] Index update_stride() const { return whole_packs(border); }
  [[nodiscard]] Index panel_size() const { return panel_stride() * pivots; }
  [[nodiscard]] Index update_size() const { return update_stride() * border; }
};

/// An entry of A below the diagonal, in the elimination order.
struct FrontEntry {
  int link;    ///< As in FrontTree::links.
  int offset;  ///< In the working panel.
};

struct FrontTree {
  SparseGraph graph{};
  int sides = 1;
  /// For each of graph.nodes, row i in the list of column j: twice the number of the pair {i, j}, plus 1 if i < j.
  LargeVector<int> links{};
  LargeVector<int> order{};        ///< The node at each position.
  LargeVector<Front> fronts{};     ///< In postorder.
  LargeVector<int> borders{};      ///< Each front's border, as ascending positions.
  LargeVector<int> parent_rows{};  ///< The same unknowns, as rows of the parent.
  LargeVector<FrontEntry> entries{};
  Index side_size = 0;  ///< The numbers in one side of a stored factor.
  double flops = 0.0;   ///< Of one side.
  double cost = 0.0;    ///< The sum of front_cost().

  [[nodiscard]] Index slots() const { return graph.size() + std::ssize(links) * sides / 2; }
  /// Where a vector of values holds the entry `link` (side 0) or its mirror image (side 1).
  [[nodiscard]] Index slot(int link, int side = 0) const {
    return graph.size() + (sides == 1 ? link >> 1 : link ^ side);
  }
  [[nodiscard]] std::span<const FrontEntry> entries_of(const Front& front) const {
    return {entries.data() + front.first_entry, static_cast<std::size_t>(front.entries)};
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

/// Roughly the processor cycles that a front takes: a fixed part, assembly and arithmetic.
[[nodiscard]] constexpr double front_cost(double pivots, double border) {
  return 100.0 + 0.7 * border * border + 2.0 * pivots * (pivots + border) + front_flops(pivots, border) / 16.0;
}

/// Orders the graph and groups its unknowns into fronts.
[[nodiscard]] FrontTree plan_fronts(SparseGraph graph, int sides);

/// The plan in which each flagged front is part of its parent. Slots keep their meaning.
[[nodiscard]] FrontTree merge_into_parents(const FrontTree& tree, const std::vector<char>& flagged);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.ipp>
#endif
