/// Spectra's restarted Arnoldi iteration, behind plain functions that check each answer by its residual. They give
/// nothing where Spectra fails, throws or is wrong. The operator needs over 40 rows and a norm of about 1 or more,
/// since Spectra's tests are partly absolute.
///
/// On a symmetric operator Arnoldi's iteration is that of Lanczos with full reorthogonalisation. One solver therefore
/// serves both, which spares every header-only file the instantiation of a second.
#pragma once

#include <complex>
#include <optional>
#include <vector>

#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

namespace spatialfit::detail {

/// The product with a sparse matrix, or with the inverse of a factorised one. It refers to its argument. Spectra is
/// instantiated for this one type, and asks for these names.
class LinearOperator {
 public:
  using Scalar = double;

  LinearOperator(const SparseMatrix& matrix) : matrix_{&matrix} {}
  LinearOperator(const SparseFactor& factor) : factor_{&factor} {}

  [[nodiscard]] Index rows() const { return matrix_ != nullptr ? matrix_->rows() : factor_->pattern().size(); }
  [[nodiscard]] Index cols() const { return rows(); }
  /// Sets y to the image of x.
  void perform_op(const double* x, double* y) const;

 private:
  const SparseMatrix* matrix_ = nullptr;
  const SparseFactor* factor_ = nullptr;
};

struct KrylovEffort {
  double tolerance = 1e-10;  ///< It bounds the residual, relative to the eigenvalue.
  Index restarts = 10;
};

/// Returns the greatest eigenvalue of a symmetric operator, with any error on the low side.
[[nodiscard]] std::optional<double> lanczos_greatest(LinearOperator op, KrylovEffort effort);

enum class Extreme { RealPart, Modulus };

/// Returns the few eigenvalues that are greatest in the sense of `extreme`, or none.
[[nodiscard]] std::vector<std::complex<double>> arnoldi_greatest(LinearOperator op, Extreme extreme,
                                                                 KrylovEffort effort);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/spectrum/krylov.ipp>
#endif
