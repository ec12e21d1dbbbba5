/// The composite likelihood of the differences d of the residuals: the sum over all pairs of d^2 / (2 g) + log g, for
/// the model's semivariance g. Curriero and Lele (1999). The pairs are streamed, never stored.
///
/// The loss depends on a pair through its lag alone. So one pass can pool the pairs in fine cells of the lag (0.05% of
/// the distance wide; 3% and 2 degrees if the anisotropy is estimated), after which an evaluation costs the same at any
/// n. The search runs on the pooled pairs first, and then on the pairs themselves if `exact`.
#pragma once

#include <memory>
#include <vector>

#include <spatialfit/geostat/detail/criterion.hpp>
#include <spatialfit/geostat/detail/problem.hpp>

namespace spatialfit::detail {

/// The loss to minimise, followed by any cheaper stand-in.
[[nodiscard]] std::vector<Criterion> composite_criteria(const std::shared_ptr<const GeostatProblem>& problem,
                                                        VectorRef residuals, bool exact);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/composite_loss.ipp>
#endif
