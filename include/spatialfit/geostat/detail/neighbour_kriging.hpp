/// Kriging and cross-validation from k neighbours: O(k^3) time for a target and, beyond the results, memory that does
/// not grow with their number. The coefficients and their covariance are those of the fit.
#pragma once

#include <vector>

#include <spatialfit/geostat/detail/field.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// Predictand::Observation at each target. The rule is Distance or Covariance.
[[nodiscard]] Prediction krige_from_neighbours(const FittedField& field, const Targets& targets,
                                               const KrigingOptions& options);

/// Each observed row from its neighbours in other folds, offset included. The rule is Distance or Covariance.
[[nodiscard]] Prediction cross_validate_from_neighbours(const FittedField& field, const std::vector<Index>& fold,
                                                        const CrossValidationOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/neighbour_kriging.ipp>
#endif
