#pragma once

#include <algorithm>
#include <cstdint>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/geometry/detail/z_order.hpp>

namespace spatialfit::detail {

/// Moves bit k of a 21-bit number to bit 3k.
inline std::int64_t spread_bits(std::uint64_t x) {
  x = (x | x << 32U) & 0x001f00000000ffffU;
  x = (x | x << 16U) & 0x001f0000ff0000ffU;
  x = (x | x << 8U) & 0x100f00f00f00f00fU;
  x = (x | x << 4U) & 0x10c30c30c30c30c3U;
  return static_cast<std::int64_t>((x | x << 2U) & 0x1249249249249249U);
}

/// Moves bit k of a 15-bit number to bit 4k.
inline std::int64_t spread_bits_by_four(std::uint64_t x) {
  x = (x | x << 24U) & 0x000000ff000000ffU;
  x = (x | x << 12U) & 0x000f000f000f000fU;
  x = (x | x << 6U) & 0x0303030303030303U;
  return static_cast<std::int64_t>((x | x << 3U) & 0x1111111111111111U);
}

SPATIALFIT_INLINE std::vector<Index> z_order(MatrixView points) {
  // A prime number of cells and an odd offset keep regular grids clear of the cells' edges.
  const bool four = points.cols() > 3;
  const double cells = four ? 32749.0 : 2097143.0;
  constexpr double offset = 0.3;
  const Index n = points.rows();
  double extent = 0.0;
  for (Index k = 0; k < points.cols(); ++k)
    extent = std::max(extent, points.col(k).largest() - points.col(k).smallest());
  std::vector<KeyedRow> keyed(n);
  for (Index i = 0; i < n; ++i) keyed[i].second = i;
  for (Index k = 0; k < points.cols() && extent > 0.0 && extent < infinity; ++k) {
    const double lowest = points.col(k).smallest();
    for (Index i = 0; i < n; ++i) {
      const auto cell = static_cast<std::uint64_t>((points(i, k) - lowest) / extent * cells + offset);
      keyed[i].first |= (four ? spread_bits_by_four(cell) : spread_bits(cell)) << k;
    }
  }
  std::vector<Index> order = rows_by_key(keyed);
  const auto by_coordinates = [points](Index a, Index b) {
    Index k = 0;
    while (k + 1 < points.cols() && points(a, k) == points(b, k)) ++k;
    return points(a, k) < points(b, k);
  };
  for (Index first = 0, end = 0; first < n; first = end) {
    while (end < n && keyed[end].first == keyed[first].first) ++end;
    if (end - first > 1) sort_indices({order.data() + first, order.data() + end}, by_coordinates);
  }
  return order;
}

}  // namespace spatialfit::detail
