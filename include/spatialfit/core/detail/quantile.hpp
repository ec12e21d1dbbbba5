/// Sample quantiles by linear interpolation between order statistics: R's default, type 7.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Takes p in [0, 1] and ascending values, and returns NaN if there are none.
[[nodiscard]] inline double percentile(VectorRef sorted, double p) {
  if (sorted.size() == 0) return nan;
  const double position = p * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<Index>(position);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   position - static_cast<double>(below));
}

}  // namespace spatialfit::detail
