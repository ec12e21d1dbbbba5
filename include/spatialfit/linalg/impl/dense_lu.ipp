#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/linalg/dense_lu.hpp>

namespace spatialfit::detail {
namespace dense {

inline void swap_rows(MatrixOut a, const Index* swaps, Index count) {
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < count; ++i) std::swap(a(i, j), a(swaps[i], j));
  }
}

inline bool unblocked_lu(MatrixOut& a, Index* swaps) {
  for (Index j = 0; j < a.cols(); ++j) {
    const Index below = a.rows() - j - 1;
    const double pivot = a.col(j).tail(below + 1).cwiseAbs().maxCoeff(&swaps[j]);
    if (!(pivot > 0.0 && pivot < infinity)) return false;
    swaps[j] += j;
    a.row(j).swap(a.row(swaps[j]));
    a.col(j).tail(below) /= a(j, j);
    for (Index k = j + 1; k < a.cols(); ++k) a.col(k).tail(below) -= a(j, k) * a.col(j).tail(below);
  }
  return true;
}

}  // namespace dense

SPATIALFIT_INLINE bool lu_in_place(MatrixOut a, Index* swaps) {
  if (a.cols() <= 16) return dense::unblocked_lu(a, swaps);
  const Index half = a.cols() / 2;
  const Index rest = a.cols() - half;
  MatrixOut a21 = a.bottomLeftCorner(a.rows() - half, half);
  MatrixOut a22 = a.bottomRightCorner(a.rows() - half, rest);
  if (!lu_in_place(a.leftCols(half), swaps)) return false;
  dense::swap_rows(a.rightCols(rest), swaps, half);
  solve_left(a.topLeftCorner(half, half), Triangle::UnitLower, Op::Plain, a.topRightCorner(half, rest));
  add_product(a22, -1.0, a21, Op::Plain, a.topRightCorner(half, rest), Op::Plain);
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
