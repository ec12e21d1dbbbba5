#pragma once

#include <cmath>
#include <complex>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/jacobian/detail/eigenvalue_engine.hpp>
#include <spatialfit/weights/spectrum.hpp>

namespace spatialfit::detail {

inline FeasibleRegion region_of_spectrum(const Eigen::VectorXcd& values) {
  const double modulus = values.size() > 0 ? values.cwiseAbs().maxCoeff() : 0.0;
  if (modulus == 0.0) return {{-infinity, infinity}, 1.0};
  const auto cleaned = [modulus](double part) { return std::abs(part) > 1e-13 * modulus ? part : 0.0; };
  const Interval real_parts{cleaned(values.real().minCoeff()), cleaned(values.real().maxCoeff())};
  return {feasible_interval(real_parts), 1.0 / modulus};
}

SPATIALFIT_INLINE EigenvalueEngine::EigenvalueEngine(const std::optional<Weights>& weights,
                                                     Eigen::VectorXcd eigenvalues)
    : JacobianEngine{weights, eigenvalues.size(), weights ? symmetry_of(*weights) : Symmetry::General,
                     region_of_spectrum(eigenvalues), "eigenvalues"},
      eigenvalues_{std::move(eigenvalues)},
      real_{eigenvalues_.real()} {
  if ((eigenvalues_.imag().array() != 0.0).any()) imaginary_squared_ = eigenvalues_.imag().array().square();
}

SPATIALFIT_INLINE Eigen::VectorXd EigenvalueEngine::log_dets(VectorRef rhos) const {
  return rhos.unaryExpr([this](double rho) {
    if (imaginary_squared_.size() == 0) return (1.0 - rho * real_).log().sum();
    return ((1.0 - rho * real_).square() + square(rho) * imaginary_squared_).log().sum() / 2;
  });
}

SPATIALFIT_INLINE Jet EigenvalueEngine::curve(double rho) const {
  const auto gap = 1.0 - rho * real_;
  if (imaginary_squared_.size() == 0) return {log_det(rho), -(real_ / gap).sum(), -(real_ / gap).square().sum()};
  const Eigen::ArrayXd norm = gap.square() + square(rho) * imaginary_squared_;
  const Eigen::ArrayXd g = (real_ * gap - rho * imaginary_squared_) / norm;
  return {log_det(rho), -g.sum(), -(g.square() - imaginary_squared_ / norm.square()).sum()};
}

SPATIALFIT_INLINE std::shared_ptr<const JacobianEngine> EigenvalueEngine::alike(const Weights& other) const {
  return std::make_shared<const EigenvalueEngine>(other, spatialfit::eigenvalues(other));
}

SPATIALFIT_INLINE void check_eigenvalues(const Weights* weights, const Eigen::MatrixXcd& values) {
  constexpr std::string_view where = "EigenvalueJacobian";
  constexpr double tolerance = 1e-4;  // eigenvalues that were stored as text pass; those of another style do not
  if (values.size() == 0 || (values.rows() != 1 && values.cols() != 1)) {
    throw InvalidArgument(message(where, ": the eigenvalues form a ", values.rows(), " x ", values.cols(),
                                  " matrix; give a vector of them, or W as Weights"));
  }
  check_all_finite(where, "eigenvalues", values.cwiseAbs());
  const double size = values.cwiseAbs().sum();
  if (std::abs(values.imag().sum()) > tolerance * size) {
    throw InvalidArgument(message(where, ": complex eigenvalues must come in conjugate pairs; give all n of them"));
  }
  if (weights == nullptr) return;
  check_same_rows(where, "eigenvalues", values.size(), "W", weights->size());
  const auto compare = [&](std::string_view name, double found, double expected, double scale) {
    if (std::abs(found - expected) <= tolerance * scale) return;
    throw InvalidArgument(message(where, ": the eigenvalues give ", name, " = ", found, " but W has ", expected,
                                  "; they belong to other weights or another style, or have lost imaginary parts"));
  };
  const double norm = weights->matrix().squaredNorm();
  compare("tr W", values.real().sum(), weights->matrix().diagonal().sum(), size + std::sqrt(norm));
  compare("tr WW", values.array().square().real().sum(), trace_of_square(*weights), norm);
}

}  // namespace spatialfit::detail
