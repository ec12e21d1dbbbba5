#pragma once

#include <utility>

#include <spatialfit/areal/detail/structure.hpp>

namespace spatialfit::detail {
namespace areal {

inline Weights as_weights(const SparseMatrix& matrix) {
  return {Neighbours{matrix, SelfLinks::Keep}, Style::Raw, Islands::ZeroLag};
}

/// P^1/2 N P^-1/2.
inline Weights scaled_weights(const Weights& n, const Eigen::VectorXd& root) {
  if (root.size() == 0) return n;
  return as_weights(root.asDiagonal() * n.matrix() * root.cwiseInverse().asDiagonal());
}

/// P^1/2 C P^-1/2, where C = N if P N is symmetric, and otherwise P^-1/2 N P^1/2 for a symmetric N.
inline Weights scaled_car_weights(const Weights& n, const Eigen::VectorXd& root) {
  if (root.size() > 0 && nearly_symmetric(root.cwiseAbs2().asDiagonal() * n.matrix())) {
    const SparseMatrix scaled = scaled_weights(n, root).matrix();
    return as_weights(0.5 * (scaled + SparseMatrix(scaled.transpose())));
  }
  if (n.is_symmetric()) return n;
  throw InvalidArgument(
      "Car: neither the weights N nor diag(precision_weights) N is symmetric, so there is no such precision matrix; "
      "use a symmetric style such as Style::Binary or, with Style::Row, give each unit's sum of link values (its "
      "number of neighbours) as precision_weights");
}

}  // namespace areal

SPATIALFIT_INLINE ArealStructure::ArealStructure(ArealKind kind, const std::vector<Weights>& weights,
                                                 Eigen::VectorXd root_precision)
    : kind_{kind}, root_precision_{std::move(root_precision)} {
  if (lagged() && !weights.empty()) lag_.emplace(std::vector{weights.front()});
  if (family() == ErrorFamily::Independent) return;
  std::vector<Weights> terms = lagged() ? std::vector{weights.back()} : weights;
  for (Weights& n : terms) {
    n = family() == ErrorFamily::Car ? areal::scaled_car_weights(n, root_precision_)
                                     : areal::scaled_weights(n, root_precision_);
  }
  errors_.emplace(std::move(terms));
}

SPATIALFIT_INLINE const FilterSum& ArealStructure::lag() const {
  if (lag_) return *lag_;
  throw InvalidArgument("SarLagFit: this needs W, but the fit was made from W y and eigenvalues alone; use SarLag");
}

SPATIALFIT_INLINE Eigen::VectorXd ArealStructure::shifts(VectorRef theta) const {
  return (family() == ErrorFamily::Sma ? -1.0 : 1.0) * theta.tail(lambda_count());
}

SPATIALFIT_INLINE double ArealStructure::error_power() const {
  if (family() == ErrorFamily::Sma) return -1.0;
  return family() == ErrorFamily::Car ? 0.5 : 1.0;
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealStructure::scaled(Eigen::MatrixXd x) const {
  if (weighted()) x.array().colwise() *= root_precision_.array();
  return x;
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealStructure::unscaled(Eigen::MatrixXd x) const {
  if (weighted()) x.array().colwise() /= root_precision_.array();
  return x;
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealStructure::filtered(VectorRef theta, Eigen::MatrixXd x) const {
  x = scaled(std::move(x));
  if (!errors_) return x;
  return family() == ErrorFamily::Sma ? errors_->factor(shifts(theta)).solve(x) : errors_->apply(shifts(theta), x);
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealStructure::reduced(VectorRef theta, Eigen::MatrixXd x) const {
  if (!lagged()) return x;
  if (const std::optional<SparseFactor> factor = lag().try_factor(theta.head(1))) return factor->solve(x);
  return factor_covering(lag().matrix(theta.head(1)), Symmetry::General).solve(x);  // A need not be definite
}

SPATIALFIT_INLINE CrossProduct ArealStructure::sparse_moment(VectorRef theta) const {
  SparseMatrix m = errors_ ? errors_->matrix(shifts(theta)) : lag().matrix(theta.head(1));
  if (family() == ErrorFamily::Car) return {errors_->matrix(Eigen::VectorXd::Zero(1)).pruned(), m};
  if (family() == ErrorFamily::Sma) return {m.transpose(), m.transpose()};
  if (lagged() && errors_) m = sparse_product(m, lag().matrix(theta.head(1)));
  return {m, m};
}

}  // namespace spatialfit::detail
