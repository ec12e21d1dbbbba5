/// The Jacobian of the n - 1 contrasts among the units. If every row of W sums to 1, the vector of ones is an
/// eigenvector, and the contrasts lose that factor of the determinant: their log-Jacobian is log|I - rho W| -
/// log(1 - rho). Since this is a LogDeterminant, every search serves it. Lee and Yu (2010).
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include <spatialfit/jacobian/detail/any_jacobian.hpp>

namespace spatialfit::detail {

class ContrastLogDet final : public LogDeterminant {
 public:
  explicit ContrastLogDet(const AnyJacobian& whole)
      : LogDeterminant{whole.method().method(), whole.method().cost(), whole.filter(), whole.region()}, whole_{whole} {}

  [[nodiscard]] static std::shared_ptr<const LogDeterminant> make(const AnyJacobian& whole) {
    return std::shared_ptr<const LogDeterminant>{new ContrastLogDet{whole}};
  }

  /// log(1 - rho), which the whole log-determinant has and this one lacks.
  [[nodiscard]] static Jet unit_root(double rho) {
    return {std::log1p(-rho), -1.0 / (1.0 - rho), -1.0 / square(1.0 - rho)};
  }

  [[nodiscard]] Eigen::VectorXd values(VectorView rhos, FactorCounter counter) const override {
    return view(whole_.method().values(rhos, counter)) - rhos.map([](double rho) { return unit_root(rho).value; });
  }
  [[nodiscard]] std::optional<Jet> derivatives(double rho) const override {
    return whole_.log_det_derivatives(rho) + -1.0 * unit_root(rho);
  }
  [[nodiscard]] LogDetSeries series() const override { return whole_.method().series().without_unit_root(); }
  [[nodiscard]] std::shared_ptr<const LogDeterminant> rebuilt_for(const Weights& other) const override {
    return make(whole_.rebuilt_for(other));
  }

 private:
  AnyJacobian whole_;
};

}  // namespace spatialfit::detail
