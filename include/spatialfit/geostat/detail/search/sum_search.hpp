/// The global search for a sum of fields, whose rival peaks differ in which component takes which scale.
///   1. Each component is fitted alone, so that the sum is not worse than any of them. The others then join it one at a
///      time, each by the whole search of field_search.hpp.
///   2. Local searches start with the components spread over the scales of the data, each in turn as the shortest.
///   3. From the best point, each pair exchanges its scales and each length is scanned again, until that gains nothing.
#pragma once

#include <spatialfit/geostat/detail/search/local_search.hpp>

namespace spatialfit::detail {

/// At `neutral`, every field is isotropic and has its first shapes.
[[nodiscard]] Candidates explore_sum(LocalSearch& search, const Theta& neutral);

/// Components that have the same function and the same known values can change places without changing the covariance.
/// This puts them in the order of their ranges.
void order_components(const CovarianceModel& model, Candidate& point);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/sum_search.ipp>
#endif
