#pragma once

#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/geostat/detail/prediction/automatic_neighbourhood.hpp>
#include <spatialfit/geostat/detail/prediction/cross_validation.hpp>
#include <spatialfit/geostat/detail/prediction/folds.hpp>
#include <spatialfit/geostat/detail/prediction/kriging.hpp>
#include <spatialfit/geostat/detail/prediction/neighbour_kriging.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {
namespace cross_validation {

inline constexpr std::string_view where = "GeostatFit::cross_validate";
/// The eigenvalues of Q_F'Q_F sum to its trace, so none is near 1 if that is below this.
inline constexpr double safe_leverage = 0.99;
/// An eigenvalue this close to 1 is taken to be 1.
inline constexpr double leverage_rounding = 1e-9;
/// Joint kriging visits all the rows for each fold, so it serves up to this many.
inline constexpr Index most_joint_folds = 64;

[[noreturn]] inline void refuse_ill_conditioned() {
  throw NumericalError(message(where, ": the covariance is singular to working precision; give a larger nugget"));
}

/// Throws if the rows outside the fold leave X without full rank, in which case Q_F'Q_F has an eigenvalue of 1.
inline void require_estimable_without(const FittedState& state, const std::vector<Index>& fold) {
  const Eigen::MatrixXd inside = view(state.basis()).gather_rows(fold);
  if (view(inside).dot(inside) < safe_leverage) return;
  Eigen::MatrixXd outside = -1.0 * gram(inside);
  view(outside).diagonal() += 1.0 - leverage_rounding;
  const Index pivots = cholesky_in_place(outside);
  if (pivots == outside.rows()) return;
  throw InvalidArgument(
      message(where, ": without the fold of ", state.inputs().describe_row(fold.front()), ", the coefficient of ",
              state.design().names()[pivots],
              " cannot be estimated; merge rare levels, or keep the coefficients by giving a neighbourhood"));
}

/// The G for which P = S^-1 - G G', from the `weights` S^-1 [Q r].
inline Eigen::MatrixXd trend_part(const FittedState& state, MatrixView weights) {
  Eigen::MatrixXd g = weights.left_cols(state.design().cols()).copy();
  Eigen::MatrixXd sums = cross(state.basis(), g);
  if (cholesky_in_place(sums) < sums.rows()) refuse_ill_conditioned();
  solve_right(sums, Triangle::Lower, Op::Transposed, g);
  return g;
}

/// Returns P_FF^-1, the covariance of the errors in the fold.
inline Eigen::MatrixXd error_covariance(const CovarianceFactor& factor, MatrixView g, const std::vector<Index>& fold) {
  const Index size = std::ssize(fold);
  check_dense_fits(where, g.rows(), size, 2, "use more folds, or a neighbourhood");
  Eigen::MatrixXd units = Eigen::MatrixXd::Zero(g.rows(), size);
  for (Index j = 0; j < size; ++j) units(fold[j], j) = 1.0;
  Eigen::MatrixXd block = gram(factor.half_solve(std::move(units)));
  const Eigen::MatrixXd part = g.gather_rows(fold);
  add_product_lower(block, -1.0, part, view(part).transposed());
  if (cholesky_in_place(block) < size) refuse_ill_conditioned();
  cholesky_invert(block);
  return block;
}

/// `factor` is that of S or of its approximation, and `weights` is its solution for [Q r].
inline Prediction from_factor(const FittedState& state, const CovarianceFactor& factor, MatrixView weights,
                              const std::vector<std::vector<Index>>& folds, const ProgressCallback& callback) {
  for (const std::vector<Index>& fold : folds) require_estimable_without(state, fold);
  const Eigen::MatrixXd g = trend_part(state, weights);
  const Eigen::VectorXd py =
      weights.col(g.cols()).plus(-1.0, multiply_vector(g, cross_vector(g, state.estimates().residuals)));
  const Index n = py.size();
  ProgressCounter progress{callback, "cross-validation", n};
  Eigen::VectorXd errors(n);
  Eigen::VectorXd variances(n);
  if (std::ssize(folds) == n) {
    const Eigen::VectorXd diagonal = factor.inverse_diagonal();
    for (Index i = 0; i < n; ++i) variances[i] = 1.0 / (diagonal[i] - view(g).row(i).squared_norm());
    errors = view(variances).times(py);
    progress.advance(n);
  } else {
    for (const std::vector<Index>& fold : folds) {
      const Eigen::MatrixXd covariance = error_covariance(factor, g, fold);
      view(errors).scatter(fold, multiply_vector(covariance, view(py).gather(fold)));
      view(variances).scatter(fold, view(covariance).diagonal());
      progress.advance(std::ssize(fold));
    }
  }
  if (!view(variances).all_finite() || !(view(variances).smallest() > 0.0)) refuse_ill_conditioned();
  return {state.design().response() - errors, view(variances).sqrt()};
}

/// The observed rows of a fold, as targets.
inline Targets targets_in(const FittedState& state, const std::vector<Index>& fold) {
  return {state.rows().select(fold), view(state.basis()).gather_rows(fold), view(state.design().offset()).gather(fold)};
}

inline std::vector<Index> rows_outside(const std::vector<Index>& fold_of, Index fold) {
  std::vector<Index> rows;
  for (Index i = 0; i < std::ssize(fold_of); ++i) {
    if (fold_of[i] != fold) rows.push_back(i);
  }
  return rows;
}

inline Prediction fold_by_fold(const FittedState& state, const std::vector<std::vector<Index>>& folds,
                               const std::vector<Index>& fold_of, const CrossValidationOptions& options) {
  const Index n = std::ssize(fold_of);
  Prediction result{Eigen::VectorXd(n), Eigen::VectorXd(n)};
  ProgressCounter progress{options.progress, "cross-validation", n};
  for (Index k = 0; k < std::ssize(folds); ++k) {
    const Prediction part = krige_jointly(state, rows_outside(fold_of, k), targets_in(state, folds[k]),
                                          {.neighbourhood = options.neighbourhood});
    view(result.mean).scatter(folds[k], part.mean);
    view(result.standard_error).scatter(folds[k], part.standard_error);
    progress.advance(std::ssize(folds[k]));
  }
  return result;
}

/// Settles the neighbourhood. Joint kriging of one row at a time is done with the factor of a fit by Vecchia's
/// approximation. It cannot serve for many folds otherwise, and then gives way to the nearest rows.
inline Neighbourhood neighbourhood_for(const FittedState& state, const std::vector<std::vector<Index>>& folds,
                                       const std::vector<Index>& fold_of, Neighbourhood asked) {
  const Neighbourhood plain = resolve_neighbourhood(state, asked);
  const bool joint = asked.rule == NeighbourRule::Joint;
  if (!joint && (asked.rule != NeighbourRule::Automatic || state.rows().size() <= exact_limit)) return plain;
  const MethodInfo& method = state.method().info;
  if (std::ssize(folds) <= most_joint_folds) {
    if (joint) return asked;
    if (plain.rule == NeighbourRule::All) return joint_neighbourhood(state, 0);
    const NeighbourPicker others{state.inputs().rows, state.model(), rows_outside(fold_of, 0)};
    return approximate_neighbourhood(state, others, state.rows().select(folds[0]), Predictand::Observation, asked.size);
  }
  if (folds.size() == fold_of.size() && method.plan && (joint || method.pooled))
    return {NeighbourRule::Joint, method.plan->neighbours};
  return resolve_neighbourhood(state, {.size = asked.size});
}

inline Prediction by_rule(const FittedState& state, const std::vector<std::vector<Index>>& folds,
                          const std::vector<Index>& fold_of, const CrossValidationOptions& options) {
  const NeighbourRule rule = options.neighbourhood.rule;
  if (rule == NeighbourRule::All)
    return from_factor(state, state.exact_factor(), state.exact_weights(), folds, options.progress);
  if (rule != NeighbourRule::Joint) return cross_validate_from_neighbours(state, fold_of, options);
  if (std::ssize(folds) <= most_joint_folds) return fold_by_fold(state, folds, fold_of, options);
  const Eigen::MatrixXd weights = state.factor().solve(join_columns(state.basis(), state.estimates().residuals));
  return from_factor(state, state.factor(), weights, folds, options.progress);
}

}  // namespace cross_validation

SPATIALFIT_INLINE CrossValidation cross_validate(const FittedState& state, CrossValidationOptions options) {
  const MatrixView sites = view(state.rows().coordinates).left_cols(state.inputs().sites.dimension());
  CrossValidation result{.response = state.design().response()};
  const std::vector<std::vector<Index>> folds = make_folds(cross_validation::where, sites, options, result.fold);
  options.neighbourhood = cross_validation::neighbourhood_for(state, folds, result.fold, options.neighbourhood);
  result.prediction = cross_validation::by_rule(state, folds, result.fold, options);
  result.prediction.neighbourhood = options.neighbourhood;
  return result;
}

}  // namespace spatialfit::detail
