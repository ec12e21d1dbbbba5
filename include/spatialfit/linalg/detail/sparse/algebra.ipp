#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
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
  result.makeCompressed();
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index k = result.outerIndexPtr()[j]; k < result.outerIndexPtr()[j + 1]; ++k) {
      if (row_scales.size() > 0) result.valuePtr()[k] *= row_scales[result.innerIndexPtr()[k]];
      if (col_scales.size() > 0) result.valuePtr()[k] *= col_scales[j];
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

namespace sparse_algebra {

using Entry = SparseMatrix::InnerIterator;

/// A lower bound on the entries of A B: each column has at least those of the fullest column of A that it draws on.
inline Index least_product_entries(const SparseMatrix& a, const SparseMatrix& b) {
  const int* const starts = a.outerIndexPtr();
  Index entries = 0;
  for (Index j = 0; j < b.cols(); ++j) {
    int fullest = 0;
    for (Entry entry{b, j}; entry; ++entry) fullest = std::max(fullest, starts[entry.row() + 1] - starts[entry.row()]);
    entries += fullest;
  }
  return entries;
}

inline double density(const SparseMatrix& a) {
  return static_cast<double>(a.nonZeros()) / static_cast<double>(std::max<Index>(1, a.size()));
}

inline SparseMatrix without_zeros(const Eigen::MatrixXd& dense) {
  ColumnBuilder result{dense.rows(), dense.cols(), dense.size()};
  for (Index j = 0; j < dense.cols(); ++j, result.next_column()) {
    for (Index i = 0; i < dense.rows(); ++i) {
      if (dense(i, j) != 0.0) result.add(i, dense(i, j));
    }
  }
  return result.finish();
}

}  // namespace sparse_algebra

SPATIALFIT_INLINE ColumnBuilder::ColumnBuilder(Index rows, Index cols, Index expected_entries)
    : matrix_(rows, cols), sums_{Eigen::VectorXd::Zero(rows)}, last_column_(rows, -1) {
  matrix_.reserve(expected_entries);
}

SPATIALFIT_INLINE void ColumnBuilder::next_column() {
  std::sort(rows_.begin(), rows_.end());
  matrix_.startVec(column_);
  for (const Index i : rows_) matrix_.insertBack(i, column_) = std::exchange(sums_[i], 0.0);
  rows_.clear();
  ++column_;
}

SPATIALFIT_INLINE SparseMatrix ColumnBuilder::finish() {
  SparseMatrix result;
  result.swap(matrix_);  // Eigen 3.4 would copy a sparse matrix that is moved.
  result.finalize();
  return result;
}

SPATIALFIT_INLINE SparseMatrix identity_columns(Index n, const std::vector<Index>& which) {
  ColumnBuilder columns{n, std::ssize(which), std::ssize(which)};
  for (Index j = 0; j < std::ssize(which); ++j, columns.next_column()) columns.add(which[j], 1.0);
  return columns.finish();
}

SPATIALFIT_INLINE Eigen::VectorXd multiply_absolute(const SparseMatrix& a, VectorView x) {
  Eigen::VectorXd y = Eigen::VectorXd::Zero(a.rows());
  for (Index j = 0; j < a.cols(); ++j) {
    for (sparse_algebra::Entry entry{a, j}; entry; ++entry) y[entry.row()] += std::abs(entry.value()) * x[j];
  }
  return y;
}

SPATIALFIT_INLINE Eigen::VectorXd column_dots(const SparseMatrix& a, const SparseMatrix& b) {
  Eigen::VectorXd dots = Eigen::VectorXd::Zero(a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (sparse_algebra::Entry entry{a, j}; entry; ++entry) dots[j] += entry.value() * b.coeff(entry.row(), j);
  }
  return dots;
}

SPATIALFIT_INLINE double sparse_trace(const SparseMatrix& a) {
  double sum = 0.0;
  for (Index j = 0; j < a.cols(); ++j) sum += a.coeff(j, j);
  return sum;
}

SPATIALFIT_INLINE SparseMatrix symmetric_part(const SparseMatrix& a) { return combination(0.5, a, 0.5, transposed(a)); }

SPATIALFIT_INLINE SparseMatrix sparse_product(const SparseMatrix& a, const SparseMatrix& b) {
  using namespace sparse_algebra;
  constexpr int doubles_per_entry = 10;     // An entry passes through the analysis, the factor and its inverse.
  constexpr double dense_advantage = 50.0;  // Dense storage does this many times as many products in a second.
  const Index entries = least_product_entries(a, b);
  check_dense_fits(
      "a product of weights matrices", chunk_count(entries, std::max<Index>(1, b.cols())), b.cols(), doubles_per_entry,
      "some units have too many neighbours for this result; use sparser weights or, in a fit, covariance = false");
  if (density(a) * density(b) * dense_advantage >= 1.0) return without_zeros(multiply(to_dense(a), to_dense(b)));
  ColumnBuilder product{a.rows(), b.cols(), entries + 2 * b.nonZeros()};
  for (Index j = 0; j < b.cols(); ++j, product.next_column()) {
    for (Entry right{b, j}; right; ++right) {
      for (Entry left{a, right.row()}; left; ++left) product.add(left.row(), left.value() * right.value());
    }
  }
  return product.finish();
}

SPATIALFIT_INLINE SparseMatrix sparse_cross(const SparseMatrix& a, const SparseMatrix& b) {
  return sparse_product(transposed(a), b);
}

}  // namespace spatialfit::detail
