/// The plain code under the model templates.
#pragma once

#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/jacobian/detail/profile_search.hpp>

namespace spatialfit::detail {

class ArealProblem;

enum class ArealModelName { Ols, Slx, SarLag, SarError, Car, Sma, Sac };

/// Any ScalarOptimizer, or none for the library's own search.
struct OptimizerChoice {
  OptimizerChoice() = default;
  template <ScalarOptimizer O>
  OptimizerChoice(const O& optimizer) : maximize{erase_optimizer(optimizer)} {}

  AnyOptimizer maximize;
};

/// For a model with a determinant for each spatial parameter.
[[nodiscard]] std::shared_ptr<const ArealProblem> areal_problem(ArealModelName model, const Design& design,
                                                                const std::vector<AnyJacobian>& jacobians,
                                                                ArealOptions options, OptimizerChoice optimizer = {});
/// For least squares, and for an error model with any number of matrices.
[[nodiscard]] std::shared_ptr<const ArealProblem> areal_problem(ArealModelName model, const Design& design,
                                                                const std::vector<Weights>& weights,
                                                                ArealOptions options);

[[nodiscard]] ArealFit fit_areal(const std::shared_ptr<const ArealProblem>& problem);
[[nodiscard]] ArealFit fit_areal(const std::shared_ptr<const ArealProblem>& problem, VectorRef y);
[[nodiscard]] ArealFit fit_lag_without_weights(const Design& design, VectorRef lag_of_y, const AnyJacobian& jacobian,
                                               ArealOptions options);

/// What every areal model does. A model checks its data when it is made; it is immutable, cheap to copy, and may be
/// used from many threads at once.
template <std::derived_from<ArealFit> Fit>
class ArealModel {
 public:
  /// To the design's response.
  [[nodiscard]] Fit fit() const { return Fit{fit_areal(problem_)}; }
  /// To another response, given for all rows of the design or for the rows used. The first such calls tabulate what
  /// does not depend on y, which costs several fits; later ones cost little more than a pass over y.
  [[nodiscard]] Fit fit(VectorRef y) const { return Fit{fit_areal(problem_, y)}; }

 protected:
  explicit ArealModel(std::shared_ptr<const ArealProblem> problem) : problem_{std::move(problem)} {}

  template <LogJacobian... J>
  ArealModel(ArealModelName model, const Design& design, ArealOptions options, OptimizerChoice optimizer,
             const J&... jacobians)
      : problem_{areal_problem(model, design, std::vector{AnyJacobian{jacobians}...}, std::move(options),
                               std::move(optimizer))} {}

 private:
  std::shared_ptr<const ArealProblem> problem_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/model.ipp>
#endif
