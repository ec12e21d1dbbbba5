#pragma once

#include <Eigen/Eigenvalues>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

namespace spatialfit::detail {
namespace dense {

inline void check_spectrum_fits(MatrixRef a) {
  check_dense_fits("eigenvalues", a.rows(), a.cols(), 3, "use a sparse method");
}

inline void check_converged(Eigen::ComputationInfo info, Index n) {
  if (info != Eigen::Success) {
    throw NumericalError(message("the eigenvalues of a ", n, " x ", n, " matrix did not converge"));
  }
}

inline SymmetricEigen decompose_symmetric(MatrixRef a, Eigen::DecompositionOptions wanted) {
  if (a.size() == 0) return {};
  check_spectrum_fits(a);
  const SerialScope serial;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver{a, wanted};
  check_converged(solver.info(), a.rows());
  return {solver.eigenvalues(), wanted == Eigen::EigenvaluesOnly ? Eigen::MatrixXd{} : solver.eigenvectors()};
}

}  // namespace dense

SPATIALFIT_INLINE Eigen::VectorXd symmetric_eigenvalues(MatrixRef a) {
  return dense::decompose_symmetric(a, Eigen::EigenvaluesOnly).values;
}

SPATIALFIT_INLINE SymmetricEigen symmetric_eigen(MatrixRef a) {
  return dense::decompose_symmetric(a, Eigen::ComputeEigenvectors);
}

SPATIALFIT_INLINE Eigen::VectorXcd general_eigenvalues(MatrixRef a) {
  if (a.size() == 0) return {};
  dense::check_spectrum_fits(a);
  const SerialScope serial;
  const Eigen::EigenSolver<Eigen::MatrixXd> solver{a, /*computeEigenvectors=*/false};
  dense::check_converged(solver.info(), a.rows());
  return solver.eigenvalues();
}

}  // namespace spatialfit::detail
