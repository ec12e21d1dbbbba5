/// The supplied log-Jacobians. All give the same log-determinant, up to rounding, and differ in cost and in the W that
/// they accept.
/// Each is an immutable handle: copies share the set-up, and any number of threads may use one.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <complex>
#include <memory>
#include <string_view>
#include <utility>

#include <spatialfit/jacobian/detail/any_jacobian.hpp>
#include <spatialfit/jacobian/log_jacobian.hpp>

namespace spatialfit {

/// The members that the supplied Jacobians have in common.
class JacobianBase {
 public:
  /// Returns the order n of W.
  [[nodiscard]] Index size() const { return handle_.filter().size(); }
  /// This is false only for an EigenvalueJacobian that was made from eigenvalues alone, whose weights() then throws.
  [[nodiscard]] bool has_weights() const { return handle_.has_weights(); }
  [[nodiscard]] const Weights& weights() const { return handle_.weights(); }
  /// Returns "eigenvalues", "sparse Cholesky" or "sparse LU".
  [[nodiscard]] std::string_view method() const { return handle_.method().method(); }

  /// Returns the feasible interval (1/w_min, 1/w_max), from the extreme real parts of the eigenvalues. It is computed
  /// on first use, and an end is infinite if no eigenvalue has a real part of its sign.
  [[nodiscard]] Interval interval() const { return handle_.region().interval(); }
  /// Returns log|I - rho W|. Throws unless rho is strictly inside interval().
  [[nodiscard]] double log_det(double rho) const { return handle_.log_det(rho); }
  /// Returns the traces of G = W (I - rho W)^-1, to about eight digits. Throws unless rho is strictly inside
  /// interval(). Without weights, tr G'G is unknown and is NaN.
  [[nodiscard]] Traces traces(double rho) const { return handle_.traces(rho); }

 protected:
  explicit JacobianBase(std::shared_ptr<const detail::LogDeterminant> method) : handle_{std::move(method)} {}

 private:
  friend detail::AnyJacobian;
  detail::AnyJacobian handle_;
};

/// log|I - rho W| = sum_i log|1 - rho w_i| over the eigenvalues w_i, real or complex, of any W.
/// The set-up takes O(n^3) time and O(n^2) memory, and each rho then O(n).
class EigenvalueJacobian : public JacobianBase {
 public:
  explicit EigenvalueJacobian(const Weights& weights);

  /// Takes eigenvalues, real or complex, that the caller already has. Throws unless they give tr W and tr WW.
  template <class Derived>
  EigenvalueJacobian(const Weights& weights, const Eigen::MatrixBase<Derived>& eigenvalues)
      : EigenvalueJacobian{&weights, eigenvalues.template cast<std::complex<double>>()} {}

  /// Takes all n eigenvalues, and no W.
  template <class Derived>
  explicit EigenvalueJacobian(const Eigen::MatrixBase<Derived>& eigenvalues)
      : EigenvalueJacobian{nullptr, eigenvalues.template cast<std::complex<double>>()} {}

  /// Returns the eigenvalues as they were given, or else in the order of spatialfit::eigenvalues(weights).
  [[nodiscard]] const Eigen::VectorXcd& eigenvalues() const;

 private:
  EigenvalueJacobian(const Weights* weights, const Eigen::MatrixXcd& eigenvalues);
};

/// Takes one sparse Cholesky factorisation for each rho, of I - rho S where S is symmetric and similar to W.
/// On a planar graph that takes O(n^1.5) time and O(n log n) memory.
class SparseCholeskyJacobian : public JacobianBase {
 public:
  /// Throws unless weights.is_similar_to_symmetric().
  explicit SparseCholeskyJacobian(const Weights& weights);
};

/// Takes one sparse LU factorisation for each rho. It accepts any W, at about twice the cost of Cholesky's method.
class SparseLuJacobian : public JacobianBase {
 public:
  explicit SparseLuJacobian(const Weights& weights);
};

/// Chooses eigenvalues for a small W, or for a dense one of moderate size. Otherwise it chooses Cholesky's method where
/// that applies, and LU where it does not.
class AutoJacobian : public JacobianBase {
 public:
  explicit AutoJacobian(const Weights& weights);
};

static_assert(LogJacobian<EigenvalueJacobian> && LogJacobian<SparseCholeskyJacobian> && LogJacobian<SparseLuJacobian> &&
              LogJacobian<AutoJacobian>);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/impl/jacobians.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
