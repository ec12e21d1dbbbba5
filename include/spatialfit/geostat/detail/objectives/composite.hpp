/// The composite likelihood of the differences d of the residuals. The loss is the sum over all pairs of
/// d^2 / (2 g) + log g, where g is the model's semivariance. Curriero and Lele (1999). The pairs are never stored.
///
/// The loss depends on a pair through its lag alone. So one pass can pool the pairs in fine cells of the lag, after
/// which an evaluation costs the same at any n. A cell is 0.05% of the distance wide, or 3% and 2 degrees if the
/// anisotropy is estimated.
#pragma once

#include <spatialfit/geostat/detail/model/inputs.hpp>
#include <spatialfit/geostat/detail/objectives/objective.hpp>

namespace spatialfit::detail {

/// If `exact`, the loss is that of the pairs themselves, and the pooled pairs are its pilot. The objectives refer to
/// `inputs`.
[[nodiscard]] Objectives composite_objectives(const GeostatInputs& inputs, VectorView residuals, bool exact);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/objectives/composite.ipp>
#endif
