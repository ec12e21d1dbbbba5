#pragma once

#include <algorithm>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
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

/// Measures a coordinate that has a range of its own.
inline void measure_column(const CovarianceRows& rows, Index column, DataScales& scales) {
  const double* const first = &rows.coordinates(0, column);
  std::vector<double> values(first, first + rows.size());
  std::sort(values.begin(), values.end());
  std::vector<double> steps;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] > values[i - 1]) steps.push_back(values[i] - values[i - 1]);
  }
  if (steps.empty()) return;
  std::sort(steps.begin(), steps.end());
  const double extent = scales.column_extents[column] = values.back() - values.front();
  scales.column_spacings[column] = std::max(steps[steps.size() / 2], search_tuning::least_spacing * extent);
}

inline void measure_weights(const CovarianceRows& rows, const CovarianceModel& model, DataScales& scales) {
  scales.weights = Eigen::VectorXd::Zero(model.theta().size());
  for (const auto& term : model.terms()) {
    double least = infinity;
    for (Index i = 0; i < rows.size(); ++i) {
      const double weight = term->diagonal(rows, i);
      scales.weights[term->variance()] += weight;
      least = std::min(least, weight);
    }
    if (term->variance() == model.find("nugget") && least > 0.0) scales.least_nugget_weight = least;
  }
  scales.weights /= static_cast<double>(rows.size());
}

SPATIALFIT_INLINE DataScales measure_scales(const CovarianceRows& rows, const CovarianceModel& model) {
  const Metric& metric = model.leading_field().metric();
  const MatrixView sites = view(rows.coordinates).middle_cols(metric.first(), metric.space());
  DataScales scales{.rows = rows.size(), .extent = bounding_diagonal(sites)};
  measure_weights(rows, model, scales);
  scales.column_extents = scales.column_spacings = Eigen::VectorXd::Zero(rows.dimension());
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes()) {
      if (axis.column != absent && scales.extent_along(axis) == 0.0) measure_column(rows, axis.column, scales);
    }
  }
  if (scales.extent == 0.0) {
    scales.repeated = all_indices(rows.size());
    return scales;
  }

  const NeighbourSearch search{sites};
  const std::vector<Index>& order = search.spatial_order();
  for (Index i = 1; i < rows.size(); ++i) {
    if (!same_row(sites, order[i - 1], order[i])) continue;
    if (scales.repeated.empty() || scales.repeated.back() != order[i - 1]) scales.repeated.push_back(order[i - 1]);
    scales.repeated.push_back(order[i]);
  }
  std::vector<Neighbour> found;
  std::vector<double> gaps;
  for (Index i = 0; i < rows.size(); i += 1 + rows.size() / search_tuning::spacing_samples) {
    gaps.push_back(gap_to_nearest(search, order[i], found));
  }
  std::sort(gaps.begin(), gaps.end());
  scales.spacing = std::max(gaps[gaps.size() / 2], search_tuning::least_spacing * scales.extent);
  return scales;
}

}  // namespace spatialfit::detail
