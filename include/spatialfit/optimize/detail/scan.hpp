/// The local maxima of a function among its values on a grid. Every global search starts its climbs from these.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

/// On a circle, as for an angle, the last point of the grid is next to the first.
enum class GridShape { Line, Circle };

/// The positions, ascending, of the values that are above the one before and not below the one after. So a plateau
/// counts once, by its first point, and an end of a line needs to beat only its one neighbour. NaN is taken as minus
/// infinity, which is never a maximum; if there is any other value, there is at least one maximum.
[[nodiscard]] inline std::vector<Index> local_maxima(VectorView values, GridShape shape = GridShape::Line) {
  const Index n = values.size();
  const auto at = [&](Index i) {
    if (shape == GridShape::Circle) i = (i + n) % n;
    return 0 <= i && i < n && !std::isnan(values[i]) ? values[i] : -infinity;
  };
  std::vector<Index> maxima;
  for (Index i = 0; i < n; ++i) {
    if (at(i) > at(i - 1) && at(i) >= at(i + 1)) maxima.push_back(i);
  }
  if (maxima.empty() && n > 0 && at(0) > -infinity) maxima.push_back(0);  // The whole circle is one plateau.
  return maxima;
}

/// The local maxima of the negated values.
[[nodiscard]] inline std::vector<Index> local_minima(VectorView values, GridShape shape = GridShape::Line) {
  return local_maxima(-values, shape);
}

/// The interval between the neighbours of point i of an ascending grid, which holds the maximum that was seen there.
[[nodiscard]] inline Interval bracket_around(VectorView grid, Index i) {
  return {grid[std::max<Index>(i - 1, 0)], grid[std::min(i + 1, grid.size() - 1)]};
}

}  // namespace spatialfit::detail
