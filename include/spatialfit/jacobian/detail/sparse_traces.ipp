#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/jacobian/detail/sparse_traces.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace sparse_traces {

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

}  // namespace sparse_traces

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
    for (sparse_traces::Entry entry{a, j}; entry; ++entry) y[entry.row()] += std::abs(entry.value()) * x[j];
  }
  return y;
}

SPATIALFIT_INLINE Eigen::VectorXd column_dots(const SparseMatrix& a, const SparseMatrix& b) {
  Eigen::VectorXd dots = Eigen::VectorXd::Zero(a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (sparse_traces::Entry entry{a, j}; entry; ++entry) dots[j] += entry.value() * b.coeff(entry.row(), j);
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
  using namespace sparse_traces;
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

SPATIALFIT_INLINE void refuse_singular_matrix() {
  throw NumericalError(
      "a matrix of the areal model is singular to working precision: a spatial parameter is too near an end of its "
      "feasible interval");
}

SPATIALFIT_INLINE SparseFactor factor_covering(const SparseMatrix& m, Symmetry symmetry,
                                               const std::vector<SparseMatrix>& others) {
  SparseMatrix entries = m;
  for (const SparseMatrix& other : others) combination(1.0, entries, 1.0, other).swap(entries);
  const SparsePattern pattern{entries, symmetry};
  const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, pattern.place(m));
  if (!factor) refuse_singular_matrix();
  return *factor;
}

SPATIALFIT_INLINE Eigen::VectorXd quotient_traces(const std::vector<SparseMatrix>& numerators, const SparseMatrix& m,
                                                  Symmetry symmetry, FactorCounter counter) {
  const SparseFactor factor = factor_covering(m, symmetry, numerators);
  counter.add(1);
  const Eigen::VectorXd inverse = factor.selected_inverse();
  Eigen::VectorXd traces(std::ssize(numerators));
  for (Index i = 0; i < traces.size(); ++i) {
    traces[i] = factor.pattern().trace_of_product(inverse, factor.pattern().place(numerators[i]));
  }
  return traces;
}

}  // namespace spatialfit::detail
