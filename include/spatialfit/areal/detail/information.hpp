/// The information matrix of (beta, theta, sigma^2), which has one shape in every areal model:
///
///     (beta, beta)     (LZ)'LZ / s2       (beta, rho)   (LZ)'m / s2       (sigma^2, sigma^2)   n / (2 s2^2)
///     (theta, theta)   T, plus m'm / s2 at (rho, rho)                     (theta, sigma^2)     t / s2
///
/// For the expected information t_i = tr K_i, T_ij = tr K_i K_j + tr K_i'K_j and m = L G (o + Z beta), where
/// K_i = -(dM / dtheta_i) M^-1 for M = L A. It is inverted by blocks, so the units of the data do not matter.
#pragma once

#include <optional>

#include <spatialfit/areal/detail/concentrated.hpp>

namespace spatialfit::detail {

/// t and T.
struct TraceTerms {
  Eigen::VectorXd first{};
  Eigen::MatrixXd second{};
};

/// m, split along and across L Z = Q R.
struct LagOfMean {
  Eigen::VectorXd along{};      ///< Q'm
  double across_squared = 0.0;  ///< |m - Q Q'm|^2

  /// From the first column after Z.
  [[nodiscard]] static LagOfMean of(const WhitenedRegression& regression);
};

/// The (beta, theta) block of the inverse, or nothing unless the information is positive definite.
[[nodiscard]] std::optional<Eigen::MatrixXd> invert_information(const WhitenedRegression& regression, double sigma2,
                                                                Index n, const TraceTerms& traces,
                                                                const std::optional<LagOfMean>& m);

/// tr K_i'K_j = tr(N_i'N_j (F'F)^-1), for K_j = N_j F^-1.
[[nodiscard]] Eigen::MatrixXd filter_gram(const FilterSum& filter, VectorRef c);

/// t and T for SAR errors with any number of matrices.
[[nodiscard]] TraceTerms filter_traces(const FilterSum& filter, VectorRef c);

/// What SAC adds to the traces of its two matrices alone.
struct SacTraces {
  double cross = 0.0;                ///< T at (rho, lambda).
  std::optional<double> lag_gram{};  ///< tr K'K for K = F G F^-1, unless that is G.
};

[[nodiscard]] SacTraces sac_traces(const ArealStructure& structure, VectorRef theta);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/information.ipp>
#endif
