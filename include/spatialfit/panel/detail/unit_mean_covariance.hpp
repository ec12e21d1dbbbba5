/// With random effects, sqrt(T) times the means of the errors of the units have the covariance sigma^2 C, where
///
///     C = tau I + S^-1,       tau = T phi,       S = F'F.
///
/// C is dense, but C = M S^-1 for M = I + tau S, which has the sparse pattern of F'F. So C^-1 = M^-1 S, and
/// log|C| = log|M| - 2 log|F|. With independent errors, M is a multiple of the identity and nothing is factorised.
#pragma once

#include <cmath>
#include <optional>

#include <spatialfit/jacobian/detail/normal_matrix.hpp>
#include <spatialfit/jacobian/detail/spatial_filter.hpp>

namespace spatialfit::detail {

/// The rows of A above those of B.
[[nodiscard]] inline Eigen::MatrixXd join_rows(MatrixView a, MatrixView b) {
  Eigen::MatrixXd both(a.rows() + b.rows(), a.cols());
  view(both).top_rows(a.rows()).assign(a);
  view(both).bottom_rows(b.rows()).assign(b);
  return both;
}

class UnitMeanCovariance {
 public:
  /// The traces of M^-1, M^-1 S and M^-1 D, where D = dS / dlambda.
  struct InverseTraces {
    double plain = 0.0;
    double with_s = 0.0;
    double with_d = 0.0;
  };

  /// `normal` is that of the weights of the errors, or is empty if they are independent. The arguments must outlive
  /// this object.
  UnitMeanCovariance(Index units, const std::optional<NormalMatrix>& normal, const FilterAt& f, double tau)
      : units_{static_cast<double>(units)}, normal_{normal}, f_{f}, tau_{tau} {
    if (!normal) return;
    const double lambda = f.coefficients()[0];
    const VectorView both_ways = normal->terms().col(0);
    const VectorView products = normal->terms().col(1);
    s_ = view(normal->pattern.identity()).plus(-lambda, both_ways);
    view(s_).add(square(lambda), products);
    d_ = view(-both_ways).plus(2.0 * lambda, products);
    factor_.emplace(factor_beside(0.0, 0.0));
  }

  [[nodiscard]] double tau() const { return tau_; }
  /// log|M|.
  [[nodiscard]] double log_det() const { return factor_ ? factor_->log_determinant() : units_ * std::log1p(tau_); }

  /// M^-1 X.
  [[nodiscard]] Eigen::MatrixXd solve(MatrixView x) const {
    if (factor_) return factor_->solve(x);
    Eigen::MatrixXd v = x.copy();
    view(v) *= 1.0 / (1.0 + tau_);
    return v;
  }
  /// S v, which is C^-1 x for v = M^-1 x.
  [[nodiscard]] Eigen::VectorXd times_s(VectorView v) const { return f_.apply_transposed(view(f_.apply(v)).col(0)); }

  /// Rows whose cross products are X'C^-1 X, given V = M^-1 X. They are F V above sqrt(tau) S V.
  [[nodiscard]] Eigen::MatrixXd whitened(MatrixView v) const {
    Eigen::MatrixXd below = Eigen::MatrixXd::Zero(v.rows(), v.cols());
    for (Index j = 0; j < v.cols(); ++j) view(below).col(j).add(std::sqrt(tau_), times_s(v.col(j)));
    return join_rows(f_.apply(v), below);
  }

  [[nodiscard]] InverseTraces traces() const {
    if (factor_) return traces_of(*factor_);
    return {units_ / (1.0 + tau_), units_ / (1.0 + tau_), 0.0};
  }

  // The members below need autocorrelated errors.

  [[nodiscard]] SparseMatrix s() const { return normal_->pattern.to_matrix(s_); }
  [[nodiscard]] SparseMatrix d() const { return normal_->pattern.to_matrix(d_); }
  [[nodiscard]] SparseMatrix m() const { return normal_->pattern.to_matrix(values_beside(0.0, 0.0)); }
  /// The traces with M + a S + b D in place of M.
  [[nodiscard]] InverseTraces traces_beside(double a, double b) const { return traces_of(factor_beside(a, b)); }

 private:
  [[nodiscard]] Eigen::VectorXd values_beside(double a, double b) const {
    Eigen::VectorXd values = view(normal_->pattern.identity()).plus(tau_ + a, s_);
    view(values).add(b, d_);
    return values;
  }

  [[nodiscard]] SparseFactor factor_beside(double a, double b) const {
    const std::optional<SparseFactor> factor = SparseFactor::compute(normal_->pattern, values_beside(a, b));
    f_.counter().add(1);
    if (!factor) refuse_singular_matrix();
    return *factor;
  }

  [[nodiscard]] InverseTraces traces_of(const SparseFactor& factor) const {
    const SparsePattern& pattern = normal_->pattern;
    const Eigen::VectorXd inverse = factor.selected_inverse();
    return {view(inverse).head(pattern.size()).sum(), pattern.trace_of_product(inverse, s_),
            pattern.trace_of_product(inverse, d_)};
  }

  double units_;
  const std::optional<NormalMatrix>& normal_;
  const FilterAt& f_;
  double tau_;
  Eigen::VectorXd s_;  // This and d_ hold values on the pattern.
  Eigen::VectorXd d_;
  std::optional<SparseFactor> factor_;
};

}  // namespace spatialfit::detail
