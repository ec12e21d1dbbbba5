/// The areal models, whose likelihood is in fit.hpp. Below, Z is X with any Durbin terms, and e is independent normal
/// noise.
///
/// A model takes weights, or a Jacobian that holds them. Rows are matched to the weights by id if both have ids. If
/// rows are reordered or dropped, the Jacobian is made anew. Any ScalarOptimizer may follow the options of a model with
/// one spatial parameter, and then replaces the library's search, which needs far fewer log-determinants.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/catalogue.hpp>
#include <spatialfit/areal/model_fits.hpp>
#include <spatialfit/jacobian/jacobians.hpp>

namespace spatialfit {

/// The base of every areal model. A model checks its data when it is made. It is immutable and cheap to copy, and may
/// be used from many threads at once.
template <std::derived_from<ArealFit> Fit>
class ArealModel {
 public:
  /// Fits the model to the response of its design.
  [[nodiscard]] Fit fit() const { return Fit{ArealFit{detail::fit_areal(problem_)}}; }
  /// Fits the model to another response, given for all rows of the design or for the rows used. The first such calls
  /// tabulate what does not depend on y, which costs several fits. Later ones cost little more than a pass over y.
  [[nodiscard]] Fit fit(VectorRef y) const { return Fit{ArealFit{detail::fit_areal(problem_, y)}}; }

 protected:
  explicit ArealModel(std::shared_ptr<const detail::ArealProblem> problem) : problem_{std::move(problem)} {}

  template <LogJacobian... J>
  ArealModel(const detail::ArealRecipe& recipe, const Design& design, const ArealOptions& options,
             const detail::OptimizerChoice& optimizer, const J&... jacobians)
      : problem_{detail::areal_problem(recipe, design, {detail::AnyJacobian{jacobians}...}, options, optimizer)} {}

 private:
  std::shared_ptr<const detail::ArealProblem> problem_;
};

/// The linear model y = X beta + e.
class Ols : public ArealModel<LinearFit> {
 public:
  explicit Ols(const Design& design, const ArealOptions& options = {})
      : ArealModel{detail::areal_problem(detail::recipes::ols(), design, {}, options)} {}
};

/// The SLX model y = X beta + W X gamma + e. Every column is lagged, unless options.durbin names some terms.
class Slx : public ArealModel<LinearFit> {
 public:
  Slx(const Design& design, const Weights& weights, const ArealOptions& options = {})
      : ArealModel{detail::slx_problem(design, weights, options)} {}
};

/// The spatial lag model y = rho W y + Z beta + e.
template <LogJacobian J = AutoJacobian>
class SarLag : public ArealModel<SarLagFit> {
 public:
  SarLag(const Design& design, const J& jacobian, const ArealOptions& options = {},
         const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::recipes::sar_lag(), design, options, optimizer, jacobian} {}
  SarLag(const Design& design, const Weights& weights, const ArealOptions& options = {},
         const detail::OptimizerChoice& optimizer = {})
      : SarLag{design, J{weights}, options, optimizer} {}
};

/// The spatial error model y = Z beta + u, with u = lambda W u + e.
template <LogJacobian J = AutoJacobian>
class SarError : public ArealModel<SarErrorFit> {
 public:
  SarError(const Design& design, const J& jacobian, const ArealOptions& options = {},
           const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::recipes::sar_error(), design, options, optimizer, jacobian} {}
  SarError(const Design& design, const Weights& weights, const ArealOptions& options = {},
           const detail::OptimizerChoice& optimizer = {})
      : SarError{design, J{weights}, options, optimizer} {}
  /// With several matrices, u = sum_j lambda_j N_j u + e. Durbin terms use the first matrix.
  SarError(const Design& design, const std::vector<Weights>& weights, const ArealOptions& options = {})
      : ArealModel{detail::sar_error_problem(design, weights, options)} {}
};

/// The conditional autoregression y = Z beta + u, where u has the precision P (I - lambda C) / sigma^2. C is W if P W
/// is symmetric, and otherwise P^-1/2 W P^1/2 if W is symmetric. Anything else is refused.
/// Besag (1974), Journal of the Royal Statistical Society B 36.
template <LogJacobian J = AutoJacobian>
class Car : public ArealModel<CarFit> {
 public:
  Car(const Design& design, const J& jacobian, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::recipes::car(), design, options, optimizer, jacobian} {}
  Car(const Design& design, const Weights& weights, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : Car{design, J{weights}, options, optimizer} {}
};

/// The moving-average model y = Z beta + e + lambda W e.
template <LogJacobian J = AutoJacobian>
class Sma : public ArealModel<SmaFit> {
 public:
  Sma(const Design& design, const J& jacobian, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::recipes::sma(), design, options, optimizer, jacobian} {}
  Sma(const Design& design, const Weights& weights, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : Sma{design, J{weights}, options, optimizer} {}
};

/// The SAC model y = rho W y + Z beta + u, with u = lambda N u + e. Unless it is given, N is W.
template <LogJacobian J = AutoJacobian, LogJacobian K = J>
class Sac : public ArealModel<SacFit> {
 public:
  Sac(const Design& design, const J& jacobian, const ArealOptions& options = {})
      : ArealModel{detail::recipes::sac(), design, options, {}, jacobian} {}
  Sac(const Design& design, const J& lag, const K& error, const ArealOptions& options = {})
      : ArealModel{detail::recipes::sac(), design, options, {}, lag, error} {}
  Sac(const Design& design, const Weights& weights, const ArealOptions& options = {})
      : Sac{design, J{weights}, options} {}
  Sac(const Design& design, const Weights& lag, const Weights& error, const ArealOptions& options = {})
      : Sac{design, J{lag}, K{error}, options} {}
};

/// Fits the lag model from W y and all the eigenvalues of W, real or complex, with no W. The information must be
/// observed, and what needs W (impacts, the reduced form, prediction, refits) throws.
template <class Derived>
[[nodiscard]] SarLagFit fit_sar_lag(const Design& design, VectorRef lag_of_y,
                                    const Eigen::MatrixBase<Derived>& eigenvalues,
                                    const ArealOptions& options = {.information = Information::Observed}) {
  const detail::AnyJacobian jacobian{EigenvalueJacobian{eigenvalues}};
  return SarLagFit{ArealFit{detail::fit_lag_without_weights(design, lag_of_y, jacobian, options)}};
}

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
