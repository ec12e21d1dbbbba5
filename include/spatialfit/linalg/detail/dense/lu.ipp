#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/linalg/detail/dense/lu.hpp>

namespace spatialfit::detail {
namespace dense {

inline void swap_rows(MatrixSpan a, const Index* swaps, Index count) {
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < count; ++i) std::swap(a(i, j), a(swaps[i], j));
  }
}

inline bool unblocked_lu(MatrixSpan a, Index* swaps) {
  for (Index j = 0; j < a.cols(); ++j) {
    const Index below = a.rows() - j - 1;
    swaps[j] = j;
    for (Index i = j + 1; i < a.rows(); ++i) {
      if (std::abs(a(i, j)) > std::abs(a(swaps[j], j))) swaps[j] = i;
    }
    const double pivot = std::abs(a(swaps[j], j));
    if (!(pivot > 0.0 && pivot < infinity)) return false;
    for (Index k = 0; k < a.cols(); ++k) std::swap(a(j, k), a(swaps[j], k));
    a.col(j).tail(below) /= a(j, j);
    for (Index k = j + 1; k < a.cols(); ++k) a.col(k).tail(below).add(-a(j, k), a.col(j).tail(below));
  }
  return true;
}

}  // namespace dense

SPATIALFIT_INLINE bool lu_in_place(MatrixSpan a, Index* swaps) {
  if (a.cols() <= 16) return dense::unblocked_lu(a, swaps);
  const Index half = a.cols() / 2;
  const Index rest = a.cols() - half;
  MatrixSpan a21 = a.block(half, 0, a.rows() - half, half);
  MatrixSpan a22 = a.block(half, half, a.rows() - half, rest);
  if (!lu_in_place(a.left_cols(half), swaps)) return false;
  dense::swap_rows(a.right_cols(rest), swaps, half);
  solve_left(a.leading(half), Triangle::UnitLower, Op::Plain, a.block(0, half, half, rest));
  add_product(a22, -1.0, a21, a.block(0, half, half, rest));
  if (!lu_in_place(a22, swaps + half)) return false;
  dense::swap_rows(a21, swaps + half, rest);
  for (Index j = half; j < a.cols(); ++j) swaps[j] += half;
  return true;
}

SPATIALFIT_INLINE DenseLu::DenseLu(Eigen::MatrixXd a)
    : factors_{std::move(a)}, swaps_(factors_.rows()), singular_{!lu_in_place(factors_, swaps_.data())} {}

SPATIALFIT_INLINE double DenseLu::log_abs_det() const { return factors_.diagonal().array().abs().log().sum(); }

SPATIALFIT_INLINE Eigen::MatrixXd DenseLu::solve(Eigen::MatrixXd b, Op op) const {
  if (op == Op::Plain) {
    dense::swap_rows(b, swaps_.data(), b.rows());
    solve_left(factors_, Triangle::UnitLower, op, b);
    solve_left(factors_, Triangle::Upper, op, b);
  } else {
    solve_left(factors_, Triangle::Upper, op, b);
    solve_left(factors_, Triangle::UnitLower, op, b);
    for (Index i = b.rows() - 1; i >= 0; --i) b.row(i).swap(b.row(swaps_[i]));
  }
  return b;
}

}  // namespace spatialfit::detail
