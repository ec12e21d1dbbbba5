/// Kriging by the formulas of prediction.hpp. From all rows a target costs n^2 flops, in triangular solves that take a
/// few hundred targets at once; a block of m targets costs O(m (m + n)) and one solve.
#pragma once

#include <spatialfit/geostat/detail/field.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// Checks `asked`, and settles NeighbourRule::Automatic.
[[nodiscard]] Neighbourhood resolve_neighbourhood(const GeostatProblem& problem, Neighbourhood asked);

[[nodiscard]] Prediction krige(const FittedField& field, const Targets& targets, KrigingOptions options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/kriging.ipp>
#endif
