#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/search/range_scan.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {
namespace range_scan {

/// The lengths of the first pass, from the longest to the shortest.
inline std::vector<double> length_grid(const FieldAxis& axis, const DataScales& scales, Interval lengths) {
  using namespace search_tuning;
  const double ratio = axis.has_narrow_peaks()   ? grid_ratio_many_peaks
                       : scales.rows <= few_rows ? grid_ratio_few_rows
                                                 : grid_ratio;
  const bool oscillates = axis.family->oscillates;
  const double frequency_step =
      std::max(wave_slip / scales.extent_along(axis), 1.0 / (most_wave_points * lengths.lower));
  std::vector<double> grid{lengths.upper};
  while (grid.back() > lengths.lower) {
    const double length = grid.back();
    grid.push_back(std::max(length / ratio, oscillates ? 1.0 / (1.0 / length + frequency_step) : 0.0));
  }
  return grid;
}

/// For the gap after each point, the neighbour from which its midpoint is to be started, or `absent` to leave it.
inline std::vector<Index> gaps_to_refine(const Eigen::VectorXd& values) {
  std::vector<Index> starts(values.size(), absent);
  const std::vector<Index> order = ascending_order(values);
  for (Index rank = std::min(values.size(), search_tuning::refined_points) - 1; rank >= 0; --rank) {
    const Index i = order[rank];
    if (!(values[i] < values[order.front()] + search_tuning::refined_margin)) continue;
    if (i > 0) starts[i - 1] = i;
    if (i + 1 < values.size()) starts[i] = i;
  }
  return starts;
}

}  // namespace range_scan

SPATIALFIT_INLINE Candidates scan_range(LocalSearch& search, const FieldAxis& axis, const Theta& from,
                                        ParameterList free, Interval lengths) {
  std::vector<Index> variances;
  for (const Index k : free) {
    if (search.model().parameter(k).is_variance()) variances.push_back(k);
  }
  std::vector<double> grid;  // It ascends, and `profile` goes with it.
  Candidates profile;
  const auto insert = [&](Index position, double length, Theta start) {
    axis.set_length(start, length);
    grid.insert(grid.begin() + position, length);
    profile.insert(profile.begin() + position, search.rough_minimum(start, variances));
  };

  for (const double length : range_scan::length_grid(axis, search.scales(), lengths)) {
    insert(0, length, !profile.empty() && std::isfinite(profile.front().value) ? profile.front().theta : from);
  }
  for (int round = 0; round < search_tuning::refinements && axis.has_narrow_peaks(); ++round) {
    const std::vector<Index> starts = range_scan::gaps_to_refine(values_of(profile));
    for (Index i = std::ssize(starts) - 1; i >= 0; --i) {  // Going down keeps the earlier positions valid.
      if (starts[i] == absent) continue;
      insert(i + 1, 0.5 * (grid[i] + grid[i + 1]), profile[starts[i]].theta);
    }
  }

  Candidates minima;
  for (const Index i : local_minima(values_of(profile))) minima.push_back(profile[i]);
  return minima;
}

}  // namespace spatialfit::detail
