/// Dense products and triangular solves. Large ones run in parallel, with the same bits on any number of threads.
/// An output must not overlap an input; disjoint blocks of one matrix are fine. With EIGEN_USE_BLAS, the BLAS forms
/// the products of matrices.
#pragma once

#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/linalg/detail/kernels/operands.hpp>

namespace spatialfit::detail {

enum class Op { Plain, Transposed };

/// The part of a square matrix that is read. UnitLower takes the diagonal to be 1.
enum class Triangle { Lower, UnitLower, Upper };

/// C += alpha A B.
void add_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b);

/// C += alpha A B for the entries C(i, j) with i >= j alone. C need not be square, but its columns are contiguous.
void add_product_lower(MatrixSpan c, double alpha, MatrixView a, MatrixView b);

[[nodiscard]] Eigen::MatrixXd multiply(MatrixView a, MatrixView b);             ///< A B
[[nodiscard]] Eigen::MatrixXd cross(MatrixView a, MatrixView b);                ///< A'B
[[nodiscard]] Eigen::MatrixXd multiply_transposed(MatrixView a, MatrixView b);  ///< A B'
[[nodiscard]] Eigen::MatrixXd gram(MatrixView a);                               ///< A'A, exactly symmetric
[[nodiscard]] Eigen::VectorXd multiply_vector(MatrixView a, VectorView x);      ///< A x
[[nodiscard]] Eigen::VectorXd cross_vector(MatrixView a, VectorView x);         ///< A'x

/// B <- op(T)^-1 B.
void solve_left(MatrixView t, Triangle triangle, Op op, MatrixSpan b);

/// B <- B op(T)^-1.
void solve_right(MatrixView t, Triangle triangle, Op op, MatrixSpan b);

/// Copies the lower triangle over the upper.
void mirror_lower(MatrixSpan a);

/// The view as a kernel takes it. A kernel writes only to the operands that its description names.
[[nodiscard]] inline Panel panel_of(MatrixView a) {
  return {const_cast<double*>(a.data()), a.col_step(), a.row_step()};
}

namespace dense {

/// Less work than this, about a tenth of a millisecond, does not repay the waking of threads.
inline constexpr double least_parallel_flops = 4e6;

/// About half of an order above packing::tile_rows, in whole tiles of the product.
[[nodiscard]] constexpr Index leading_half(Index n) {
  return (n / 2 + packing::tile_rows - 1) / packing::tile_rows * packing::tile_rows;
}

/// add_product without its short cut for one column, so that a column rounds alike however many go with it.
void add_matrix_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b);

}  // namespace dense
}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/products.ipp>
#include <spatialfit/linalg/detail/dense/triangular_solves.ipp>
#endif
