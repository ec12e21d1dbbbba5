/// Products of sparse matrices, and exact traces of the form tr(B M^-1). Such a trace needs M^-1 only where B has
/// entries, which selected inversion gives for the cost of a few factorisations.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/jacobian/detail/factor_counter.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

namespace spatialfit::detail {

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

/// Throws the NumericalError that says that a matrix of an areal model is singular.
[[noreturn]] void refuse_singular_matrix();

/// A factor of M on a pattern that also holds the entries of `others`. Throws NumericalError if there is none.
[[nodiscard]] SparseFactor factor_covering(const SparseMatrix& m, Symmetry symmetry,
                                           const std::vector<SparseMatrix>& others = {});

/// tr(B M^-1) for each B of `numerators`. With Symmetry::Symmetric, M is positive definite and each B symmetric.
[[nodiscard]] Eigen::VectorXd quotient_traces(const std::vector<SparseMatrix>& numerators, const SparseMatrix& m,
                                              Symmetry symmetry, FactorCounter counter = {});

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/sparse_traces.ipp>
#endif
