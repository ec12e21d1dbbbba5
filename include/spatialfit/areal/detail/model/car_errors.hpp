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
namespace areal {

/// Without case weights, an N that is not symmetric implies the P that makes P N so, if there is one. For a
/// row-standardised N, that holds the sums of the link values, which are the numbers of neighbours for binary links.
inline CaseWeights car_precisions(const Weights& n, const CaseWeights& given) {
  if (given.any() || n.is_symmetric() || !n.is_similar_to_symmetric()) return given;
  const Eigen::VectorXd divisors = style_divisors(n.neighbours(), n.style());
  const bool serve = view(divisors).smallest() > 0.0 && nearly_symmetric(rescaled(divisors, n.matrix(), {}));
  return CaseWeights{serve ? divisors : n.symmetric_form().diagonal};
}

/// I - lambda S. Where S is N itself, it shares the analysis of the Jacobian.
inline SpatialFilter car_filter(const AnyJacobian& jacobian, const CaseWeights& p) {
  const Weights& n = jacobian.weights();
  if (p.any() && nearly_symmetric(rescaled(p.root().times(p.root()), n.matrix(), {}))) {
    const SparseMatrix s = symmetric_part(rescaled(p.root(), n.matrix(), p.inverse_root()));
    return {Weights{Neighbours{s, SelfLinks::Keep}, Style::Raw, Islands::ZeroLag}, Symmetry::Symmetric};
  }
  if (n.is_symmetric()) {
    return jacobian.filter().symmetry() == Symmetry::Symmetric ? jacobian.filter()
                                                               : SpatialFilter{n, Symmetry::Symmetric};
  }
  throw InvalidArgument(Message{
      "Car: neither the weights nor their rows times the precisions are symmetric, so there is no such precision ",
      "matrix; the links must be symmetric, and ", mention("precision_weights"), " needs a symmetric style such as ",
      mention("Style::Binary", "style", "Binary"), ", since ", mention("Style::Row", "style", "Row"),
      " implies the numbers of neighbours as precisions"});
}

}  // namespace areal

class CarErrors final : public ErrorModel {
 public:
  /// Throws if neither N nor P N is symmetric.
  explicit CarErrors(const ErrorInputs& inputs)
      : CarErrors{inputs.jacobians[0], areal::car_precisions(inputs.jacobians[0].weights(), inputs.case_weights)} {}

  [[nodiscard]] std::string jacobian_name() const override { return jacobian_.method().method(); }

  /// Gives P^1/2 (I - lambda C) U: what the conditional mean of each unit leaves, scaled to one variance.
  [[nodiscard]] Eigen::MatrixXd whiten(const FilterAt& f, MatrixView u) const override {
    return f.apply(case_weights().scaled(u.copy()));
  }
  [[nodiscard]] bool has_white_residuals() const override { return false; }
  /// Takes the L that Cholesky's method gives, which reorders the noise even where lambda is 0.
  [[nodiscard]] Eigen::MatrixXd colour(const FilterAt& f, MatrixView z) const override {
    return case_weights().unscaled(f.factor().sparse().half_solve_transposed(z));
  }
  [[nodiscard]] Eigen::VectorXd precision_product(const FilterAt& f, VectorView u) const override {
    return case_weights().scaled(whiten(f, u));
  }
  [[nodiscard]] SparseMatrix precision_form(const FilterAt& f, const SparseMatrix& d) const override {
    const SparseMatrix scaled = rescaled(case_weights().root(), d, {});
    return sparse_cross(scaled, sparse_product(f.matrix(), scaled));
  }

  [[nodiscard]] std::unique_ptr<const GaussianField> field(const FilterAt& f, const FilterAt& a) const override {
    const SparseMatrix scaled = rescaled(case_weights().root(), a.matrix(), {});
    return std::unique_ptr<const GaussianField>{new PrecisionField{scaled, sparse_product(f.matrix(), scaled)}};
  }

  void linear_term(Index /*j*/, VectorView u, VectorSpan sum) const override {
    add_product(sum, 1.0, filter().terms()[0].matrix(), view(case_weights().scaled(MatrixView{u}.copy())).col(0));
  }

  [[nodiscard]] TraceTerms information_traces(const FilterAt& f, const TraceSource& source) const override {
    const Traces t = jacobian_.traces(f.coefficients()[0], {source.precompute, source.from_search, false}, f.counter());
    return TraceTerms::of_one(power * t.g, power * t.gg);
  }

 private:
  CarErrors(const AnyJacobian& jacobian, const CaseWeights& p)
      : ErrorModel{areal::car_filter(jacobian, p), p, {{"lambda", jacobian.region(), jacobian, power}}},
        jacobian_{jacobian} {}

  static constexpr double power = 0.5;  // L is a square root of the filter.
  AnyJacobian jacobian_;
};

}  // namespace spatialfit::detail
