/// The information matrix of (beta, theta, sigma^2), which has one shape in every areal model. With s2 = sigma^2:
///
///     (beta, beta)     (LZ)'LZ / s2       (beta, rho)   (LZ)'m / s2       (sigma^2, sigma^2)   n / (2 s2^2)
///     (theta, theta)   T, plus m'm / s2 at (rho, rho)                     (theta, sigma^2)     t / s2
///
/// For the expected information, t and T are the TraceTerms of M = L A, and m = L G (o + Z beta) is the lag of the
/// mean. For the observed information of the lag model, m = W y, T = tr GG and t = (W y)'e / s2.
/// The matrix is inverted by blocks, so the units of the data do not matter. Anselin (1988), chapter 6.
#pragma once

#include <optional>

#include <spatialfit/areal/detail/ml/sum_of_squares.hpp>
#include <spatialfit/areal/detail/model/structure.hpp>

namespace spatialfit::detail {

/// The vector m, split along and across L Z = Q R.
struct LagOfMean {
  Eigen::VectorXd along{};      ///< Q'm
  double across_squared = 0.0;  ///< |m - Q Q'm|^2

  /// Takes m to be the first column after Z in a regression.
  [[nodiscard]] static LagOfMean of(const WhitenedRegression& regression) {
    const Index k = regression.regressors();
    return {regression.triangle().col(k).head(k).copy(), square(regression.triangle()(k, k))};
  }
};

/// The terms t and T of the expected information. `lag` has the traces of G, and is read only if y is lagged. `source`
/// is for the traces of the errors.
[[nodiscard]] TraceTerms expected_traces(const ArealStructure& structure, VectorView theta, const Traces& lag,
                                         const TraceSource& source, FactorCounter counter);

/// The (beta, theta) block of the inverse, or nothing unless the information is positive definite. `fit` is the
/// regression on L Z.
[[nodiscard]] std::optional<Eigen::MatrixXd> invert_information(const LeastSquares& fit, double sigma2, double n,
                                                                const TraceTerms& traces,
                                                                const std::optional<LagOfMean>& m);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/information.ipp>
#endif
