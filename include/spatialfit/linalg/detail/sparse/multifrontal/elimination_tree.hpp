/// The shape of a Cholesky factor, found in nearly O(links) time without forming it.
///
/// The parent of column j is the row of its first entry below the diagonal. Row i of the factor is a subtree, rooted
/// at i, whose leaves are neighbours of i; a column's count is the number of those subtrees that hold it.
/// Liu (1990), SIAM Journal on Matrix Analysis and Applications 11, 134-172; Gilbert, Ng and Peyton (1994), the same
/// journal, 15, 1075-1091.
#pragma once

#include <spatialfit/linalg/detail/sparse/ordering/graph.hpp>

namespace spatialfit::detail {

/// Columns are in postorder: each comes straight after its descendants.
struct EliminationTree {
  LargeVector<int> order{};   ///< The node of each column.
  LargeVector<int> parent{};  ///< It is -1 for a root.
  LargeVector<int> below{};   ///< The entries of each column below the diagonal.
};

/// The tree of an order equivalent to `order`.
[[nodiscard]] EliminationTree elimination_tree(const SparseGraph& graph, const LargeVector<int>& order);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/multifrontal/elimination_tree.ipp>
#endif
