/// The symmetric inverse square root of a positive definite A, applied to a few columns without an eigendecomposition:
///
///     A^-1/2 = (2 / pi) integral from 0 to infinity of (A + t^2 I)^-1 dt.
///
/// For a spectrum within [m, M], the substitution t = sqrt(m) sc(u) by a Jacobi function of modulus sqrt(1 - m / M)
/// lets the midpoint rule converge as exp(-2 pi^2 N / (log(M / m) + 3)): some twenty Cholesky factorisations in all.
/// Hale, Higham and Trefethen (2008), SIAM Journal on Numerical Analysis 46, 2505-2523.
#pragma once

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Returns A^-1/2 B, from the lower triangle of A. Throws NumericalError unless A is positive definite.
[[nodiscard]] Eigen::MatrixXd apply_inverse_root(MatrixView a, MatrixView b);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/inverse_root.ipp>
#endif
