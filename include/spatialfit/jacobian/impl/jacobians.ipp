#pragma once

#include <memory>
#include <optional>

#include <spatialfit/jacobian/detail/eigenvalue_engine.hpp>
#include <spatialfit/jacobian/jacobians.hpp>
#include <spatialfit/weights/spectrum.hpp>

namespace spatialfit {
namespace detail {

inline AnyJacobian by_eigenvalues(const Weights& weights) {
  return AnyJacobian{std::make_shared<const EigenvalueEngine>(weights, eigenvalues(weights))};
}

inline AnyJacobian by_given_eigenvalues(const Weights* weights, const Eigen::MatrixXcd& values) {
  check_eigenvalues(weights, values);
  const std::optional<Weights> kept = weights != nullptr ? std::optional{*weights} : std::nullopt;
  return AnyJacobian{std::make_shared<const EigenvalueEngine>(kept, values.reshaped())};
}

inline AnyJacobian by_factorisation(const Weights& weights, Symmetry symmetry) {
  if (symmetry == Symmetry::Symmetric) static_cast<void>(weights.symmetric_form());  // throws if there is none
  return AnyJacobian{std::make_shared<const JacobianEngine>(weights, symmetry)};
}

/// Eigenvalues are taken where they cost little more than the ten factorisations of one fit, since all later work is
/// then free. Complex ones cost several times as much as real ones.
inline bool eigenvalues_are_cheap(const Weights& weights) {
  const Index n = weights.size();
  const bool dense = weights.matrix().nonZeros() > n * n / 4;
  if (weights.is_similar_to_symmetric()) return n <= (dense ? 500 : 50);
  return n <= (dense ? 48 : 24);
}

}  // namespace detail

SPATIALFIT_INLINE EigenvalueJacobian::EigenvalueJacobian(const Weights& weights)
    : JacobianBase{detail::by_eigenvalues(weights)} {}

SPATIALFIT_INLINE EigenvalueJacobian::EigenvalueJacobian(const Weights* weights, const Eigen::MatrixXcd& eigenvalues)
    : JacobianBase{detail::by_given_eigenvalues(weights, eigenvalues)} {}

SPATIALFIT_INLINE const Eigen::VectorXcd& EigenvalueJacobian::eigenvalues() const {
  return static_cast<const detail::EigenvalueEngine&>(detail::AnyJacobian{*this}.engine()).eigenvalues();
}

SPATIALFIT_INLINE SparseCholeskyJacobian::SparseCholeskyJacobian(const Weights& weights)
    : JacobianBase{detail::by_factorisation(weights, detail::Symmetry::Symmetric)} {}

SPATIALFIT_INLINE SparseLuJacobian::SparseLuJacobian(const Weights& weights)
    : JacobianBase{detail::by_factorisation(weights, detail::Symmetry::General)} {}

SPATIALFIT_INLINE AutoJacobian::AutoJacobian(const Weights& weights)
    : JacobianBase{detail::eigenvalues_are_cheap(weights)
                       ? detail::by_eigenvalues(weights)
                       : detail::by_factorisation(weights, detail::symmetry_of(weights))} {}

}  // namespace spatialfit
