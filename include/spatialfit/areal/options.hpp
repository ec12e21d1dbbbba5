/// The options of the areal models.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/robust.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit {

/// Says which columns x of the design also enter as W x, under the name "lag." + name.
class Durbin {
 public:
  /// Lags no column.
  Durbin() = default;
  /// `true` lags every column, but the intercept only if W is not row-standardised and its row sums differ.
  template <std::same_as<bool> Flag>
  Durbin(Flag all) : all_{all} {}
  /// Lags every column of these terms of the formula. An entry may name several as R does, such as "x + log(z)".
  Durbin(std::vector<std::string> terms) : terms_{std::move(terms)} {}
  Durbin(std::initializer_list<std::string> terms) : terms_{terms} {}

  [[nodiscard]] bool all() const { return all_; }
  [[nodiscard]] const std::vector<std::string>& terms() const { return terms_; }
  [[nodiscard]] bool any() const { return all_ || !terms_.empty(); }

 private:
  bool all_ = false;
  std::vector<std::string> terms_;
};

/// The matrix whose inverse is the covariance of the estimates. Each comes from its formula, with traces that are good
/// to six digits or more.
enum class Information {
  Expected,               ///< The expectation of minus the Hessian of the log-likelihood.
  Observed,               ///< Minus the Hessian of the log-likelihood in (beta, rho, sigma^2). It is for SarLag only.
  ObservedFixedVariance,  ///< Minus the Hessian in (beta, rho), as in McSpatial's sarml. It is for SarLag only.
};

/// A model refuses an option that does not apply to it.
struct ArealOptions {
  Durbin durbin{};
  /// A weight p for each row of the design gives its noise the variance sigma^2 / p. SarLag and Sac take none.
  Eigen::VectorXd precision_weights{};
  /// The values 1 / p may be given here, in place of precision_weights.
  Eigen::VectorXd variance_weights{};
  /// Rows that are dropped leave W too, and its style, such as row-standardisation, is applied anew to the rest.
  Missing missing = Missing::Fail;
  Information information = Information::Expected;
  /// The interval bounds rho if the model has it, and otherwise every lambda.
  SearchOptions search{};
  /// Says whether to compute the covariance of the estimates, which standard errors, Wald tests and impacts need.
  bool covariance = true;
  /// A column is collinear if the earlier ones leave less than this share of its norm.
  double rank_tolerance = 1e-7;
  /// Says how the covariance is estimated. Ols and Slx take any choice. The other models take only QuasiLikelihood,
  /// which Car does not.
  Inference inference{};
  /// A column of the design's table, each of whose values gets an effect. The fit is that with factor(column) in the
  /// formula and not among the Durbin terms, but no dummy is ever formed, so thousands of levels cost little.
  std::string absorb{};
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
