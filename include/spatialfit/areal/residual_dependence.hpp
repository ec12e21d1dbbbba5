/// Tests of spatial dependence that need only the least-squares fit, and so guide the choice of a model.
///
/// With M = I - X (X'X)^-1 X', e = M y and v = e'e / n, Moran's I of the residuals is (n / s0) e'We / e'e; its moments
/// are exact for normal errors. The score (Lagrange multiplier) tests are built from
///     d_error = e'We / v,   d_lag = e'Wy / v,   T = tr(WW) + tr(W'W),   D = |M W (y - e)|^2 / v.
/// Both take O(links k + n k^2) time for k columns. Anselin, Bera, Florax and Yoon (1996), Regional Science and Urban
/// Economics 26, 77-104.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/dependence.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

struct ResidualMoranOptions {
  Alternative alternative = Alternative::Greater;
  Missing missing = Missing::Fail;  ///< With Omit, incomplete rows leave the design and the weights.
};

/// Tests the least-squares residuals by Moran's I. Rows are matched to the weights by id if both have ids.
[[nodiscard]] DependenceTest residual_moran_test(const Design& design, const Weights& weights,
                                                 const ResidualMoranOptions& options = {});

struct ScoreTestOptions {
  Missing missing = Missing::Fail;
};

/// Each test has least squares as its null hypothesis, and its own alternative.
struct ScoreTests {
  TestResult error{};         ///< The alternative is the error model, and the statistic d_error^2 / T.
  TestResult lag{};           ///< The alternative is the lag model, and the statistic d_lag^2 / (D + T).
  TestResult robust_error{};  ///< The alternative is the error model, allowing for a small lag.
  TestResult robust_lag{};    ///< The alternative is the lag model, allowing for a small error dependence.
  TestResult joint{};         ///< The alternative is both at once, on 2 degrees of freedom.
  /// If D = 0 the two models cannot be told apart: the last three tests are NaN, and this says so.
  std::vector<std::string> warnings{};

  /// Returns a table with a row for each of the five tests, in this order.
  [[nodiscard]] Table to_table() const;
};

/// Makes all five score tests. Rows are matched to the weights by id if both have ids.
[[nodiscard]] ScoreTests score_tests(const Design& design, const Weights& weights,
                                     const ScoreTestOptions& options = {});

namespace detail {
class ColumnSpace;

namespace dependence {

/// Returns the norm of the residuals of a design. Throws if they are no more than rounding.
[[nodiscard]] double residual_norm(std::string_view where, const Design& design, VectorView residuals);

/// The mean of e'We / v under the null hypothesis, and its variance T.
struct NullMoments {
  double mean = 0.0;
  double variance = 0.0;
};

/// Makes the tests from residuals e of norm 1 off the `space`, their lag, and the lag of the fitted values in the same
/// units. The likelihood counts n rows, so that v = 1 / n.
[[nodiscard]] ScoreTests score_tests_from(std::string_view where, const ColumnSpace& space, VectorView residuals,
                                          VectorView lagged_residuals, VectorView lagged_fit, double n,
                                          NullMoments moments, std::vector<std::string> warnings);

}  // namespace dependence
}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/residual_dependence.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
