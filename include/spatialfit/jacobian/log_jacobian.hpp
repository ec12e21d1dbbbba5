/// The likelihood of a simultaneous autoregression holds the log-Jacobian log|A| of A = I - rho W, and its information
/// matrix holds three traces of G = W A^-1. The first two are derivatives:
///     tr G = -d log|A| / d rho,     tr GG = -d^2 log|A| / d rho^2.
/// Ord (1975), Journal of the American Statistical Association 70, 120-126.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// The three traces of G = W (I - rho W)^-1 that an information matrix needs.
struct Traces {
  double g = 0.0;    ///< tr G.
  double gg = 0.0;   ///< tr GG.
  double gtg = 0.0;  ///< tr G'G, which equals tr GG only if W is symmetric.
};

/// log_det(rho) is log|I - rho W| for rho strictly inside interval(), and may be called from several threads at once.
/// Two more members are used if they are there: `Traces traces(double rho) const`, which is otherwise computed from
/// sparse factorisations, and `method() const`, a name for summaries.
template <class J>
concept LogJacobian = std::copy_constructible<J> && requires(const J& jacobian, double rho) {
  { jacobian.weights() } -> std::convertible_to<Weights>;
  { jacobian.log_det(rho) } -> std::convertible_to<double>;
  { jacobian.interval() } -> std::convertible_to<Interval>;
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
