#pragma once

#include <cassert>

#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE void add_product(VectorSpan y, double alpha, const SparseMatrix& a, VectorView x) {
  assert(y.size() == a.rows() && x.size() == a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    const double scale = alpha * x[j];
    for (SparseMatrix::InnerIterator entry{a, j}; entry; ++entry) y[entry.row()] += entry.value() * scale;
  }
}

SPATIALFIT_INLINE Eigen::VectorXd multiply_vector(const SparseMatrix& a, VectorView x) {
  Eigen::VectorXd y = Eigen::VectorXd::Zero(a.rows());
  add_product(y, 1.0, a, x);
  return y;
}

SPATIALFIT_INLINE Eigen::VectorXd cross_vector(const SparseMatrix& a, VectorView x) {
  assert(x.size() == a.rows());
  Eigen::VectorXd y(a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    double total = 0.0;
    for (SparseMatrix::InnerIterator entry{a, j}; entry; ++entry) total += entry.value() * x[entry.row()];
    y[j] = total;
  }
  return y;
}

SPATIALFIT_INLINE Eigen::MatrixXd multiply(const SparseMatrix& a, MatrixView b) {
  Eigen::MatrixXd c = Eigen::MatrixXd::Zero(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) add_product(view(c).col(j), 1.0, a, b.col(j));
  return c;
}

SPATIALFIT_INLINE SparseMatrix transposed(const SparseMatrix& a) { return a.transpose(); }

SPATIALFIT_INLINE SparseMatrix combination(double alpha, const SparseMatrix& a, double beta, const SparseMatrix& b) {
  assert(a.rows() == b.rows() && a.cols() == b.cols());
  SparseMatrix sum(a.rows(), a.cols());
  sum.reserve(std::max(a.nonZeros(), b.nonZeros()));
  for (Index j = 0; j < a.cols(); ++j) {
    sum.startVec(j);
    for (SparseMatrix::InnerIterator left{a, j}, right{b, j}; left || right;) {
      const Index row = std::min(left ? left.row() : a.rows(), right ? right.row() : a.rows());
      double& value = sum.insertBack(row, j) = 0.0;
      for (; left && left.row() == row; ++left) value += alpha * left.value();
      for (; right && right.row() == row; ++right) value += beta * right.value();
    }
  }
  sum.finalize();
  return sum;
}

SPATIALFIT_INLINE SparseMatrix rescaled(VectorView row_scales, const SparseMatrix& a, VectorView col_scales) {
  SparseMatrix result = a;
  for (Index j = 0; j < a.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry{result, j}; entry; ++entry) {
      if (row_scales.size() > 0) entry.valueRef() *= row_scales[entry.row()];
      if (col_scales.size() > 0) entry.valueRef() *= col_scales[j];
    }
  }
  return result;
}

SPATIALFIT_INLINE Eigen::MatrixXd to_dense(const SparseMatrix& a) {
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(a.rows(), a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry{a, j}; entry; ++entry) dense(entry.row(), j) = entry.value();
  }
  return dense;
}

}  // namespace spatialfit::detail
