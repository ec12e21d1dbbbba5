/// Sums, scalings and products of sparse matrices, each written once so that callers instantiate no Eigen expression.
#pragma once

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

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/algebra.ipp>
#endif
