#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

// At -O2, GCC 12 wrongly finds a use after free where Spectra resizes a vector in a loop.
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuse-after-free"
#endif
#include <Spectra/GenEigsSolver.h>
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC diagnostic pop
#endif

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/spectrum/krylov.hpp>

namespace spatialfit::detail {
namespace krylov {

// The bases are several times the number of wanted values. Arnoldi seeks three, so that it does not split a pair.
inline constexpr Index lanczos_basis = 16;
inline constexpr Index arnoldi_basis = 24;
inline constexpr Index arnoldi_values = 3;

/// A true residual may be this many times Spectra's estimate of it.
inline constexpr double residual_slack = 10.0;

/// Spectra's eigenvectors() would instantiate Eigen's complex matrix products, so the vectors are formed here.
struct Arnoldi : Spectra::GenEigsSolver<LinearOperator> {
  using Spectra::GenEigsSolver<LinearOperator>::GenEigsSolver;

  [[nodiscard]] std::complex<double> value(Eigen::Index j) const { return m_ritz_val[j]; }
  /// Part 0 of the j-th eigenvector is the real one, and part 1 the imaginary.
  [[nodiscard]] Eigen::VectorXd vector(Eigen::Index j, Eigen::Index part) const {
    return multiply_vector(m_fac.matrix_V(), {reinterpret_cast<const double*>(&m_ritz_vec(0, j)) + part, m_ncv, 2});
  }

  /// Runs the iteration, and returns whether it converged.
  [[nodiscard]] bool converge(Spectra::SortRule rule, KrylovEffort effort) {
    const SerialScope serial;
    try {
      init();
      compute(rule, effort.restarts, effort.tolerance);
    } catch (const std::logic_error&) {
      return false;
    } catch (const std::runtime_error&) {
      return false;
    }
    return info() == Spectra::CompInfo::Successful;
  }
};

inline Eigen::VectorXd image_of(const LinearOperator& op, const Eigen::VectorXd& x) {
  Eigen::VectorXd image(x.size());
  op.perform_op(x.data(), image.data());
  return image;
}

/// Whether a residual for a vector of length 1 confirms an eigenvalue of this modulus.
inline bool confirms(double residual, double modulus, KrylovEffort effort) {
  return residual < residual_slack * effort.tolerance * std::max(1.0, modulus);
}

/// Returns |A z - value z| / |z| for z = x + iy.
inline double residual_of(const LinearOperator& op, std::complex<double> value, const Eigen::VectorXd& x,
                          const Eigen::VectorXd& y) {
  Eigen::VectorXd real = image_of(op, x);
  Eigen::VectorXd imaginary = image_of(op, y);
  view(real).add(-value.real(), x);
  view(real).add(value.imag(), y);
  view(imaginary).add(-value.real(), y);
  view(imaginary).add(-value.imag(), x);
  return std::hypot(view(real).norm(), view(imaginary).norm()) / std::hypot(view(x).norm(), view(y).norm());
}

}  // namespace krylov

SPATIALFIT_INLINE void LinearOperator::perform_op(const double* x, double* y) const {
  const VectorView from{x, rows()};
  const VectorSpan to{y, rows()};
  if (factor_ != nullptr) return MatrixSpan{to}.assign(factor_->solve(from));
  to.fill(0.0);
  add_product(to, 1.0, *matrix_, from);
}

SPATIALFIT_INLINE std::optional<double> lanczos_greatest(LinearOperator op, KrylovEffort effort) {
  krylov::Arnoldi solver{op, 1, krylov::lanczos_basis};
  if (!solver.converge(Spectra::SortRule::LargestReal, effort)) return std::nullopt;
  Eigen::VectorXd x = solver.vector(0, 0);
  x /= view(x).norm();
  Eigen::VectorXd residual = krylov::image_of(op, x);
  const double value = view(x).dot(residual);
  view(residual).add(-value, x);
  return krylov::confirms(view(residual).norm(), std::abs(value), effort) ? std::optional{value} : std::nullopt;
}

SPATIALFIT_INLINE std::vector<std::complex<double>> arnoldi_greatest(LinearOperator op, Extreme extreme,
                                                                     KrylovEffort effort) {
  krylov::Arnoldi solver{op, krylov::arnoldi_values, krylov::arnoldi_basis};
  const auto rule = extreme == Extreme::RealPart ? Spectra::SortRule::LargestReal : Spectra::SortRule::LargestMagn;
  if (!solver.converge(rule, effort)) return {};
  std::vector<std::complex<double>> values(krylov::arnoldi_values);
  for (Index j = 0; j < krylov::arnoldi_values; ++j) {
    values[j] = solver.value(j);
    const double residual = krylov::residual_of(op, values[j], solver.vector(j, 0), solver.vector(j, 1));
    if (!krylov::confirms(residual, std::abs(values[j]), effort)) return {};
  }
  return values;
}

}  // namespace spatialfit::detail
