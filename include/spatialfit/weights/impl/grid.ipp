#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/weights/grid.hpp>

namespace spatialfit {
namespace detail {

/// Returns the steps (down, right) to a cell's neighbours.
inline std::vector<std::array<Index, 2>> grid_steps(GridLinks links) {
  if (links == GridLinks::Rows) return {{0, -1}, {0, 1}};
  if (links == GridLinks::Columns) return {{-1, 0}, {1, 0}};
  if (links == GridLinks::Rook) return {{-1, 0}, {0, -1}, {0, 1}, {1, 0}};
  return {{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}};
}

}  // namespace detail

SPATIALFIT_INLINE Neighbours grid_neighbours(Index rows, Index columns, const GridOptions& options) {
  detail::check_at_least("grid_neighbours", "rows", rows, 1);
  detail::check_at_least("grid_neighbours", "columns", columns, 1);
  detail::check_graph_size("units", static_cast<double>(rows) * static_cast<double>(columns));
  const std::vector<std::array<Index, 2>> steps = detail::grid_steps(options.links);
  detail::LinkRows links{rows * columns, rows * columns * std::ssize(steps)};
  std::vector<Index> seen;
  for (Index r = 0; r < rows; ++r) {
    for (Index c = 0; c < columns; ++c) {
      seen.assign(1, r * columns + c);
      for (const auto& [down, right] : steps) {
        const bool inside = 0 <= r + down && r + down < rows && 0 <= c + right && c + right < columns;
        if (!inside && !options.torus) continue;
        const Index cell = inside ? (r + down) * columns + c + right
                                  : (r + down + rows) % rows * columns + (c + right + columns) % columns;
        if (std::find(seen.begin(), seen.end(), cell) != seen.end()) continue;
        seen.push_back(cell);
        links.add(cell);
      }
      links.end_row();
    }
  }
  return Neighbours{links};
}

}  // namespace spatialfit
