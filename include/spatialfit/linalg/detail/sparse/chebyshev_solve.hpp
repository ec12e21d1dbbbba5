/// Solves (I - rho S) x = b by Chebyshev's semi-iteration, for a symmetric S whose eigenvalues times rho lie in [-r, r]
/// with r < 1. After k products with S the error is at most |x| / T_k(1 / r), so the steps are counted beforehand and
/// no inner product is needed.
#pragma once

#include <Eigen/SparseCore>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// The whole number of steps that gives this relative error.
[[nodiscard]] double chebyshev_steps(double r, double error);

/// `s` holds both triangles.
[[nodiscard]] Eigen::VectorXd chebyshev_solve(const Eigen::SparseMatrix<double>& s, double rho, double r, VectorView b,
                                              Index steps);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/chebyshev_solve.ipp>
#endif
