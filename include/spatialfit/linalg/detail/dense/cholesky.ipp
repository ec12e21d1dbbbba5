#pragma once

#include <cmath>

#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace dense {

/// Forms the lower triangle of Z = (L L')^-1. With Y = L21 L11^-1:  Z21 = -Z22 Y,  Z11 = (L11 L11')^-1 - Y'Z21.
inline void invert_lower(MatrixSpan a) {
  const Index n = a.rows();
  if (n <= small_cholesky_order) {
    Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(n, n);
    cholesky_solve(a, inverse);
    a.assign(inverse);
    return;
  }
  const Index half = leading_half(n);
  const MatrixSpan a11 = a.leading(half);
  const MatrixSpan a21 = a.block(half, 0, n - half, half);
  const MatrixSpan a22 = a.trailing(n - half);
  solve_right(a11, Triangle::Lower, Op::Plain, a21);
  invert_lower(a11);
  cholesky_invert(a22);
  const Eigen::MatrixXd y = a21.copy();
  a21.fill(0.0);
  add_product(a21, -1.0, a22, y);
  add_product_lower(a11, -1.0, view(y).transposed(), a21);
}

}  // namespace dense

SPATIALFIT_INLINE Index cholesky_in_place(MatrixSpan a) {
  const Index n = a.rows();
  if (n <= small_cholesky_order) return kernels().small_cholesky(panel_of(a), n);
  const Index half = dense::leading_half(n);
  const MatrixSpan a11 = a.leading(half);
  const MatrixSpan a21 = a.block(half, 0, n - half, half);
  const MatrixSpan a22 = a.trailing(n - half);
  if (const Index done = cholesky_in_place(a11); done < half) return done;
  solve_right(a11, Triangle::Lower, Op::Transposed, a21);
  add_product_lower(a22, -1.0, a21, a21.transposed());
  return half + cholesky_in_place(a22);
}

SPATIALFIT_INLINE double cholesky_log_det(MatrixView factor) { return 2.0 * factor.diagonal().sum_of_logs(); }

SPATIALFIT_INLINE void cholesky_solve(MatrixView factor, MatrixSpan b) {
  solve_left(factor, Triangle::Lower, Op::Plain, b);
  solve_left(factor, Triangle::Lower, Op::Transposed, b);
}

SPATIALFIT_INLINE void cholesky_invert(MatrixSpan factor) {
  dense::invert_lower(factor);
  mirror_lower(factor);
}

SPATIALFIT_INLINE std::optional<Eigen::MatrixXd> positive_definite_inverse(MatrixView a) {
  Eigen::MatrixXd inverse = a.copy();
  if (cholesky_in_place(inverse) < a.rows()) return std::nullopt;
  // A pivot below this share of its diagonal entry is only what cancellation left.
  const double rounding = 4 * static_cast<double>(a.rows()) * epsilon;
  for (Index j = 0; j < a.rows(); ++j) {
    if (square(inverse(j, j)) <= rounding * a(j, j)) return std::nullopt;
  }
  cholesky_invert(inverse);
  return inverse;
}

}  // namespace spatialfit::detail
