/// The maximum of a likelihood in several parameters, by steps that use its exact gradient.
#pragma once

#include <spatialfit/areal/detail/ml/search.hpp>

namespace spatialfit::detail {

/// Climbs from theta = 0, by scoring steps and then, if they are slow, by Newton's method.
[[nodiscard]] ArealMaximum climb_from_zero(const ConcentratedLikelihood& likelihood, const SearchRequest& request);

/// Scans rho and one lambda, each of which has a Jacobian of its own, and climbs from every peak that could be highest.
[[nodiscard]] ArealMaximum pair_search(const ConcentratedLikelihood& likelihood, const SearchRequest& request);

/// The local maximum uphill from `start` within the box. Its value is minus infinity if the start is not feasible.
[[nodiscard]] ArealMaximum joint_climb(const ConcentratedLikelihood& likelihood, VectorView start, const Box& box,
                                       const SearchOptions& options);

/// The asked_range() of every parameter.
[[nodiscard]] Box asked_box(const ConcentratedLikelihood& likelihood, const SearchOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/joint_search.ipp>
#endif
