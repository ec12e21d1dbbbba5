/// A greedy elimination order that keeps a factor sparse, on any graph.
///
/// Eliminating a node joins its neighbours in a clique, which is kept as a list and never as links. The next node is
/// the one with the least estimated fill per unknown, from an upper bound on its degree. Nodes with the same
/// neighbours are merged, and hubs are put last. Amestoy, Davis and Duff (1996), SIAM Journal on Matrix Analysis and
/// Applications 17, 886-905; Rothberg and Eisenstat (1998), the same journal, 19, 682-695.
#pragma once

#include <spatialfit/linalg/detail/sparse_graph.hpp>

namespace spatialfit::detail {

/// The nodes, in the order of their elimination. Stops with LimitExceeded once a clique cannot fit in memory.
[[nodiscard]] LargeVector<int> minimum_degree_order(const SparseGraph& graph);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/impl/minimum_degree.ipp>
#endif
