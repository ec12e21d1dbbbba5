/// Lists of positions that the search, the solvers and the tables of results share.
#pragma once

#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

/// Returns the numbers first, first + 1, ..., of which there are `count`.
[[nodiscard]] inline std::vector<Index> consecutive(Index count, Index first) {
  std::vector<Index> positions(count);
  std::iota(positions.begin(), positions.end(), first);
  return positions;
}

/// Returns the positions of the values, from the least to the greatest. Ties keep their order.
[[nodiscard]] inline std::vector<Index> ascending_order(VectorView values) {
  std::vector<Index> order = all_indices(values.size());
  sort_indices(order, [values](Index a, Index b) { return values[a] < values[b]; });
  return order;
}

/// Returns up to `count` of the positions below `size`. They are the multiples of the golden ratio, which spread evenly
/// and fall in step with no grid.
[[nodiscard]] inline std::vector<Index> spread_sample(Index size, Index count) {
  if (size <= count) return all_indices(size);
  std::vector<Index> positions(count);
  for (Index k = 0; k < count; ++k)
    positions[k] =
        static_cast<Index>(std::fmod(static_cast<double>(k + 1) * std::numbers::phi, 1.0) * static_cast<double>(size));
  return positions;
}

/// Converts counts or row numbers for a column of a Table.
[[nodiscard]] inline std::vector<double> as_numbers(const std::vector<Index>& positions) {
  return {positions.begin(), positions.end()};
}

}  // namespace spatialfit::detail
