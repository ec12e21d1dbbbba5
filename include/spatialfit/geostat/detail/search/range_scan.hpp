/// The profile of an objective in the range of the leading field. The variances are estimated at each point of a
/// logarithmic grid of lengths, which is then refined around its best points if the peaks are narrow.
#pragma once

#include <spatialfit/geostat/detail/search/local_search.hpp>

namespace spatialfit::detail {

/// Whether compact support or waves give the profile in a free range many narrow peaks.
[[nodiscard]] inline bool has_many_peaks(const CovarianceModel& model) {
  const FieldTerm& field = model.leading_field();
  return (field.family().compact || field.family().oscillates) && model.is_free(field.range());
}

/// The local minima of the profile over these lengths. The parameters that are not variances stay as in `from`.
[[nodiscard]] Candidates scan_range(LocalSearch& search, const Theta& from, Interval lengths);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/range_scan.ipp>
#endif
