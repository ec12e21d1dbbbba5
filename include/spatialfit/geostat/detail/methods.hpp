/// Chooses, from the options and the size of the problem, how a model is fitted.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <spatialfit/geostat/detail/criterion.hpp>
#include <spatialfit/geostat/detail/field.hpp>

namespace spatialfit::detail {

[[nodiscard]] std::shared_ptr<const CovarianceSolver> make_solver(const std::shared_ptr<const GeostatProblem>& problem);

/// The loss of a semivariogram method for the residuals of ordinary least squares, then any cheaper stand-ins.
[[nodiscard]] std::vector<Criterion> semivariogram_criteria(const GeostatModel& model, VectorRef residuals);

/// Likelihood::approximation.
[[nodiscard]] std::uint64_t method_signature(const GeostatModel& model);

/// Appends a warning if the method that was asked for suits the model poorly.
void warn_of_method(const GeostatProblem& problem, std::vector<std::string>& warnings);

/// What was used, and why, in plain words.
[[nodiscard]] std::string describe_method(const FittedField& field);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/methods.ipp>
#endif
