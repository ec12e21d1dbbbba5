#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Table TestResult::to_table() const { return spatialfit::to_table(std::span{this, 1}); }

SPATIALFIT_INLINE Table to_table(std::span<const TestResult> tests) {
  std::vector<std::string> names;
  std::vector<double> statistics, dfs, p_values;
  for (const TestResult& test : tests) {
    names.push_back(test.name);
    statistics.push_back(test.statistic);
    dfs.push_back(static_cast<double>(test.df));
    p_values.push_back(test.p_value);
  }
  return Table{}.add("test", names).add("statistic", statistics).add("df", dfs).add("p_value", p_values);
}

namespace detail {

SPATIALFIT_INLINE TestResult chi_squared_test(std::string name, double statistic, Index df) {
  if (df < 1) throw InvalidArgument(message(name, ": there is no parameter to test"));
  return {std::move(name), statistic, df, chi_squared_tail(statistic, static_cast<double>(df))};
}

SPATIALFIT_INLINE TestResult wald_test(std::string name, VectorRef estimate, MatrixRef covariance) {
  const std::optional<Eigen::MatrixXd> precision = positive_definite_inverse(covariance);
  if (!precision) throw NumericalError(message(name, ": the covariance of the tested quantities is singular"));
  return chi_squared_test(std::move(name), view(estimate).dot(multiply_vector(*precision, estimate)), estimate.size());
}

SPATIALFIT_INLINE double normal_p_value(double z, Alternative alternative) {
  if (alternative == Alternative::TwoSided) return 2 * normal_cdf(-std::abs(z));
  return normal_cdf(alternative == Alternative::Greater ? -z : z);
}

}  // namespace detail
}  // namespace spatialfit
