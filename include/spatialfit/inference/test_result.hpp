/// Hypothesis tests: their result, and the Wald test that every model shares.
#pragma once

#include <span>
#include <string>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit {

enum class Alternative { Greater, Less, TwoSided };

/// A test whose statistic is chi-squared under the null hypothesis.
struct TestResult {
  std::string name{};
  double statistic = 0.0;
  Index df = 0;
  double p_value = 1.0;

  /// One row: test, statistic, df, p_value.
  [[nodiscard]] Table to_table() const;
};

/// One row for each test.
[[nodiscard]] Table to_table(std::span<const TestResult> tests);

namespace detail {

[[nodiscard]] TestResult chi_squared_test(std::string name, double statistic, Index df);

/// d' V^-1 d on as many degrees of freedom as d has rows. Throws NumericalError unless V is positive definite.
[[nodiscard]] TestResult wald_test(std::string name, VectorRef estimate, MatrixRef covariance);

[[nodiscard]] double normal_p_value(double z, Alternative alternative = Alternative::TwoSided);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/test_result.ipp>
#endif
