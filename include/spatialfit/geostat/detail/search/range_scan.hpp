/// The profile of an objective in one length of a field. The variances are estimated at each point of a logarithmic
/// grid of lengths, which is then refined around its best points if the peaks are narrow.
#pragma once

#include <spatialfit/geostat/detail/search/local_search.hpp>

namespace spatialfit::detail {

/// Whether the length along an axis is free, and has many narrow peaks.
[[nodiscard]] inline bool has_many_peaks(const CovarianceModel& model, const FieldAxis& axis) {
  return axis.has_narrow_peaks() && model.is_free(axis.range);
}

/// Whether any length of the model is such.
[[nodiscard]] inline bool has_many_peaks(const CovarianceModel& model) {
  bool any = false;
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes()) any = any || has_many_peaks(model, axis);
  }
  return any;
}

/// The local minima of the profile over these lengths. The variances among `free` are estimated, and all other
/// parameters stay as in `from`.
[[nodiscard]] Candidates scan_range(LocalSearch& search, const FieldAxis& axis, const Theta& from, ParameterList free,
                                    Interval lengths);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/range_scan.ipp>
#endif
