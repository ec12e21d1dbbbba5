#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/jacobian/detail/peaks.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Summit climb(const JetFunction& f, double start, Interval range, double tolerance,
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

SPATIALFIT_INLINE std::vector<Peak> find_peaks(const JetFunction& f, const std::vector<double>& grid,
                                               double tolerance) {
  const Index last = std::ssize(grid) - 1;
  Eigen::VectorXd values(last + 1);
  for (Index i = 0; i <= last; ++i) values[i] = std::max(-infinity, f(grid[i]).value);  // NaN becomes -infinity
  std::vector<Peak> peaks;
  for (Index i = 0; i <= last; ++i) {
    if (values[i] <= (i > 0 ? values[i - 1] : -infinity) || (i < last && values[i] < values[i + 1])) continue;
    Index left = i;
    while (left > 0 && values[left - 1] < values[left]) --left;
    Index right = i;
    while (right < last && values[right + 1] < values[right]) ++right;
    const Summit top = climb(f, grid[i], {grid[std::max<Index>(i - 1, 0)], grid[std::min(i + 1, last)]}, tolerance);
    peaks.push_back({top.x, std::max(top.value, values[i]), {grid[left], grid[right]}});
  }
  std::ranges::stable_sort(peaks, std::greater{}, &Peak::value);
  return peaks;
}

}  // namespace spatialfit::detail
