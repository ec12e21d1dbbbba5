/// The estimates of an areal model for one response: the state behind an ArealFit.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/areal/detail/problem.hpp>
#include <spatialfit/core/detail/lazy.hpp>

namespace spatialfit::detail {

struct ArealSolution {
  [[nodiscard]] const ArealSample& sample() const { return *problem->sample; }
  [[nodiscard]] const ArealStructure& structure() const { return problem->structure; }
  [[nodiscard]] double rho() const { return structure().lagged() ? theta[0] : 0.0; }
  /// The public function `name` of this fit, for messages.
  [[nodiscard]] std::string where(std::string_view name) const;

  /// The data, reduced for the likelihood.
  [[nodiscard]] WhitenedColumns columns() const;
  /// o + Z beta.
  [[nodiscard]] Eigen::VectorXd trend() const;
  /// u = A y - o - Z beta.
  [[nodiscard]] Eigen::VectorXd raw_residuals() const;
  /// P^1/2 e.
  [[nodiscard]] Eigen::VectorXd noise() const;
  /// Factors of A and of the scaled F at the estimates, made on first need.
  [[nodiscard]] const FilterFactor& lag_factor() const;
  [[nodiscard]] const SparseFactor& error_factor() const;
  /// Of (beta, theta), from this information; nothing unless it is positive definite.
  [[nodiscard]] std::optional<Eigen::MatrixXd> covariance_from(Information information,
                                                               const WhitenedRegression& regression) const;

  std::shared_ptr<const ArealProblem> problem;
  Precompute precompute = Precompute::Nothing;
  Eigen::VectorXd y;
  Eigen::VectorXd lag_of_y;  ///< If the model has it.
  Eigen::VectorXd beta;
  Eigen::VectorXd theta;
  double sse = 0.0;
  double sigma2 = 0.0;
  double log_likelihood = 0.0;
  SearchSummary search;
  std::vector<Traces> traces;  ///< Of each Jacobian at its estimate, if the covariance was asked for.
  std::optional<Eigen::MatrixXd> covariance;
  std::vector<std::string> warnings;
  Lazy<FilterFactor> kept_lag_factor;
  Lazy<SparseFactor> kept_error_factor;
};

/// Fits the model to y, which has a value for each row used. W y is computed unless it is given.
[[nodiscard]] std::shared_ptr<const ArealSolution> solve_areal(std::shared_ptr<const ArealProblem> problem, VectorRef y,
                                                               Precompute precompute,
                                                               std::optional<Eigen::VectorXd> lag_of_y = {});

/// Checks a new response, given for all rows or for the rows used, and fits the model to it.
[[nodiscard]] std::shared_ptr<const ArealSolution> refit_areal(std::shared_ptr<const ArealProblem> problem,
                                                               VectorRef y);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/solution.ipp>
#endif
