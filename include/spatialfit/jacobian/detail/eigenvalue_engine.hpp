/// With g_i = w_i / (1 - rho w_i) for the eigenvalues w_i of W:
///     log|I - rho W| = sum_i log|1 - rho w_i|,     tr G = sum_i Re g_i,     tr GG = sum_i Re g_i^2.
#pragma once

#include <spatialfit/jacobian/detail/engine.hpp>

namespace spatialfit::detail {

class EigenvalueEngine final : public JacobianEngine {
 public:
  EigenvalueEngine(const std::optional<Weights>& weights, Eigen::VectorXcd eigenvalues);

  [[nodiscard]] const Eigen::VectorXcd& eigenvalues() const { return eigenvalues_; }

  [[nodiscard]] bool factorises() const override { return false; }
  [[nodiscard]] bool has_formula() const override { return true; }
  [[nodiscard]] Eigen::VectorXd log_dets(VectorRef rhos) const override;
  [[nodiscard]] Jet curve(double rho) const override;
  [[nodiscard]] std::shared_ptr<const JacobianEngine> alike(const Weights& other) const override;

 private:
  [[nodiscard]] StandIn make_stand_in() const override { return {eigenvalues_, region().radius()}; }

  Eigen::VectorXcd eigenvalues_;
  Eigen::ArrayXd real_;
  Eigen::ArrayXd imaginary_squared_;  // empty if the spectrum is real
};

/// Throws unless `values` is one row or column of finite numbers that could be the spectrum of a real matrix, and of W
/// if it is given.
void check_eigenvalues(const Weights* weights, const Eigen::MatrixXcd& values);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/eigenvalue_engine.ipp>
#endif
