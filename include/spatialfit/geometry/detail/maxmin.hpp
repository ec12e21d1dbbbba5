/// The max-min ordering: it starts near the centroid, and each next point is the one farthest from all before it, so
/// that every beginning of the order covers the region evenly. Taking a point at distance r can only change the points
/// within r of it, of which the i-th has O(n / i); so the exact order costs O(n log n) visits in all.
///
/// A point whose gap r is the widest within r of it keeps that gap until its turn comes, so it may be taken at once.
/// That lets the points be swept in spatial order and in parallel, with no heap, and sorted by their gaps at the end.
#pragma once

#include <cstdint>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Distances that agree to six digits count as ties, which are broken at random. It is quickest if the rows are in
/// z_order. Any `progress` is advanced by the number of points.
[[nodiscard]] std::vector<Index> maxmin_order(MatrixView points, std::uint64_t seed,
                                              ProgressCounter* progress = nullptr);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/maxmin.ipp>
#endif
