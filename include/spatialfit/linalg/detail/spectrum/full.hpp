/// The whole spectrum of a dense matrix, in O(n^3) time. Throws NumericalError if the iteration does not converge.
///
/// Householder reflections reduce the matrix to tridiagonal or Hessenberg form, and the QR iteration finishes. The work
/// is done by the kernels, since Eigen's solvers would be instantiated in every program and follow its flags.
#pragma once

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// A = vectors diag(values) vectors', with the values ascending.
struct SymmetricEigen {
  Eigen::VectorXd values;
  Eigen::MatrixXd vectors;
};

/// Returns the eigenvalues in ascending order. It reads the lower triangle.
[[nodiscard]] Eigen::VectorXd symmetric_eigenvalues(MatrixView a);
/// Returns the eigenvalues and orthonormal eigenvectors. It reads the lower triangle.
[[nodiscard]] SymmetricEigen symmetric_eigen(MatrixView a);

/// Returns the eigenvalues in no particular order. Complex ones come in conjugate pairs.
[[nodiscard]] Eigen::VectorXcd general_eigenvalues(MatrixView a);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/spectrum/full.ipp>
#endif
