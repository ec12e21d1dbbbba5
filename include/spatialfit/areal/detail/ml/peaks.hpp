/// The peaks of a cheap smooth function: a scan finds them, and Newton's method climbs each.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {

struct Summit {
  double x = 0.0;
  double value = 0.0;  ///< The value at the last point that was evaluated.
  bool converged = false;
};

/// Finds a local maximum on the closed `range`, uphill from `start`, by Newton steps inside a shrinking bracket. An end
/// is returned exactly. A point where f is NaN counts as too far.
[[nodiscard]] inline Summit newton_climb(const JetFunction& f, double start, Interval range, double tolerance,
                                         int max_evaluations) {
  Interval bracket = range;
  bool lower_seen = false;
  bool upper_seen = false;
  Summit summit{std::clamp(start, range.lower, range.upper), -infinity};
  double x = summit.x;
  for (int i = 0; i < max_evaluations; ++i) {
    const Jet jet = f(x);
    const bool valid = !std::isnan(jet.value) && !std::isnan(jet.slope);
    if (valid) summit = {x, jet.value};
    const bool rising = valid ? jet.slope > 0.0 : x < summit.x;
    (rising ? bracket.lower : bracket.upper) = x;
    (rising ? lower_seen : upper_seen) = true;
    if (bracket.width() <= 0.0 || (valid && jet.slope == 0.0)) return {summit.x, summit.value, true};

    const double newton = valid && jet.curvature < 0.0 ? x - jet.slope / jet.curvature : nan;
    if (bracket.contains(newton) && std::abs(newton - x) <= tolerance) return {newton, summit.value, true};
    if (bracket.strictly_contains(newton)) {
      x = newton;
    } else if (!(lower_seen && upper_seen)) {
      x = rising ? bracket.upper : bracket.lower;
    } else if (bracket.width() > std::max(tolerance, 4 * epsilon * std::abs(x))) {
      x = bracket.lower + bracket.width() / 2;
    } else {
      return {summit.x, summit.value, true};
    }
  }
  return summit;
}

struct Peak {
  double x = 0.0;
  double value = 0.0;
  Interval hill{};  ///< It runs from the nearest valley of the scan on one side to that on the other.
};

/// The local maxima that the `values` of f on an ascending `grid` reveal, each climbed between its neighbours. The
/// highest comes first.
[[nodiscard]] inline std::vector<Peak> find_peaks(const JetFunction& f, VectorView grid, VectorView values,
                                                  double tolerance, int max_evaluations) {
  std::vector<Peak> peaks;
  for (const Index i : local_maxima(values)) {
    Index left = i;
    while (left > 0 && values[left] > -infinity && !(values[left - 1] >= values[left])) --left;
    Index right = i;
    while (right + 1 < grid.size() && values[right] > -infinity && !(values[right + 1] >= values[right])) ++right;
    const Summit top = newton_climb(f, grid[i], bracket_around(grid, i), tolerance, max_evaluations);
    peaks.push_back({top.x, std::max(top.value, values[i]), {grid[left], grid[right]}});
    for (std::size_t j = peaks.size() - 1; j > 0 && peaks[j].value > peaks[j - 1].value; --j)
      std::swap(peaks[j], peaks[j - 1]);
  }
  return peaks;
}

}  // namespace spatialfit::detail
