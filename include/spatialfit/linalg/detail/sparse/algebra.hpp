/// Sums, scalings and products of sparse matrices, each written once so that callers instantiate no Eigen expression.
#pragma once

#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

using SparseMatrix = Eigen::SparseMatrix<double>;

/// y += alpha A x.
void add_product(VectorSpan y, double alpha, const SparseMatrix& a, VectorView x);

[[nodiscard]] Eigen::VectorXd multiply_vector(const SparseMatrix& a, VectorView x);  ///< A x
[[nodiscard]] Eigen::VectorXd cross_vector(const SparseMatrix& a, VectorView x);     ///< A'x
[[nodiscard]] Eigen::MatrixXd multiply(const SparseMatrix& a, MatrixView b);         ///< A B

[[nodiscard]] SparseMatrix transposed(const SparseMatrix& a);
/// alpha A + beta B, which stores every entry that either does, even if it comes to 0.
[[nodiscard]] SparseMatrix combination(double alpha, const SparseMatrix& a, double beta, const SparseMatrix& b);
/// diag(row_scales) A diag(col_scales). An empty vector scales nothing.
[[nodiscard]] SparseMatrix rescaled(VectorView row_scales, const SparseMatrix& a, VectorView col_scales);

[[nodiscard]] Eigen::MatrixXd to_dense(const SparseMatrix& a);

/// Builds a sparse matrix a column at a time, from terms that come in any order and are summed.
class ColumnBuilder {
 public:
  ColumnBuilder(Index rows, Index cols, Index expected_entries);

  /// Adds to row i of the present column, where an entry is stored even if the value is 0.
  void add(Index i, double value) {
    if (last_column_[i] != column_) rows_.push_back(i);
    last_column_[i] = column_;
    sums_[i] += value;
  }
  void next_column();
  /// Hands over the matrix, once next_column() has ended every column.
  [[nodiscard]] SparseMatrix finish();

 private:
  SparseMatrix matrix_;
  Eigen::VectorXd sums_;
  std::vector<Index> last_column_;
  std::vector<Index> rows_;
  Index column_ = 0;
};

/// The values that a compressed matrix stores.
[[nodiscard]] inline VectorView stored_values(const SparseMatrix& a) { return {a.valuePtr(), a.nonZeros()}; }
/// The columns `which` of the identity of order n.
[[nodiscard]] SparseMatrix identity_columns(Index n, const std::vector<Index>& which);
/// |A| x, where |A| holds the absolute values of the entries.
[[nodiscard]] Eigen::VectorXd multiply_absolute(const SparseMatrix& a, VectorView x);
/// The diagonal of A'B.
[[nodiscard]] Eigen::VectorXd column_dots(const SparseMatrix& a, const SparseMatrix& b);
[[nodiscard]] double sparse_trace(const SparseMatrix& a);
/// (A + A') / 2.
[[nodiscard]] SparseMatrix symmetric_part(const SparseMatrix& a);

/// A B, through dense storage where that is quicker. Throws LimitExceeded if the product is hopelessly full.
[[nodiscard]] SparseMatrix sparse_product(const SparseMatrix& a, const SparseMatrix& b);
/// A'B, by sparse_product().
[[nodiscard]] SparseMatrix sparse_cross(const SparseMatrix& a, const SparseMatrix& b);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/algebra.ipp>
#endif
