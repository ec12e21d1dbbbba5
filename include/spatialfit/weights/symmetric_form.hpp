/// W is similar to a symmetric matrix by a diagonal scaling when some d > 0 gives d_i w_ij = d_j w_ji for all i and j:
///     W = D^-1/2 S D^1/2,   D = diag(d),   |s_ij| = sqrt(w_ij w_ji).
/// Its eigenvalues are then real, and log|I - rho W| = log|I - rho S| comes from a Cholesky factorisation.
/// Ord (1975), Journal of the American Statistical Association 70, 120-126.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>

#include <Eigen/SparseCore>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// The matrix S and the vector d for which W = diag(d)^-1/2 S diag(d)^1/2.
struct SymmetricForm {
  Eigen::SparseMatrix<double> matrix;  ///< S holds both triangles, compressed, and is symmetric to the last bit.
  Eigen::VectorXd diagonal;            ///< d is positive and at most 1. It is all ones if W itself is symmetric.
};

namespace detail {

/// Returns the form, verified entry by entry, or null. `guess` is the d to try first; failing that, d is found by
/// walking the graph, which recognises a matrix that was standardised elsewhere. The time is linear in the links.
[[nodiscard]] std::unique_ptr<const SymmetricForm> find_symmetric_form(const Eigen::SparseMatrix<double>& w,
                                                                       const Eigen::VectorXd& guess);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/symmetric_form.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
