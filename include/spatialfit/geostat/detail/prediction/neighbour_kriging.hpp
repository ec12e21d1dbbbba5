/// Kriging and cross-validation from k neighbours. A target takes O(k^3) time, and apart from the results the memory
/// does not grow with their number. The coefficients and their covariance are those of the fit.
#pragma once

#include <vector>

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// Predicts Predictand::Observation at each target. The rule must be Distance or Covariance.
[[nodiscard]] Prediction krige_from_neighbours(const FittedState& state, const Targets& targets,
                                               const KrigingOptions& options);

/// Predicts each observed row, offset included, from its neighbours in other folds. The rule must be Distance or
/// Covariance.
[[nodiscard]] Prediction cross_validate_from_neighbours(const FittedState& state, const std::vector<Index>& fold,
                                                        const CrossValidationOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/neighbour_kriging.ipp>
#endif
