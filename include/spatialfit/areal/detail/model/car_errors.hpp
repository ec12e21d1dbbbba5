/// Conditionally autoregressive errors, with the precision P (I - lambda C) / sigma^2. C is N if P N is symmetric, and
/// otherwise P^-1/2 N P^1/2 for a symmetric N. Either way S = P^1/2 C P^-1/2 is symmetric and similar to N, and
///
///     L'L = P^1/2 (I - lambda S) P^1/2.
///
/// The filter of this class is I - lambda S. Besag (1974), Journal of the Royal Statistical Society B 36.
#pragma once

#include <memory>
#include <string>

#include <spatialfit/areal/detail/model/error_model.hpp>

namespace spatialfit::detail {

class CarErrors final : public ErrorModel {
 public:
  /// Throws if neither N nor P N is symmetric.
  explicit CarErrors(const ErrorInputs& inputs);

  [[nodiscard]] std::string jacobian_name() const override { return jacobian_.method().method(); }

  /// Gives P^1/2 (I - lambda C) U: what the conditional mean of each unit leaves, scaled to one variance.
  [[nodiscard]] Eigen::MatrixXd whiten(const FilterAt& f, MatrixView u) const override {
    return f.apply(case_weights().scaled(u.copy()));
  }
  [[nodiscard]] bool has_white_residuals() const override { return false; }
  /// Takes the L that Cholesky's method gives.
  [[nodiscard]] Eigen::MatrixXd colour(const FilterAt& f, MatrixView z) const override {
    return case_weights().unscaled(f.is_identity() ? z.copy() : f.factor().sparse().half_solve_transposed(z));
  }
  [[nodiscard]] Eigen::VectorXd precision_product(const FilterAt& f, VectorView u) const override {
    return case_weights().scaled(whiten(f, u));
  }
  [[nodiscard]] std::unique_ptr<const GaussianField> field(const FilterAt& f, const FilterAt& a) const override;

  void linear_term(Index /*j*/, VectorView u, VectorSpan sum) const override {
    add_product(sum, 1.0, filter().terms()[0].matrix(), view(case_weights().scaled(MatrixView{u}.copy())).col(0));
  }

  [[nodiscard]] double log_jacobian(const FilterAt& f) const override {
    return power * jacobian_.log_det(f.coefficients()[0], f.counter());
  }
  [[nodiscard]] LocalModel log_jacobian_derivatives(const FilterAt& f, Precompute precompute,
                                                    Curvature /*curvature*/) const override {
    return local_model(power * jacobian_.log_det_derivatives(f.coefficients()[0], precompute, f.counter()));
  }
  [[nodiscard]] TraceTerms information_traces(const FilterAt& f, const TraceSource& source) const override {
    const Traces t = jacobian_.traces(f.coefficients()[0], {source.precompute, source.from_search, false}, f.counter());
    return TraceTerms::of_one(power * t.g, power * t.gg);
  }

 private:
  static constexpr double power = 0.5;  // L is a square root of the filter.
  AnyJacobian jacobian_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/model/car_errors.ipp>
#endif
