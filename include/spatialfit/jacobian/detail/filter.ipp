#pragma once

#include <cmath>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/linalg/detail/sparse/chebyshev_solve.hpp>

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
    : weights_{weights},
      pattern_{filter_links(weights, symmetry), symmetry},
      links_{pattern_.place(filter_links(weights, symmetry))},
      bound_{symmetry == Symmetry::Symmetric ? spectral_bound(weights) : infinity} {}

SPATIALFIT_INLINE Eigen::VectorXd Filter::log_dets(VectorRef rhos) const {
  return log_determinants(pattern_, links_, -rhos.transpose());
}

SPATIALFIT_INLINE std::optional<FilterFactor> Filter::try_factor(double rho) const {
  const LargeBuffer buffer{links_.size()};
  auto values = Eigen::VectorXd::Map(buffer.data(), links_.size());
  values = -rho * links_;
  values.head(pattern_.size()).array() += 1.0;
  std::optional<SparseFactor> factor = SparseFactor::compute(pattern_, values);
  if (!factor) return std::nullopt;
  if (pattern_.symmetry() == Symmetry::General) return FilterFactor{std::move(*factor), {}};
  return FilterFactor{std::move(*factor), weights_.symmetric_form().diagonal.cwiseSqrt()};
}

SPATIALFIT_INLINE FilterFactor Filter::factor(double rho) const {
  std::optional<FilterFactor> factor = try_factor(rho);
  if (!factor) refuse_singular_filter(rho);
  return std::move(*factor);
}

SPATIALFIT_INLINE std::optional<Index> Filter::iterations(double rho) const {
  if (!(std::abs(rho) * bound_ < 1.0)) return std::nullopt;
  const SymmetricForm& form = weights_.symmetric_form();
  const double steps = chebyshev_steps(std::abs(rho) * bound_, epsilon * std::sqrt(form.diagonal.minCoeff()));
  const auto each = static_cast<double>(2 * form.matrix.nonZeros() + 6 * form.matrix.cols());
  const double direct = pattern_.cycles() + 12.0 * static_cast<double>(pattern_.factor_entries());
  return steps * each < direct ? std::optional{static_cast<Index>(steps)} : std::nullopt;
}

SPATIALFIT_INLINE Eigen::VectorXd Filter::solve_once(double rho, VectorRef b) const {
  const std::optional<Index> steps = iterations(rho);
  if (!steps) return factor(rho).solve(b);
  const SymmetricForm& form = weights_.symmetric_form();
  const auto root = form.diagonal.array().sqrt();
  Eigen::VectorXd x = chebyshev_solve(form.matrix, rho, std::abs(rho) * bound_, (root * b.array()).matrix(), *steps);
  x.array() /= root;
  return x;
}

SPATIALFIT_INLINE void refuse_singular_filter(double rho) {
  throw NumericalError(message("I - rho W cannot be factorised at rho = ", rho,
                               ": it is singular there or, for Cholesky's method, rho is not feasible"));
}

}  // namespace spatialfit::detail
