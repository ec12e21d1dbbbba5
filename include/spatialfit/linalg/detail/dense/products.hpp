/// Dense products and triangular solves. Large ones run in parallel, with the same bits on any number of threads.
/// An output must not overlap an input; disjoint blocks of one matrix are fine.
#pragma once

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

enum class Op { Plain, Transposed };

/// The part of a square matrix that is read. UnitLower takes the diagonal to be 1.
enum class Triangle { Lower, UnitLower, Upper };

/// C += alpha A B.
void add_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b);

/// C += alpha A B for the entries C(i, j) with i >= j alone. C need not be square.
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

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/products.ipp>
#endif
