/// A maximum-likelihood fit to one response, which is the state behind an ArealFit.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/problem.hpp>

namespace spatialfit::detail {

struct ArealSolution {
  ArealSolution(std::shared_ptr<const ArealProblem> solved, ArealResponse response, ArealEstimates estimates)
      : problem{std::move(solved)},
        model{*problem->sample, problem->structure, std::move(response), std::move(estimates)} {}

  /// The likelihood that was maximised, perhaps without one column of Z.
  [[nodiscard]] ConcentratedLikelihood likelihood(std::optional<Index> dropped = {}) const {
    return problem->likelihood(model.response, precompute, {}, dropped);
  }
  /// The covariance of (beta, theta) from the expected information, or nothing unless that is positive definite.
  [[nodiscard]] std::optional<Eigen::MatrixXd> expected_covariance(const LeastSquares& fit, const TraceSource& source,
                                                                   FactorCounter counter = {}) const;

  std::shared_ptr<const ArealProblem> problem;
  EstimatedModel model;
  Precompute precompute = Precompute::Nothing;
  double sse = 0.0;
  double log_likelihood = 0.0;
  SearchSummary search;
  Traces lag_traces;  ///< The traces of G at rho, if y is lagged and the covariance was asked for.
  std::vector<std::string> warnings;
};

/// Fits the model to a response on the rows used. Its lag is computed if the model needs it and it is not given.
[[nodiscard]] std::shared_ptr<const ArealSolution> solve_areal(std::shared_ptr<const ArealProblem> problem,
                                                               ArealResponse response, Precompute precompute);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/solution.ipp>
#endif
