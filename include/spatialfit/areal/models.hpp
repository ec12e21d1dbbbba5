/// The areal models; fit.hpp has their likelihood. Below, Z is X with any Durbin terms, and e is independent normal
/// noise. Each model has fit(), and fit(y) for another response.
///
/// A model takes weights, or a Jacobian that holds them. Rows are matched to the weights by id if both have ids. If
/// rows are reordered or dropped, the Jacobian is made anew. Any ScalarOptimizer may follow the options of a model with
/// one spatial parameter, and then replaces the library's search, which needs far fewer log-determinants.
#pragma once

#include <vector>

#include <spatialfit/areal/detail/model.hpp>
#include <spatialfit/areal/model_fits.hpp>
#include <spatialfit/jacobian/jacobians.hpp>

namespace spatialfit {

/// y = X beta + e.
class Ols : public detail::ArealModel<LinearFit> {
 public:
  explicit Ols(const Design& design, const ArealOptions& options = {})
      : ArealModel{detail::areal_problem(detail::ArealModelName::Ols, design, std::vector<Weights>{}, options)} {}
};

/// y = X beta + W X gamma + e. Every column is lagged, unless options.durbin names some terms.
class Slx : public detail::ArealModel<LinearFit> {
 public:
  Slx(const Design& design, const Weights& weights, const ArealOptions& options = {})
      : ArealModel{detail::areal_problem(detail::ArealModelName::Slx, design, std::vector{weights}, options)} {}
};

/// y = rho W y + Z beta + e.
template <LogJacobian J = AutoJacobian>
class SarLag : public detail::ArealModel<SarLagFit> {
 public:
  SarLag(const Design& design, const J& jacobian, const ArealOptions& options = {},
         const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::ArealModelName::SarLag, design, options, optimizer, jacobian} {}
  SarLag(const Design& design, const Weights& weights, const ArealOptions& options = {},
         const detail::OptimizerChoice& optimizer = {})
      : SarLag{design, J{weights}, options, optimizer} {}
};

/// y = Z beta + u, with u = lambda W u + e.
template <LogJacobian J = AutoJacobian>
class SarError : public detail::ArealModel<SarErrorFit> {
 public:
  SarError(const Design& design, const J& jacobian, const ArealOptions& options = {},
           const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::ArealModelName::SarError, design, options, optimizer, jacobian} {}
  SarError(const Design& design, const Weights& weights, const ArealOptions& options = {},
           const detail::OptimizerChoice& optimizer = {})
      : SarError{design, J{weights}, options, optimizer} {}
  /// u = sum_j lambda_j N_j u + e. Durbin terms use the first matrix.
  SarError(const Design& design, const std::vector<Weights>& weights, const ArealOptions& options = {})
      : ArealModel{detail::areal_problem(detail::ArealModelName::SarError, design, weights, options)} {}
};

/// y = Z beta + u, where u has the precision P (I - lambda C) / sigma^2. C is W if P W is symmetric, and otherwise
/// P^-1/2 W P^1/2 if W is; anything else is refused. Besag (1974), Journal of the Royal Statistical Society B 36.
template <LogJacobian J = AutoJacobian>
class Car : public detail::ArealModel<CarFit> {
 public:
  Car(const Design& design, const J& jacobian, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::ArealModelName::Car, design, options, optimizer, jacobian} {}
  Car(const Design& design, const Weights& weights, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : Car{design, J{weights}, options, optimizer} {}
};

/// y = Z beta + e + lambda W e.
template <LogJacobian J = AutoJacobian>
class Sma : public detail::ArealModel<SmaFit> {
 public:
  Sma(const Design& design, const J& jacobian, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : ArealModel{detail::ArealModelName::Sma, design, options, optimizer, jacobian} {}
  Sma(const Design& design, const Weights& weights, const ArealOptions& options = {},
      const detail::OptimizerChoice& optimizer = {})
      : Sma{design, J{weights}, options, optimizer} {}
};

/// y = rho W y + Z beta + u, with u = lambda N u + e. Unless it is given, N is W.
template <LogJacobian J = AutoJacobian, LogJacobian K = J>
class Sac : public detail::ArealModel<SacFit> {
 public:
  Sac(const Design& design, const J& jacobian, const ArealOptions& options = {})
      : ArealModel{detail::ArealModelName::Sac, design, options, {}, jacobian} {}
  Sac(const Design& design, const J& lag, const K& error, const ArealOptions& options = {})
      : ArealModel{detail::ArealModelName::Sac, design, options, {}, lag, error} {}
  Sac(const Design& design, const Weights& weights, const ArealOptions& options = {})
      : Sac{design, J{weights}, options} {}
  Sac(const Design& design, const Weights& lag, const Weights& error, const ArealOptions& options = {})
      : Sac{design, J{lag}, K{error}, options} {}
};

/// The lag model from W y and all the eigenvalues of W, real or complex, with no W. The information must be observed,
/// and what needs W (impacts, the reduced form, prediction, refits) throws.
template <class Derived>
[[nodiscard]] SarLagFit fit_sar_lag(const Design& design, VectorRef lag_of_y,
                                    const Eigen::MatrixBase<Derived>& eigenvalues,
                                    const ArealOptions& options = {.information = Information::Observed}) {
  const detail::AnyJacobian jacobian{EigenvalueJacobian{eigenvalues}};
  return SarLagFit{detail::fit_lag_without_weights(design, lag_of_y, jacobian, options)};
}

}  // namespace spatialfit
