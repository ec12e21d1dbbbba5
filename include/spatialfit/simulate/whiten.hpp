/// Noise with no chance mean, scale or autocorrelation, for studies whose inputs must agree in everything but rho.
/// A centred column x becomes x - t b, where b is (W + W') x / 2 centred, the direction in which x'Wx changes fastest,
/// and t is the smaller root of a quadratic. For white noise t is of order n^-1/2, so the column changes little.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <type_traits>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {
namespace detail {

[[nodiscard]] Eigen::MatrixXd whiten_columns(MatrixRef noise, const Weights& weights);

}  // namespace detail

/// Gives each column of a vector or matrix mean 0, variance 1 (with divisor n - 1) and e'We = 0. Its Moran's I is then
/// 0, and so is the estimate of a SAR model's parameter. Throws if a column is constant, or if W allows no such vector,
/// as is so for a complete graph.
template <class Derived>
[[nodiscard]] auto whiten(const Eigen::MatrixBase<Derived>& noise, const Weights& weights) {
  using Result = std::conditional_t<Derived::ColsAtCompileTime == 1, Eigen::VectorXd, Eigen::MatrixXd>;
  return Result{detail::whiten_columns(noise, weights)};
}

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/whiten.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
