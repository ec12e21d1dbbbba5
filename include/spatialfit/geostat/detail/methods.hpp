/// Chooses, from the options and the size of the problem, how a model is fitted and kriged.
#pragma once

#include <memory>
#include <vector>

#include <spatialfit/geostat/detail/criterion.hpp>
#include <spatialfit/geostat/detail/field.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

[[nodiscard]] std::shared_ptr<const CovarianceSolver> make_solver(const std::shared_ptr<const GeostatProblem>& problem);

/// The loss of a semivariogram method, for the residuals of ordinary least squares.
[[nodiscard]] Criterion semivariogram_criterion(const GeostatModel& model, VectorRef residuals);

/// Predictand::Observation at each target. The rule is Distance or Covariance.
[[nodiscard]] Prediction krige_from_neighbours(const FittedField& field, const Targets& targets,
                                               const KrigingOptions& options);

/// Each observed row from its neighbours in other folds, offset included. The rule is Distance or Covariance.
[[nodiscard]] Prediction cross_validate_from_neighbours(const FittedField& field, const std::vector<Index>& fold,
                                                        const CrossValidationOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/methods.ipp>
#endif
