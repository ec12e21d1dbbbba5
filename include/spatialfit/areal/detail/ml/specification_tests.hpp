/// A model may have a test of whether it is the right one. These give the tests of results/residual_tests.hpp what they
/// need of a fit by maximum likelihood.
#pragma once

#include <optional>

#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/areal/detail/results/residual_tests.hpp>

namespace spatialfit::detail {

/// Tests a lag model for autocorrelation that is left in its residuals. The fit must have a covariance.
[[nodiscard]] inline TestResult test_lag_model(const ArealSolution& solution) {
  const EstimatedModel& model = solution.model;
  if (model.structure.lag_weights().neighbours().has_self_links()) {
    throw InvalidArgument(model.where("residual_autocorrelation_test") + ": the test assumes that W has no self-links");
  }
  const Eigen::VectorXd& theta = model.estimates.theta;
  const ArealOptions& options = solution.problem->options;
  const std::optional<Eigen::MatrixXd> expected =
      options.information == Information::Expected && options.inference.type() == Inference::Type::Classical
          ? model.estimates.covariance
          : solution.expected_covariance(solution.likelihood().regression(theta).fit(theta[0]), {});
  const Index k = model.estimates.beta.size();
  return residual_autocorrelation_test(model, expected ? (*expected)(k, k) : nan);
}

/// Makes the spatial Hausman test of an error model.
[[nodiscard]] inline TestResult test_error_model(const ArealSolution& solution) {
  const Index k = solution.model.estimates.beta.size();
  return hausman_test(solution.model, view(solution.problem->space.basis()).left_cols(k));
}

}  // namespace spatialfit::detail
