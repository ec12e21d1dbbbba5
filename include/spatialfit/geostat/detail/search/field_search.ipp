#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include <spatialfit/geostat/detail/search/field_search.hpp>
#include <spatialfit/geostat/detail/search/range_scan.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Candidates FieldSearch::explore(const Theta& from) {
  const FieldAxis& last = field_.axes().back();
  const Index time_shape = field_.is_separable() ? last.shape : absent;
  Candidates found = vary_lengths(from, all_but(free_, {field_.shape(), time_shape, rotation_, ratio_}));
  // A lone length is placed anew at each start. Further lengths and fields are better left where they were found.
  const bool lone = model_.fields().size() == 1 && field_.axes().size() == 1;
  const auto settled = [&] { return lone || found.empty() ? from : found.front().theta; };
  if (model_.is_free(field_.shape()))
    found = vary_shape(field_.space(), found, settled(), all_but(free_, {time_shape, rotation_, ratio_}));
  if (model_.is_free(time_shape)) found = vary_shape(last, found, settled(), all_but(free_, {rotation_, ratio_}));
  if (model_.is_free(rotation_) || model_.is_free(ratio_)) found = vary_axes(found, from);
  return found;
}

SPATIALFIT_INLINE Candidates FieldSearch::rescan(const Theta& from) {
  Candidates found;
  for (const FieldAxis& axis : field_.axes()) {
    if (model_.is_free(axis.range)) append(found, vary_length(axis, from, free_));
  }
  return found;
}

/// The best peaks of the profile over all the lengths that the data can tell apart.
SPATIALFIT_INLINE Candidates FieldSearch::scan(const FieldAxis& axis, const Theta& from, ParameterList free) {
  using namespace search_tuning;
  const double unit = 1.0 / axis.half_distance(from);
  const double ratio = axis.column == absent ? value_or(from, ratio_, 1.0) : 1.0;
  const double spacings = (axis.family->oscillates ? shortest_scanned_wave : shortest_scanned) *
                          (scales_.rows <= few_rows ? shortest_scanned_few_rows : 1.0);
  const Interval lengths{unit * (spacings * scales_.spacing_along(axis) / std::sqrt(ratio)),
                         unit * scales_.extent_along(axis) / ratio};
  return best_few(scan_range(search_, axis, from, free, lengths),
                  axis.has_narrow_peaks() ? scan_starts_many_peaks : scan_starts, margin);
}

SPATIALFIT_INLINE Candidates FieldSearch::vary_length(const FieldAxis& axis, const Theta& from, ParameterList free) {
  return search_.minima(model_.is_free(axis.range) ? scan(axis, from, free) : Candidates{Candidate{from}}, free);
}

/// The best length along one axis depends on those along the others. So depth and time are placed first, roughly, and
/// every axis is scanned again once a local search has settled them all.
SPATIALFIT_INLINE Candidates FieldSearch::vary_lengths(const Theta& from, ParameterList free) {
  if (field_.axes().size() == 1) return vary_length(field_.space(), from, free);
  Theta placed = from;
  for (const FieldAxis& axis : field_.axes()) {
    if (axis.column == absent || !model_.is_free(axis.range)) continue;
    if (const Candidates peaks = scan(axis, placed, free); !peaks.empty()) placed = peaks.front().theta;
  }
  Candidates found = vary_length(field_.space(), placed, free);
  found.push_back(search_.minimum(from, free));
  for (Index k = std::ssize(field_.axes()) - 1; k >= 0; --k) {
    found = best_few(found);
    if (!found.empty() && model_.is_free(field_.axes()[k].range))
      append(found, vary_length(field_.axes()[k], found.front().theta, free));
  }
  return best_few(found);
}

/// Gives a point another shape, at which the correlation along the axis halves at the given distance. Axes that are
/// stretched to match that one keep their proportion to it.
SPATIALFIT_INLINE Theta FieldSearch::reshaped(const FieldAxis& axis, Theta theta, double shape, double halving) const {
  const Theta before = theta;
  theta[axis.shape] = shape;
  if (model_.is_free(axis.range)) axis.set_halving(theta, halving);
  for (const FieldAxis& other : field_.axes()) {
    if (other.base == axis.range && model_.is_free(other.range))
      theta[other.range] *= theta[axis.range] / before[axis.range];
  }
  return theta;
}

/// Searches from the optima at the first shape, and from a smoother function that halves at the same distance.
SPATIALFIT_INLINE Candidates FieldSearch::vary_shape(const FieldAxis& axis, Candidates starts, Theta simple,
                                                     ParameterList free) {
  using namespace search_tuning;
  const double first = simple[axis.shape];
  const double spacing = scales_.spacing_along(axis);
  const double halving = std::clamp(axis.halving(starts.empty() ? simple : starts.front().theta), spacing,
                                    smooth_half_distance * scales_.extent_along(axis) + spacing);
  const double smooth = std::min(smooth_shape_factor * first, model_.parameter(axis.shape).bounds.upper);
  starts.push_back({reshaped(axis, simple, smooth, halving)});
  Candidates found = search_.minima(starts, free);
  if (!found.empty() && found.front().theta[axis.shape] < rough_shape_factor * first) {
    simple[axis.shape] = std::max(found.front().theta[axis.shape], roughest_shape_factor * first);
    append(found, vary_length(axis, simple, free));
  }
  return best_few(found);
}

/// Gives a point other axes, as far as they are free, and divides its length by the root of the ratio. An isotropic
/// point thereby keeps the area of its ellipses.
SPATIALFIT_INLINE Theta FieldSearch::tilted(Theta theta, double rotation, double ratio) const {
  if (model_.is_free(rotation_)) theta[rotation_] = rotation;
  if (!model_.is_free(ratio_)) return theta;
  theta[ratio_] = ratio;
  if (model_.is_free(field_.range())) field_.set_length(theta, field_.length(theta).value / std::sqrt(ratio));
  return theta;
}

/// The directions that are better than those on either side, at this ratio.
SPATIALFIT_INLINE Candidates FieldSearch::probe_directions(const Theta& from, double ratio) {
  using namespace search_tuning;
  const Index count = model_.is_free(rotation_) ? directions : 1;
  Candidates ring(count);
  for (Index i = 0; i < count; ++i)
    ring[i] =
        search_.probe(tilted(from, std::numbers::pi * static_cast<double>(i) / static_cast<double>(count), ratio));
  Candidates peaks;
  for (const Index i : local_minima(values_of(ring), GridShape::Circle)) peaks.push_back(ring[i]);
  return best_few(peaks, has_many_peaks(model_, field_.space()) ? direction_starts_many_peaks : direction_starts,
                  direction_margin);
}

SPATIALFIT_INLINE Candidates FieldSearch::vary_axes(Candidates starts, const Theta& neutral) {
  using namespace search_tuning;
  const bool has_field = !starts.empty() && starts.front().theta[field_.variance()] > 0.0;
  const Theta isotropic = has_field ? starts.front().theta : neutral;
  if (starts.size() > 1) starts.resize(1);
  append(starts, probe_directions(isotropic, mild_ratio));
  if (model_.is_free(ratio_)) append(starts, probe_directions(isotropic, strong_ratio));
  Candidates found = search_.minima(starts, free_);
  if (!has_many_peaks(model_, field_.space()) || found.empty()) return found;

  const Theta best = found.front().theta;
  append(found, vary_length(field_.space(), best, free_));
  if (!model_.is_free(ratio_)) return found;
  for (const double factor : rescanned_ratios)
    append(found,
           vary_length(field_.space(), tilted(best, best[rotation_], std::min(1.0, factor * best[ratio_])), free_));
  return found;
}

}  // namespace spatialfit::detail
