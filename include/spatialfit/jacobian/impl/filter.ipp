#pragma once

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Eigen::MatrixXd FilterFactor::solve(MatrixRef b) const {
  if (root_.size() == 0) return factor_.solve(b);
  Eigen::MatrixXd x = factor_.solve(root_.asDiagonal() * b);
  x.array().colwise() /= root_.array();
  return x;
}

SPATIALFIT_INLINE Eigen::MatrixXd FilterFactor::solve_transposed(MatrixRef b) const {
  if (root_.size() == 0) return factor_.solve_transposed(b);
  Eigen::MatrixXd x = factor_.solve((b.array().colwise() / root_.array()).matrix());
  x.array().colwise() *= root_.array();
  return x;
}

inline const Eigen::SparseMatrix<double>& filter_links(const Weights& weights, Symmetry symmetry) {
  return symmetry == Symmetry::Symmetric ? weights.symmetric_form().matrix : weights.matrix();
}

SPATIALFIT_INLINE Filter::Filter(const Weights& weights, Symmetry symmetry)
    : weights_{weights}, pattern_{filter_links(weights, symmetry), symmetry}, terms_(pattern_.slots(), 2) {
  prefer_huge_pages(terms_.data(), sizeof(double) * terms_.size());
  terms_.col(0).setZero().head(pattern_.size()).setOnes();
  terms_.col(1) = pattern_.place(filter_links(weights, symmetry));
}

SPATIALFIT_INLINE Eigen::VectorXd Filter::log_dets(VectorRef rhos) const {
  Eigen::MatrixXd coefficients = Eigen::MatrixXd::Ones(2, rhos.size());
  coefficients.row(1) = -rhos;
  return log_determinants(pattern_, terms_, coefficients);
}

SPATIALFIT_INLINE std::optional<FilterFactor> Filter::try_factor(double rho) const {
  std::optional<SparseFactor> factor = SparseFactor::compute(pattern_, terms_.col(0) - rho * terms_.col(1));
  if (!factor) return std::nullopt;
  if (pattern_.symmetry() == Symmetry::General) return FilterFactor{std::move(*factor), {}};
  return FilterFactor{std::move(*factor), weights_.symmetric_form().diagonal.cwiseSqrt()};
}

SPATIALFIT_INLINE FilterFactor Filter::factor(double rho) const {
  std::optional<FilterFactor> factor = try_factor(rho);
  if (!factor) refuse_singular_filter(rho);
  return std::move(*factor);
}

SPATIALFIT_INLINE void refuse_singular_filter(double rho) {
  throw NumericalError(message("I - rho W cannot be factorised at rho = ", rho,
                               ": it is singular there or, for Cholesky's method, rho is not feasible"));
}

}  // namespace spatialfit::detail
