/// Moving-average errors, u = e + lambda N e. The filter is F = I - c N at c = -lambda, and L = P^1/2 F^-1.
#pragma once

#include <cassert>
#include <memory>
#include <string>

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/areal/detail/model/filter_traces.hpp>

namespace spatialfit::detail {

class SmaErrors final : public ErrorModel {
 public:
  explicit SmaErrors(const ErrorInputs& inputs)
      : ErrorModel{inputs.jacobians[0].filter(),
                   inputs.case_weights,
                   {{"lambda", inputs.jacobians[0].region().mirrored()}}},
        jacobian_{inputs.jacobians[0]} {}

  [[nodiscard]] std::string jacobian_name() const override { return jacobian_.method().method(); }
  [[nodiscard]] FilterAt at(VectorView lambda, FactorCounter counter) const override {
    return {filter(), -lambda, counter};
  }
  [[nodiscard]] bool exists(const FilterAt& f) const override { return f.is_regular(); }

  [[nodiscard]] Eigen::MatrixXd whiten(const FilterAt& f, MatrixView u) const override {
    return case_weights().scaled(f.solve(u));
  }
  [[nodiscard]] Eigen::MatrixXd colour(const FilterAt& f, MatrixView z) const override {
    return f.apply(case_weights().unscaled(z.copy()));
  }
  [[nodiscard]] Eigen::VectorXd precision_product(const FilterAt& f, VectorView u) const override {
    return f.factor().solve_transposed(case_weights().scaled(whiten(f, u)));
  }
  /// The covariance F P^-1 F' is sparse. With a lag of the response, neither it nor the precision would be.
  [[nodiscard]] std::unique_ptr<const GaussianField> field(const FilterAt& f,
                                                           [[maybe_unused]] const FilterAt& a) const override {
    assert(a.is_identity());
    const SparseMatrix root = rescaled({}, f.matrix(), case_weights().inverse_root());
    return std::unique_ptr<const GaussianField>{new CovarianceField{sparse_product(root, transposed(root))}};
  }

  [[nodiscard]] Index linear_terms() const override { return 0; }

  /// The factor that whitening needs has the determinant too.
  [[nodiscard]] double log_jacobian(const FilterAt& f) const override { return -f.factor().log_det(); }
  [[nodiscard]] LocalModel log_jacobian_derivatives(const FilterAt& f, Precompute precompute,
                                                    Curvature /*curvature*/) const override {
    const Jet in_c = jacobian_.log_det_derivatives(f.coefficients()[0], precompute, f.counter());
    return local_model({-in_c.value, in_c.slope, -in_c.curvature});
  }
  [[nodiscard]] TraceTerms information_traces(const FilterAt& f, const TraceSource& source) const override {
    return traces_(f, source);
  }

 private:
  AnyJacobian jacobian_;
  OneMatrixTraces traces_{jacobian_, case_weights()};
};

}  // namespace spatialfit::detail
