/// Simultaneously autoregressive errors, u = sum_j lambda_j N_j u + e, with no matrix N_j, with one or with several.
#pragma once

#include <memory>
#include <string>

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/areal/detail/model/filter_traces.hpp>

namespace spatialfit::detail {

/// What follows from L = P^1/2 F alone.
class SimultaneousErrors : public ErrorModel {
 public:
  [[nodiscard]] Eigen::MatrixXd whiten(const FilterAt& f, MatrixView u) const override {
    return case_weights().scaled(f.apply(u));
  }
  [[nodiscard]] Eigen::MatrixXd colour(const FilterAt& f, MatrixView z) const override {
    return f.solve(case_weights().unscaled(z.copy()));
  }
  [[nodiscard]] Eigen::VectorXd precision_product(const FilterAt& f, VectorView u) const override {
    return f.apply_transposed(view(case_weights().scaled(whiten(f, u))).col(0));
  }
  [[nodiscard]] std::unique_ptr<const GaussianField> field(const FilterAt& f, const FilterAt& a) const override;

 protected:
  using ErrorModel::ErrorModel;
};

class IndependentErrors final : public SimultaneousErrors {
 public:
  explicit IndependentErrors(const ErrorInputs& inputs)
      : SimultaneousErrors{SpatialFilter{inputs.rows}, inputs.case_weights, {}} {}

  [[nodiscard]] std::string jacobian_name() const override { return {}; }
  [[nodiscard]] double log_jacobian(const FilterAt& /*f*/) const override { return 0.0; }
  [[nodiscard]] LocalModel log_jacobian_derivatives(const FilterAt& /*f*/, Precompute /*precompute*/,
                                                    Curvature /*curvature*/) const override {
    return {.value = 0.0};
  }
  [[nodiscard]] TraceTerms information_traces(const FilterAt& /*f*/, const TraceSource& /*source*/) const override {
    return {};
  }
};

class SarErrors final : public SimultaneousErrors {
 public:
  explicit SarErrors(const ErrorInputs& inputs);

  [[nodiscard]] std::string jacobian_name() const override { return jacobian_.method().method(); }
  [[nodiscard]] double log_jacobian(const FilterAt& f) const override {
    return jacobian_.log_det(f.coefficients()[0], f.counter());
  }
  [[nodiscard]] LocalModel log_jacobian_derivatives(const FilterAt& f, Precompute precompute,
                                                    Curvature /*curvature*/) const override {
    return local_model(jacobian_.log_det_derivatives(f.coefficients()[0], precompute, f.counter()));
  }
  [[nodiscard]] TraceTerms information_traces(const FilterAt& f, const TraceSource& source) const override {
    return traces_(f, source);
  }

 private:
  AnyJacobian jacobian_;
  OneMatrixTraces traces_{jacobian_, case_weights()};
};

/// The matrices share one determinant, so each lambda takes a factorisation of their sum.
class SeveralSarErrors final : public SimultaneousErrors {
 public:
  explicit SeveralSarErrors(const ErrorInputs& inputs);

  [[nodiscard]] std::string jacobian_name() const override { return filter().method(); }
  [[nodiscard]] bool exists(const FilterAt& f) const override { return f.is_feasible() && f.is_regular(); }
  [[nodiscard]] double log_jacobian(const FilterAt& f) const override { return f.factor().log_det(); }
  [[nodiscard]] LocalModel log_jacobian_derivatives(const FilterAt& f, Precompute precompute,
                                                    Curvature curvature) const override;
  [[nodiscard]] TraceTerms information_traces(const FilterAt& f, const TraceSource& source) const override;

 private:
  /// The traces tr K_i after lambda_j has moved by `step`. They are NaN if F is singular there.
  [[nodiscard]] Eigen::VectorXd traces_beside(const FilterAt& f, Index j, double step) const;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/model/sar_errors.ipp>
#endif
