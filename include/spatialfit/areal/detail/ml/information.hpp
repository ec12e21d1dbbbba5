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
#include <utility>

#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/areal/detail/ml/sum_of_squares.hpp>
#include <spatialfit/areal/detail/model/structure.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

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
[[nodiscard]] inline TraceTerms expected_traces(const ArealStructure& structure, VectorView theta, const Traces& lag,
                                                const TraceSource& source, FactorCounter counter) {
  TraceTerms errors = structure.errors().information_traces(structure.errors_at(theta, counter), source);
  if (!structure.lagged()) return errors;
  if (errors.first.size() == 0) return TraceTerms::of_one(lag.g, lag.gg + lag.gtg);
  Eigen::VectorXd first = Eigen::VectorXd::Constant(2, lag.g);
  first[1] = errors.first[0];
  const CoupledTraces::Terms coupled = structure.coupled_traces()(theta, first, source.precompute, counter);
  TraceTerms both{std::move(first), Eigen::MatrixXd::Constant(2, 2, coupled.cross)};
  both.second(0, 0) = lag.gg + coupled.lag_gram.value_or(lag.gtg);
  both.second(1, 1) = errors.second(0, 0);
  return both;
}

/// The (beta, theta) block of the inverse, or nothing unless the information is positive definite. `fit` is the
/// regression on L Z.
[[nodiscard]] inline std::optional<Eigen::MatrixXd> invert_information(const LeastSquares& fit, double sigma2, double n,
                                                                       const TraceTerms& traces,
                                                                       const std::optional<LagOfMean>& m) {
  const Index k = fit.coefficients.size();
  const Index q = traces.first.size();
  Eigen::MatrixXd v = Eigen::MatrixXd::Zero(k + q, k + q);
  view(v).leading(k).add(sigma2, fit.unscaled_covariance());
  if (q == 0) return v;

  // This is the information on theta that is left when beta and sigma^2 are unknown.
  Eigen::MatrixXd schur = traces.second;
  for (Index j = 0; j < q; ++j) view(schur).col(j).add(-2.0 * traces.first[j] / n, traces.first);
  if (m) schur(0, 0) += m->across_squared / sigma2;
  const std::optional<Eigen::MatrixXd> spatial = positive_definite_inverse(schur);
  if (!spatial) return std::nullopt;
  // The other parameters leave 1 / variance of the information on each. A share below this is lost in rounding.
  constexpr double lost_in_rounding = 1e-9;
  for (Index j = 0; j < q; ++j) {
    if (!(lost_in_rounding * (*spatial)(j, j) * traces.second(j, j) < 1.0)) return std::nullopt;
  }
  view(v).trailing(q).assign(*spatial);
  if (!m) return v;

  // Beta moves with rho by -slope, which spreads the uncertainty of rho to it.
  Eigen::VectorXd slope = m->along;
  solve_left(fit.r, Triangle::Upper, Op::Plain, slope);
  for (Index j = 0; j < k; ++j) {
    view(v).col(j).head(k).add((*spatial)(0, 0) * slope[j], slope);
    view(v).col(j).tail(q).add(-slope[j], view(*spatial).col(0));
  }
  mirror_lower(v);
  return v;
}

}  // namespace spatialfit::detail
