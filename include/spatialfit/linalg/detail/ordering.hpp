/// The choice of an elimination order. Its own time counts in a fit, so lattices try the quick nested dissection first,
/// and the greedy order is found only if the graph is no lattice or the result is not as good as a lattice's should be.
#pragma once

#include <spatialfit/linalg/detail/elimination_tree.hpp>

namespace spatialfit::detail {

[[nodiscard]] EliminationTree sparse_elimination(const SparseGraph& graph);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/impl/ordering.ipp>
#endif
