/// Ways to split n rows into `count` groups, for 1 <= count <= n. Each returns a group in [0, count) for every row, and
/// leaves no group empty.
#pragma once

#include <cstdint>
#include <vector>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Runs Lloyd's iteration on a k-d tree of the centres, in O(n log count) a round. The first centres are drawn one from
/// each of `count` equal runs of the Z-order, so that few rounds are needed and clusters have similar sizes wherever
/// the points are dense or sparse.
[[nodiscard]] std::vector<Index> kmeans_groups(MatrixView points, Index count, std::uint64_t seed);

/// Deals the rows out at random, so that the sizes of the groups differ by one at most.
[[nodiscard]] std::vector<Index> random_groups(Index n, Index count, std::uint64_t seed);

/// Returns the rows of each label that occurs, for ascending labels, each in ascending order.
[[nodiscard]] std::vector<std::vector<Index>> rows_by_label(const std::vector<Index>& labels);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/clustering.ipp>
#endif
