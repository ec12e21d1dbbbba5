/// What an areal model is told.
#pragma once

#include <concepts>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/data/design.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit {

/// Which columns x of the design also enter as W x, under the name "lag." + name.
class Durbin {
 public:
  /// None.
  Durbin() = default;
  /// `true` lags every column, but the intercept only if W is not row-standardised and its row sums differ.
  template <std::same_as<bool> Flag>
  Durbin(Flag all) : all_{all} {}
  /// Lags every column of these terms of the formula.
  Durbin(std::vector<std::string> terms) : terms_{std::move(terms)} {}
  Durbin(std::initializer_list<std::string> terms) : terms_{terms} {}

  [[nodiscard]] bool all() const { return all_; }
  [[nodiscard]] const std::vector<std::string>& terms() const { return terms_; }
  [[nodiscard]] bool any() const { return all_ || !terms_.empty(); }

 private:
  bool all_ = false;
  std::vector<std::string> terms_;
};

/// The matrix whose inverse is the covariance of the estimates. All are analytic.
enum class Information {
  Expected,
  Observed,               ///< Minus the Hessian of the log-likelihood in (beta, rho, sigma^2). Lag models only.
  ObservedFixedVariance,  ///< The same with sigma^2 held fixed, as in McSpatial's sarml. Lag models only.
};

/// A model refuses an option that does not apply to it.
struct ArealOptions {
  Durbin durbin{};
  /// p, for each row of the design: its noise has variance sigma^2 / p. Not for models with a lag of y.
  Eigen::VectorXd precision_weights{};
  /// 1 / p, in place of precision_weights.
  Eigen::VectorXd variance_weights{};
  /// Rows that are dropped leave W too, which is then styled again.
  Missing missing = Missing::Fail;
  Information information = Information::Expected;
  /// The interval bounds rho if the model has it, and otherwise every lambda.
  SearchOptions search{};
  /// Whether to compute the covariance of the estimates, which standard errors, Wald tests and impacts need.
  bool covariance = true;
  /// A column is collinear if the earlier ones leave less than this share of its norm.
  double rank_tolerance = 1e-7;
};

}  // namespace spatialfit
