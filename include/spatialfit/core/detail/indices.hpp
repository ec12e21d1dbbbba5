/// Lists of row numbers.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Returns 0, 1, ..., count - 1.
[[nodiscard]] inline std::vector<Index> all_indices(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), Index{0});
  return indices;
}

/// Sorts the indices by `before`, with ties in ascending order. Code that is not hot sorts through this function, so
/// that std::sort is compiled once for all of it.
inline void sort_indices(std::span<Index> indices, FunctionRef<bool(Index, Index)> before) {
  std::sort(indices.data(), indices.data() + indices.size(),
            [before](Index a, Index b) { return a < b ? !before(b, a) : before(a, b); });
}

/// A key to sort by, and the row that has it.
using KeyedRow = std::pair<std::int64_t, Index>;

/// Sorts by key and then by row, and returns the rows in that order.
[[nodiscard]] inline std::vector<Index> rows_by_key(std::vector<KeyedRow>& keyed) {
  if (!std::is_sorted(keyed.begin(), keyed.end())) std::sort(keyed.begin(), keyed.end());
  std::vector<Index> rows(keyed.size());
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = keyed[k].second;
  return rows;
}

}  // namespace spatialfit::detail
