#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/solvers/grouped.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace grouped_solver {

/// A variance counts as at least this share of the error variance of its best known effect. That is 0 to the
/// likelihood, and leaves seven digits in the derivatives, which divide by it.
inline constexpr double least_variance_share = 1e-9;
/// H is differentiated over this relative step, which balances curvature against rounding.
inline constexpr double difference_step = 5e-7;
/// A variance takes that step as if it were at least this share of a row's variance, so that it can leave 0.
inline constexpr double least_stepped_share = 1e-3;
/// The diagonal of S^-1 takes this many effects at a time, which bounds its memory.
inline constexpr Index effects_at_once = 16;

/// Returns L A L.
inline Eigen::MatrixXd scaled(Eigen::MatrixXd a, VectorView roots) {
  view(a).scale_rows(roots);
  view(a).scale_cols(roots);
  return a;
}

/// A small change of a parameter that keeps it valid.
inline double step_in(const CovarianceModel& model, const CovarianceRows& rows, Index k) {
  const double value = model.theta()[k];
  if (model.parameter(k).is_variance())
    return difference_step * std::max(value, least_stepped_share * model.variance(rows, 0));
  return model.parameter(k).transform == Transform::Angle ? difference_step : -difference_step * value;
}

/// Lays out terms whose derivatives are those in `some` for all the `wanted` parameters, with 0 for the others.
inline GaussianTerms widened(const GaussianTerms& terms, ParameterList some, ParameterList wanted) {
  const Index count = std::ssize(wanted);
  GaussianTerms wide{terms.rows,
                     terms.log_det,
                     terms.cross,
                     Eigen::VectorXd::Zero(count),
                     std::vector<Eigen::MatrixXd>(count, Eigen::MatrixXd::Zero(terms.cross.rows(), terms.cross.rows())),
                     Eigen::MatrixXd::Zero(count, count)};
  for (Index j = 0; j < std::ssize(some); ++j) {
    const Index to = position_in(wanted, some[j]);
    wide.log_det_derivatives[to] = terms.log_det_derivatives[j];
    wide.cross_derivatives[to] = terms.cross_derivatives[j];
    for (Index k = 0; k < std::ssize(some); ++k)
      wide.information(to, position_in(wanted, some[k])) = terms.information(j, k);
  }
  return wide;
}

/// Fills the derivatives in the variances of the effects, from Z'S^-1 Y = L^-1 T and Z'S^-1 Z = L^-1 (I - M^-1) L^-1.
inline void add_changes_of_effects(const PooledEffects& effects, VectorView roots, Eigen::MatrixXd standardised,
                                   MatrixView inverse, ParameterList wanted, GaussianTerms& terms) {
  const Eigen::VectorXd inverse_roots = roots.map([](double root) { return 1.0 / root; });
  view(standardised).scale_rows(inverse_roots);
  Eigen::MatrixXd precision = Eigen::MatrixXd::Identity(roots.size(), roots.size());
  view(precision) -= inverse;
  precision = scaled(std::move(precision), inverse_roots);
  const auto rows_of = [&effects](MatrixView m, Index t) {
    return m.middle_rows(effects.starts[t], effects.starts[t + 1] - effects.starts[t]);
  };
  for (Index t = 0; t < std::ssize(effects.terms); ++t) {
    const Index k = position_in(wanted, effects.variances[t]);
    if (k == absent) continue;
    const MatrixView columns = rows_of(precision, t).transposed();
    terms.log_det_derivatives[k] = rows_of(columns, t).diagonal().sum();
    terms.cross_derivatives[k] = -1.0 * gram(rows_of(standardised, t));
    for (Index other = 0; other < std::ssize(effects.terms); ++other) {
      const Index j = position_in(wanted, effects.variances[other]);
      if (j != absent) terms.information(j, k) = 0.5 * rows_of(columns, other).dot(rows_of(columns, other));
    }
  }
}

}  // namespace grouped_solver

SPATIALFIT_INLINE GroupedFactor::GroupedFactor(std::shared_ptr<const PooledEffects> effects,
                                               std::shared_ptr<const CovarianceFactor> rest,
                                               const CovarianceModel& model)
    : effects_{std::move(effects)},
      rest_{std::move(rest)},
      cross_{rest_->cross_products(effects_->loadings)},
      roots_(cross_.rows()) {
  for (Index t = 0; t < std::ssize(effects_->terms); ++t) {
    const Index first = effects_->starts[t];
    const Index count = effects_->starts[t + 1] - first;
    const double precision = view(cross_).diagonal().segment(first, count).largest();
    const double least = grouped_solver::least_variance_share / (precision > 0.0 ? precision : 1.0);
    view(roots_).segment(first, count).fill(std::sqrt(std::max(model.theta()[effects_->variances[t]], least)));
  }
  lower_ = grouped_solver::scaled(cross_, roots_);
  view(lower_).diagonal() += 1.0;
  singular_ = cholesky_in_place(lower_) < lower_.rows();
}

SPATIALFIT_INLINE Eigen::MatrixXd GroupedFactor::scores(MatrixView y) const {
  Eigen::MatrixXd sums = effects_->loadings.collect(rest_->solve(y.copy()));
  view(sums).scale_rows(roots_);
  return sums;
}

SPATIALFIT_INLINE Eigen::MatrixXd GroupedFactor::remove_effects(MatrixSpan y) const {
  Eigen::MatrixXd u = scores(y);
  cholesky_solve(lower_, u);
  view(u).scale_rows(roots_);
  effects_->loadings.add_spread(y, -1.0, u);
  return u;
}

SPATIALFIT_INLINE Eigen::MatrixXd GroupedFactor::effect_covariance() const {
  Eigen::MatrixXd inverse = lower_;
  cholesky_invert(inverse);
  return grouped_solver::scaled(std::move(inverse), roots_);
}

SPATIALFIT_INLINE Eigen::MatrixXd GroupedFactor::solve(Eigen::MatrixXd m) const {
  static_cast<void>(remove_effects(m));
  return rest_->solve(std::move(m));
}

/// For M = R R' and any A with A'A = M - I, the matrix Q = I - A (R + I)'^-1 R^-1 A' has Q'Q = I - A M^-1 A'. Here A is
/// a root of B^-1 times Z L.
SPATIALFIT_INLINE Eigen::MatrixXd GroupedFactor::shrink(Eigen::MatrixXd y) const {
  Eigen::MatrixXd u = scores(y);
  Eigen::MatrixXd shifted = lower_;
  view(shifted).diagonal() += 1.0;
  solve_left(lower_, Triangle::Lower, Op::Plain, u);
  solve_left(shifted, Triangle::Lower, Op::Transposed, u);
  view(u).scale_rows(roots_);
  effects_->loadings.add_spread(y, -1.0, u);
  return y;
}

SPATIALFIT_INLINE Eigen::VectorXd GroupedFactor::inverse_diagonal() const {
  Eigen::VectorXd diagonal = rest_->inverse_diagonal();
  Eigen::MatrixXd root = Eigen::MatrixXd::Identity(roots_.size(), roots_.size());  // It becomes a root of L M^-1 L.
  solve_left(lower_, Triangle::Lower, Op::Transposed, root);
  view(root).scale_rows(roots_);
  for (Index first = 0; first < root.cols(); first += grouped_solver::effects_at_once) {
    const Index count = std::min(grouped_solver::effects_at_once, root.cols() - first);
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(diagonal.size(), count);
    effects_->loadings.add_spread(columns, 1.0, view(root).middle_cols(first, count));
    columns = rest_->solve(std::move(columns));
    for (Index c = 0; c < count; ++c) diagonal -= view(columns).col(c).times(view(columns).col(c));
  }
  return diagonal;
}

/// With C_k = M^-1 L H_k L for the derivative H_k, log|M| has the derivative tr(C_k). The information of B loses
/// tr(C_j C_k) / 2, which is right both for negligible effects and for fixed ones, and a little too small in between.
SPATIALFIT_INLINE bool GroupedSolver::add_changes_of_rest(const GroupedFactor& factor, const CovarianceModel& model,
                                                          MatrixView inverse, ParameterList wanted,
                                                          GaussianTerms& terms) const {
  std::vector<Eigen::MatrixXd> changes(wanted.size());
  for (Index k = 0; k < std::ssize(wanted); ++k) {
    if (position_in(effects_->variances, wanted[k]) != absent) continue;
    const double step = grouped_solver::step_in(model, *rows_, wanted[k]);
    Theta theta = model.theta();
    theta[wanted[k]] += step;
    const FactorResult moved = rest_->factorise(model.at(std::move(theta)));
    if (!moved.factor) return false;
    Eigen::MatrixXd derivative = moved.factor->cross_products(effects_->loadings) - factor.cross_;
    derivative /= step;
    changes[k] = multiply(inverse, grouped_solver::scaled(std::move(derivative), factor.roots_));

    const MatrixView change = changes[k];
    terms.log_det_derivatives[k] += change.diagonal().sum();
    for (Index j = 0; j <= k; ++j) {
      if (changes[j].size() == 0) continue;
      terms.information(k, j) = terms.information(j, k) -= 0.5 * change.transposed().dot(changes[j]);
    }
    for (Index t = 0; t < std::ssize(effects_->terms); ++t) {
      const Index j = position_in(wanted, effects_->variances[t]);
      if (j == absent) continue;
      const Index first = effects_->starts[t];
      const Index count = effects_->starts[t + 1] - first;
      const double trace = change.middle_rows(first, count).dot(inverse.middle_rows(first, count));
      terms.information(k, j) = terms.information(j, k) = -0.5 * trace / square(factor.roots_[first]);
    }
  }
  return true;
}

SPATIALFIT_INLINE std::optional<GaussianTerms> GroupedSolver::evaluate(const CovarianceModel& model, MatrixView z,
                                                                       ParameterList wanted) const {
  const CovarianceModel remainder = effects_->remainder(model);
  FactorResult rest = rest_->factorise(remainder);
  if (!rest.factor) return std::nullopt;
  GroupedFactor factor{effects_, std::move(rest.factor), model};
  if (factor.singular()) return std::nullopt;
  Eigen::MatrixXd v = z.copy();
  Eigen::MatrixXd standardised = factor.remove_effects(v);
  for (Index c = 0; c < z.cols(); ++c) view(standardised).col(c) /= factor.roots_;
  factor.rest_.reset();  // The derivatives make other factors of B, and its memory is the largest.

  const std::vector<Index> of_rest = all_but(wanted, effects_->variances);
  const std::optional<GaussianTerms> without = rest_->evaluate(remainder, v, of_rest);
  if (!without) return std::nullopt;
  GaussianTerms terms = grouped_solver::widened(*without, of_rest, wanted);
  terms.log_det += cholesky_log_det(factor.lower_);
  terms.cross += gram(standardised);
  if (wanted.empty()) return terms;

  Eigen::MatrixXd inverse = std::move(factor.lower_);
  cholesky_invert(inverse);
  grouped_solver::add_changes_of_effects(*effects_, factor.roots_, std::move(standardised), inverse, wanted, terms);
  if (!add_changes_of_rest(factor, remainder, inverse, wanted, terms)) return std::nullopt;
  return terms;
}

SPATIALFIT_INLINE FactorResult GroupedSolver::factorise(const CovarianceModel& model) const {
  FactorResult rest = rest_->factorise(effects_->remainder(model));
  if (!rest.factor) return rest;
  const auto factor = std::make_shared<const GroupedFactor>(effects_, std::move(rest.factor), model);
  return factor->singular() ? FactorResult{nullptr, rows_->size() - 1} : FactorResult{factor};
}

SPATIALFIT_INLINE SharedSolver GroupedSolver::pilot(const CovarianceModel& model, Index /*coefficients*/,
                                                    const ProgressCallback& progress) const {
  return pilot_of_exact(*rows_, model, progress);
}

}  // namespace spatialfit::detail
