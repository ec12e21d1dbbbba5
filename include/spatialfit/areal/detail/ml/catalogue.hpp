/// The one place where the public models are told apart. Each is composed here of a lag or none, an error model, a sum
/// of squares and a search.
#pragma once

#include <memory>
#include <vector>

#include <spatialfit/areal/detail/ml/optimizer_choice.hpp>
#include <spatialfit/areal/options.hpp>
#include <spatialfit/jacobian/detail/any_jacobian.hpp>

namespace spatialfit::detail {

class ArealProblem;
struct ArealRecipe;
struct ArealSolution;

/// Each recipe is a function of its own, so that a header-only program compiles only the models that it uses.
namespace recipes {
[[nodiscard]] const ArealRecipe& ols();
[[nodiscard]] const ArealRecipe& slx();
[[nodiscard]] const ArealRecipe& sar_lag();
[[nodiscard]] const ArealRecipe& sar_error();
[[nodiscard]] const ArealRecipe& several_sar_errors();
[[nodiscard]] const ArealRecipe& car();
[[nodiscard]] const ArealRecipe& sma();
[[nodiscard]] const ArealRecipe& sac();
}  // namespace recipes

/// Checks and prepares a model that has a Jacobian for each of its weights matrices.
[[nodiscard]] std::shared_ptr<const ArealProblem> areal_problem(const ArealRecipe& recipe, const Design& design,
                                                                const std::vector<AnyJacobian>& jacobians,
                                                                const ArealOptions& options,
                                                                const OptimizerChoice& optimizer = {});
/// Checks and prepares Slx, whose weights need no Jacobian.
[[nodiscard]] std::shared_ptr<const ArealProblem> slx_problem(const Design& design, const Weights& weights,
                                                              ArealOptions options);
/// Checks and prepares SarError with any number of matrices.
[[nodiscard]] std::shared_ptr<const ArealProblem> sar_error_problem(const Design& design,
                                                                    const std::vector<Weights>& weights,
                                                                    const ArealOptions& options);
/// Prepares least squares on the sample and with the case weights of another problem.
[[nodiscard]] std::shared_ptr<const ArealProblem> least_squares_problem(const ArealProblem& problem);

/// Fits the response of the design.
[[nodiscard]] std::shared_ptr<const ArealSolution> fit_areal(const std::shared_ptr<const ArealProblem>& problem);
/// Checks a new response, given for all rows or for the rows used, and fits it with the help of tables.
[[nodiscard]] std::shared_ptr<const ArealSolution> fit_areal(const std::shared_ptr<const ArealProblem>& problem,
                                                             VectorView y);
[[nodiscard]] std::shared_ptr<const ArealSolution> fit_lag_without_weights(const Design& design, VectorView lag_of_y,
                                                                           const AnyJacobian& jacobian,
                                                                           const ArealOptions& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/catalogue.ipp>
#endif
