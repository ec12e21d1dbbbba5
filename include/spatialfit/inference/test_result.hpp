/// Every model reports its hypothesis tests in this form, and shares the Wald test.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <span>
#include <string>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit {

/// A test rejects its null hypothesis on this side.
enum class Alternative { Greater, Less, TwoSided };

/// The statistic of such a test is chi-squared under the null hypothesis.
struct TestResult {
  std::string name{};
  double statistic = 0.0;
  Index df = 0;
  double p_value = 1.0;

  /// Returns one row, with the columns test, statistic, df and p_value.
  [[nodiscard]] Table to_table() const;
};

/// Returns a row for each test.
[[nodiscard]] Table to_table(std::span<const TestResult> tests);

namespace detail {

[[nodiscard]] TestResult chi_squared_test(std::string name, double statistic, Index df);

/// Tests d' V^-1 d on as many degrees of freedom as d has rows. Throws NumericalError unless V is positive definite.
[[nodiscard]] TestResult wald_test(std::string name, VectorRef estimate, MatrixRef covariance);

[[nodiscard]] double normal_p_value(double z, Alternative alternative = Alternative::TwoSided);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/test_result.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
