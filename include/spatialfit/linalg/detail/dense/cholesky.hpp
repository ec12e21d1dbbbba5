/// A = L L' for a dense positive definite A, in the caller's storage: n^3/3 flops, and 2n^3/3 more for the inverse.
/// Solve with solve_left(factor, Triangle::Lower, ...) or cholesky_solve.
#pragma once

#include <optional>

#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// Overwrites the lower triangle with L, and leaves the upper alone. Returns the number of pivots that were finite and
/// positive: n on success, and otherwise the first row that the earlier ones make singular or indefinite.
[[nodiscard]] Index cholesky_in_place(MatrixSpan a);

/// log|L L'|.
[[nodiscard]] double cholesky_log_det(MatrixView factor);

/// B <- (L L')^-1 B.
void cholesky_solve(MatrixView factor, MatrixSpan b);

/// Overwrites L with both triangles of (L L')^-1. Takes n^2/4 doubles of workspace.
void cholesky_invert(MatrixSpan factor);

/// The inverse of a symmetric matrix, or nothing unless it is positive definite to working precision. The test does
/// not depend on the units of the rows and columns.
[[nodiscard]] std::optional<Eigen::MatrixXd> positive_definite_inverse(MatrixView a);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/cholesky.ipp>
#endif
