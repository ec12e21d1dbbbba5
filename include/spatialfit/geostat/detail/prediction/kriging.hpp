/// Kriging by the formulas of geostat/prediction.hpp. From all rows a target costs n^2 flops, in triangular solves that
/// take a few hundred targets at once. The mean of a block of m targets costs O(m (m + n)) and one solve.
#pragma once

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// Checks the neighbourhood that was asked for, and settles NeighbourRule::Automatic.
[[nodiscard]] Neighbourhood resolve_neighbourhood(const FittedState& state, Neighbourhood asked);

[[nodiscard]] Prediction krige(const FittedState& state, const Targets& targets, KrigingOptions options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/kriging.ipp>
#endif
