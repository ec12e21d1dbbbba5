/// All of an areal model that does not depend on the response. Models and their fits share it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/areal/detail/information.hpp>
#include <spatialfit/areal/detail/sample.hpp>
#include <spatialfit/jacobian/detail/profile_search.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>

namespace spatialfit::detail {

/// Refits read functions of one spatial parameter from tables, which a single fit would not repay.
enum class Precompute { Nothing, Tables };

class ArealProblem {
 public:
  /// `given` has a Jacobian for each weights matrix that the sample was made from, or none if no spatial parameter has
  /// a determinant of its own. Throws if the model cannot be estimated from this sample.
  ArealProblem(ArealKind kind, std::shared_ptr<const ArealSample> data, const std::vector<AnyJacobian>& given,
               AnyOptimizer own_optimizer);
  ArealProblem(const ArealProblem&) = delete;  // the tables refer to this object
  ArealProblem& operator=(const ArealProblem&) = delete;

  [[nodiscard]] std::string jacobian_name() const;
  /// The size of a large value of this spatial parameter.
  [[nodiscard]] double unit(Index parameter) const;

  /// The log-likelihood, less log|A| + c log|F|.
  [[nodiscard]] double gaussian_part(double sse) const;
  [[nodiscard]] Jet gaussian_part(const Jet& sse) const;

  /// m = L G (o + Z beta), for a model with a lag of y.
  [[nodiscard]] LagOfMean lag_of_mean(VectorRef theta, VectorRef beta, Precompute precompute) const;
  /// tr K'K for one neighbour matrix scaled by case weights, where K = N (I - shift N)^-1.
  [[nodiscard]] double weighted_gram(double shift, Precompute precompute) const;

  std::shared_ptr<const ArealSample> sample;
  ArealStructure structure;
  std::vector<std::string> names;      ///< Of the spatial parameters.
  std::vector<AnyJacobian> jacobians;  ///< One for each of them, unless several share a determinant.
  AnyOptimizer optimizer;              ///< The caller's own, or empty.
  ColumnSpace space;

 private:
  [[nodiscard]] Eigen::VectorXd lag_moments(double rho) const;

  double gaussian_constant_;
  std::optional<RhoTable> table_;  // of lag_moments() or of weighted_gram()
};

/// The same sample, with no spatial parameter.
[[nodiscard]] std::shared_ptr<const ArealProblem> least_squares_problem(std::shared_ptr<const ArealSample> sample);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/problem.ipp>
#endif
