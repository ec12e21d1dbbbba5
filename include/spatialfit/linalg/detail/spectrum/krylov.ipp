#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <Spectra/GenEigsSolver.h>
#include <Spectra/SymEigsSolver.h>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/spectrum/krylov.hpp>

namespace spatialfit::detail {
namespace krylov {

struct Adaptor {
  using Scalar = double;
  const LinearOperator& op;

  [[nodiscard]] Index rows() const { return op.size; }
  [[nodiscard]] Index cols() const { return op.size; }
  void perform_op(const double* x, double* y) const {
    Eigen::VectorXd::Map(y, op.size) = op.apply(Eigen::VectorXd::Map(x, op.size));
  }
};

template <class Solver>
bool converged(Solver& solver, Spectra::SortRule rule, KrylovEffort effort) {
  try {
    solver.init();
    solver.compute(rule, effort.restarts, effort.tolerance);
  } catch (const std::logic_error&) {
    return false;
  } catch (const std::runtime_error&) {
    return false;
  }
  return solver.info() == Spectra::CompInfo::Successful;
}

/// Whether x + iy is an eigenvector for `value`.
inline bool confirmed(const LinearOperator& op, std::complex<double> value, VectorRef x, VectorRef y,
                      double tolerance) {
  const double residual = std::hypot((op.apply(x) - value.real() * x + value.imag() * y).norm(),
                                     (op.apply(y) - value.real() * y - value.imag() * x).norm());
  return residual < 10.0 * tolerance * std::max(1.0, std::abs(value)) * std::hypot(x.norm(), y.norm());
}

}  // namespace krylov

SPATIALFIT_INLINE std::optional<double> lanczos_greatest(const LinearOperator& op, KrylovEffort effort) {
  const SerialScope serial;
  krylov::Adaptor adaptor{op};
  Spectra::SymEigsSolver<krylov::Adaptor> solver{adaptor, 1, 16};
  if (!krylov::converged(solver, Spectra::SortRule::LargestAlge, effort)) return std::nullopt;
  const Eigen::VectorXd x = solver.eigenvectors().col(0).normalized();
  const Eigen::VectorXd image = op.apply(x);
  const double value = x.dot(image);
  const bool accurate = (image - value * x).norm() < 10.0 * effort.tolerance * std::max(1.0, std::abs(value));
  return accurate ? std::optional{value} : std::nullopt;
}

SPATIALFIT_INLINE std::vector<std::complex<double>> arnoldi_greatest(const LinearOperator& op, Extreme extreme,
                                                                     KrylovEffort effort) {
  const SerialScope serial;
  krylov::Adaptor adaptor{op};
  Spectra::GenEigsSolver<krylov::Adaptor> solver{adaptor, 3, 24};
  const auto rule = extreme == Extreme::RealPart ? Spectra::SortRule::LargestReal : Spectra::SortRule::LargestMagn;
  if (!krylov::converged(solver, rule, effort)) return {};
  const Eigen::VectorXcd values = solver.eigenvalues();
  const Eigen::MatrixXcd vectors = solver.eigenvectors();
  for (Index j = 0; j < values.size(); ++j) {
    if (!krylov::confirmed(op, values[j], vectors.col(j).real(), vectors.col(j).imag(), effort.tolerance)) return {};
  }
  return {values.begin(), values.end()};
}

}  // namespace spatialfit::detail
