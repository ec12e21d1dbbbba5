/// log|I - rho W| from the eigenvalues w_i of W. With g_i = w_i / (1 - rho w_i),
///     log|I - rho W| = sum_i log|1 - rho w_i|,     tr G = sum_i Re g_i,     tr GG = sum_i Re g_i^2.
#pragma once

#include <memory>

#include <spatialfit/jacobian/detail/log_determinant.hpp>

namespace spatialfit::detail {

class EigenvalueLogDet final : public LogDeterminant {
 public:
  /// `weights` is null if only the eigenvalues are known.
  EigenvalueLogDet(const Weights* weights, Eigen::VectorXcd eigenvalues);

  /// Computes the eigenvalues of W.
  [[nodiscard]] static std::shared_ptr<const LogDeterminant> make(const Weights& weights);
  /// Takes the caller's eigenvalues. Throws unless they are one row or column of finite numbers that could be the
  /// spectrum of a real matrix, and of W if that is given.
  [[nodiscard]] static std::shared_ptr<const LogDeterminant> make(const Weights* weights,
                                                                  const Eigen::MatrixXcd& given);

  [[nodiscard]] const Eigen::VectorXcd& eigenvalues() const { return eigenvalues_; }

  [[nodiscard]] Eigen::VectorXd values(VectorView rhos, FactorCounter /*counter*/) const override {
    return rhos.map([this](double rho) { return derivatives(rho)->value; });
  }
  [[nodiscard]] std::optional<Jet> derivatives(double rho) const override;
  [[nodiscard]] LogDetSeries series() const override { return {eigenvalues_, region().radius()}; }
  [[nodiscard]] std::shared_ptr<const LogDeterminant> rebuilt_for(const Weights& other) const override {
    return make(other);
  }

 private:
  Eigen::VectorXcd eigenvalues_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/eigenvalue_log_det.ipp>
#endif
