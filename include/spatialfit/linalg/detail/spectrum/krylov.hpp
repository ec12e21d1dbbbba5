/// Spectra's restarted Lanczos and Arnoldi iterations, behind plain functions that check each answer by its residual.
/// They give nothing where Spectra fails, throws or is wrong. The operator needs over 40 rows and a norm of about 1 or
/// more, since Spectra's tests are partly absolute.
#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

struct LinearOperator {
  Index size = 0;
  std::function<Eigen::VectorXd(VectorRef)> apply{};
};

struct KrylovEffort {
  double tolerance = 1e-10;  ///< On the residual, relative to the eigenvalue.
  Index restarts = 10;
};

/// The greatest eigenvalue of a symmetric operator, from below.
[[nodiscard]] std::optional<double> lanczos_greatest(const LinearOperator& op, KrylovEffort effort);

enum class Extreme { RealPart, Modulus };

/// The few greatest eigenvalues in that sense, or none.
[[nodiscard]] std::vector<std::complex<double>> arnoldi_greatest(const LinearOperator& op, Extreme extreme,
                                                                 KrylovEffort effort);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/spectrum/krylov.ipp>
#endif
