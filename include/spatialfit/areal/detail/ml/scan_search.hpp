/// The maximum of a likelihood in one parameter from its values alone: a scan from end to end, and then Brent's method,
/// or the caller's optimizer, at each peak.
///
/// The likelihood of a moving average may rise without bound where its filter turns singular. So an end of the feasible
/// interval counts as a peak only if there is no other, whereas an end that the caller chose is a peak like any other.
#pragma once

#include <spatialfit/areal/detail/ml/search.hpp>

namespace spatialfit::detail {

[[nodiscard]] ArealMaximum scan_search(const ConcentratedLikelihood& likelihood, const SearchRequest& request);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/scan_search.ipp>
#endif
