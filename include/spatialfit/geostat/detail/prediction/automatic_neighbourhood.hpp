/// Settles NeighbourRule::Automatic: the cheapest rule whose predictions are about as good as those from all rows.
#pragma once

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// Checks the neighbourhood that was asked for, and settles NeighbourRule::Automatic without regard to the targets. The
/// answer is then All, Distance or Covariance.
[[nodiscard]] Neighbourhood resolve_neighbourhood(const FittedState& state, Neighbourhood asked);

/// The best rule of those that take each target by itself from `size` rows.
[[nodiscard]] Neighbourhood separate_neighbourhood(const FittedState& state, Index size);

/// Whether kriging so many targets from all rows, with standard errors, takes no more than seconds or no more than
/// joint kriging does.
[[nodiscard]] bool exact_kriging_is_cheap(const FittedState& state, Index targets);

/// Chooses between joint kriging and `size` rows of the picker for each target. It tries the second on a sample of the
/// targets, and keeps it if many more rows, from farther away, would hardly lower their kriging variances.
[[nodiscard]] Neighbourhood approximate_neighbourhood(const FittedState& state, const NeighbourPicker& picker,
                                                      const CovarianceRows& targets, Predictand predictand, Index size);

/// The neighbourhood of joint kriging in the automatic choice, for so many targets.
[[nodiscard]] Neighbourhood joint_neighbourhood(const FittedState& state, Index targets);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/automatic_neighbourhood.ipp>
#endif
