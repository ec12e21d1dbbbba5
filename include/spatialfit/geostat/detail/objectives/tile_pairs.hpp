/// The lags and distances of the pairs of two tiles, a run at a time.
#pragma once

#include <array>
#include <concepts>

#include <spatialfit/covariance/detail/pair_arithmetic.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>

namespace spatialfit::detail {

/// Calls visit(j, first, lags, h) for runs that together give each pair of the two tiles once. Row i of `lags` is the
/// point at position first + i less that at position j, and h[i] is its length.
template <std::invocable<Index, Index, MatrixView, VectorSpan> Visit>
void for_lags(const Tiles& tiles, const Tile& a, const Tile& b, Visit visit) {
  constexpr Index height = Tiles::most_points;
  constexpr Index most_dimensions = 3;
  alignas(64) std::array<double, height*(most_dimensions + 1)> space;
  const MatrixView points = tiles.points();
  Tiles::for_runs(a, b, [&](Index j, Index first, Index count) {
    const VectorSpan h{space.data(), count};
    const MatrixSpan lags{space.data() + height, count, points.cols(), 1, height};
    for (Index d = 0; d < points.cols(); ++d) pairwise::subtract(lags.col(d), &points(first, d), points(j, d));
    pairwise::scaled_norms(h, lags, 1.0);
    visit(j, first, lags, h);
  });
}

}  // namespace spatialfit::detail
