#pragma once

#include <spatialfit/jacobian/detail/eigenvalue_log_det.hpp>
#include <spatialfit/jacobian/detail/sparse_log_det.hpp>
#include <spatialfit/jacobian/detail/tuning.hpp>
#include <spatialfit/jacobian/jacobians.hpp>

namespace spatialfit {
namespace detail {

inline bool eigenvalues_are_cheap(const Weights& weights) {
  using namespace jacobian_tuning;
  const Index n = weights.size();
  const bool dense = static_cast<double>(weights.matrix().nonZeros()) > dense_share * static_cast<double>(n * n);
  if (weights.is_similar_to_symmetric()) return n <= (dense ? real_eigenvalues_if_dense : real_eigenvalues_if_sparse);
  return n <= (dense ? complex_eigenvalues_if_dense : complex_eigenvalues_if_sparse);
}

}  // namespace detail

SPATIALFIT_INLINE EigenvalueJacobian::EigenvalueJacobian(const Weights& weights)
    : JacobianBase{detail::EigenvalueLogDet::make(weights)} {}

SPATIALFIT_INLINE EigenvalueJacobian::EigenvalueJacobian(const Weights* weights, const Eigen::MatrixXcd& eigenvalues)
    : JacobianBase{detail::EigenvalueLogDet::make(weights, eigenvalues)} {}

SPATIALFIT_INLINE const Eigen::VectorXcd& EigenvalueJacobian::eigenvalues() const {
  return static_cast<const detail::EigenvalueLogDet&>(detail::AnyJacobian{*this}.method()).eigenvalues();
}

SPATIALFIT_INLINE SparseCholeskyJacobian::SparseCholeskyJacobian(const Weights& weights)
    : JacobianBase{detail::SparseLogDet::make(weights, detail::Symmetry::Symmetric)} {}

SPATIALFIT_INLINE SparseLuJacobian::SparseLuJacobian(const Weights& weights)
    : JacobianBase{detail::SparseLogDet::make(weights, detail::Symmetry::General)} {}

SPATIALFIT_INLINE AutoJacobian::AutoJacobian(const Weights& weights)
    : JacobianBase{detail::eigenvalues_are_cheap(weights)
                       ? detail::EigenvalueLogDet::make(weights)
                       : detail::SparseLogDet::make(weights, detail::symmetry_of(weights))} {}

}  // namespace spatialfit
