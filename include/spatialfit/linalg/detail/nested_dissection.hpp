/// An elimination order for lattices: cut the graph in two by a small set of nodes, put that set last, and recurse.
///
/// Linked nodes differ by at most 1 in their distance from any landmark, so the nodes at one distance cut every
/// subgraph. After three searches from far-apart landmarks, the recursion never looks at a link. On a rook grid the
/// cuts are diagonals, and the factorisation takes half the work that a greedy order leaves; on an irregular graph
/// they are ragged, and it takes far more. George (1973), SIAM Journal on Numerical Analysis 10, 345-363.
#pragma once

#include <spatialfit/linalg/detail/sparse_graph.hpp>

namespace spatialfit::detail {

/// The nodes, in the order of their elimination. Only one component is dissected.
[[nodiscard]] LargeVector<int> nested_dissection_order(const SparseGraph& graph);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/impl/nested_dissection.ipp>
#endif
