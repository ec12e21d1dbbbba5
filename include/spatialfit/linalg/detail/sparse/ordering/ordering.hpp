/// The choice of an elimination order. Its own time counts in a fit, so lattices try the quick nested dissection first,
/// and the greedy order is found only if the graph is no lattice or the result is not as good as a lattice's should be.
///
/// Neither order may change: a draw with a sparse precision matrix is white noise through the factor, so a seed gives
/// the same numbers, and a checkpoint resumes, only under the same order. Eigen 3.4's AMDOrdering is no clear gain. The
/// figures are ours over Eigen's, and the times include the elimination tree:
///
///     graph                                    order        time   fill   flops
///     316 x 316 rook grid                      dissection   0.50   0.78   0.57
///                                              greedy       0.92   1.04   1.15
///     6 nearest of 50,000 uniform points       greedy       0.62   1.11   1.13
///     3,107 counties of the United States      greedy       0.67   1.00   0.92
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
