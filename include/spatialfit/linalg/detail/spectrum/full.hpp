/// The whole spectrum of a dense matrix, in O(n^3) time. Throws NumericalError if the iteration does not converge.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// A = vectors diag(values) vectors', with the values ascending.
struct SymmetricEigen {
  Eigen::VectorXd values;
  Eigen::MatrixXd vectors;
};

/// These two read the lower triangle.
[[nodiscard]] Eigen::VectorXd symmetric_eigenvalues(MatrixRef a);
[[nodiscard]] SymmetricEigen symmetric_eigen(MatrixRef a);

/// In no particular order; complex values come in conjugate pairs.
[[nodiscard]] Eigen::VectorXcd general_eigenvalues(MatrixRef a);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/spectrum/full.ipp>
#endif
