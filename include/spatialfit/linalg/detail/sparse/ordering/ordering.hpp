/// The choice of an elimination order. Its own time counts in a fit, so lattices try the quick nested dissection first,
/// and the greedy order is found only if the graph is no lattice or the result is not as good as a lattice's should be.
#pragma once

#include <spatialfit/linalg/detail/sparse/multifrontal/elimination_tree.hpp>

namespace spatialfit::detail {

/// The greedy order, for any graph. Stops with LimitExceeded once a clique cannot fit in memory.
[[nodiscard]] LargeVector<int> minimum_degree_order(const SparseGraph& graph);

/// The order for lattices. Only one component is dissected.
[[nodiscard]] LargeVector<int> nested_dissection_order(const SparseGraph& graph);

/// The tree of whichever suits the graph.
[[nodiscard]] EliminationTree sparse_elimination(const SparseGraph& graph);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/ordering/minimum_degree.ipp>
#include <spatialfit/linalg/detail/sparse/ordering/nested_dissection.ipp>
#include <spatialfit/linalg/detail/sparse/ordering/ordering.ipp>
#endif
