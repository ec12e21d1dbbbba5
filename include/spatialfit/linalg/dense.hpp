/// Dense products and triangular solves. Large ones run in parallel, with the same bits on any number of threads.
/// An output must not overlap an input; disjoint blocks of one matrix are fine.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// A matrix, or a block or map of one, that is written in place.
using MatrixOut = Eigen::Ref<Eigen::MatrixXd>;

enum class Op { Plain, Transposed };

/// The part of a square matrix that is read. UnitLower takes the diagonal to be 1.
enum class Triangle { Lower, UnitLower, Upper };

/// C += alpha op(A) op(B).
void add_product(MatrixOut c, double alpha, MatrixRef a, Op op_a, MatrixRef b, Op op_b);

/// The same for the entries C(i, j) with i >= j alone. C need not be square.
void add_product_lower(MatrixOut c, double alpha, MatrixRef a, Op op_a, MatrixRef b, Op op_b);

[[nodiscard]] Eigen::MatrixXd multiply(MatrixRef a, MatrixRef b);             ///< A B
[[nodiscard]] Eigen::MatrixXd cross(MatrixRef a, MatrixRef b);                ///< A'B
[[nodiscard]] Eigen::MatrixXd multiply_transposed(MatrixRef a, MatrixRef b);  ///< A B'
[[nodiscard]] Eigen::MatrixXd gram(MatrixRef a);                              ///< A'A, exactly symmetric

/// B <- op(T)^-1 B.
void solve_left(MatrixRef t, Triangle triangle, Op op, MatrixOut b);

/// B <- B op(T)^-1.
void solve_right(MatrixRef t, Triangle triangle, Op op, MatrixOut b);

/// Copies the lower triangle over the upper.
void mirror_lower(MatrixOut a);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/impl/dense.ipp>
#endif
