#pragma once

#include <algorithm>
#include <vector>

#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/detail/search/scales.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>

namespace spatialfit::detail {

/// The distance from point i to the nearest one that does not coincide with it, or 0 if there is none.
inline double gap_to_nearest(const NeighbourSearch& search, Index i, std::vector<Neighbour>& found) {
  for (Index count = 1; count < 4 * search.size(); count *= 4) {
    search.nearest(i, count, found);
    for (const Neighbour other : found) {
      if (other.distance > 0.0) return other.distance;
    }
  }
  return 0.0;
}

SPATIALFIT_INLINE DataScales measure_scales(const CovarianceRows& rows, const CovarianceModel& model) {
  DataScales scales{
      .rows = rows.size(), .extent = rows.extent(), .weights = Eigen::VectorXd::Zero(model.theta().size())};
  for (const auto& term : model.terms()) {
    for (Index i = 0; i < rows.size(); ++i) scales.weights[term->variance()] += term->diagonal(rows, i);
  }
  scales.weights /= static_cast<double>(rows.size());
  if (scales.extent == 0.0) return scales;

  const NeighbourSearch search{model.isotropic().isotropic_coordinates(rows.coordinates)};
  std::vector<Neighbour> found;
  std::vector<double> gaps;
  for (Index i = 0; i < rows.size(); i += 1 + rows.size() / search_tuning::spacing_samples) {
    gaps.push_back(gap_to_nearest(search, search.spatial_order()[i], found));
  }
  std::sort(gaps.begin(), gaps.end());
  scales.spacing = std::max(gaps[gaps.size() / 2], search_tuning::least_spacing * scales.extent);
  return scales;
}

}  // namespace spatialfit::detail
