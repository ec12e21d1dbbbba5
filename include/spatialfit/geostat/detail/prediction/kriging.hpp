/// Kriging by the formulas of geostat/prediction.hpp. From all rows a target costs n^2 flops, in triangular solves that
/// take a few hundred targets at once. The mean of a block of m targets costs O(m (m + n)) and one solve.
#pragma once

#include <span>

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

[[nodiscard]] Prediction krige(const FittedState& state, const Targets& targets, const KrigingOptions& options);

/// Predicts Predictand::Observation by joint kriging from the observed rows in `pool`, or from all if it is empty.
[[nodiscard]] Prediction krige_jointly(const FittedState& state, std::span<const Index> pool, const Targets& targets,
                                       const KrigingOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/kriging.ipp>
#endif
