#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/geostat/detail/prediction/cross_validation.hpp>
#include <spatialfit/geostat/detail/prediction/folds.hpp>
#include <spatialfit/geostat/detail/prediction/kriging.hpp>
#include <spatialfit/geostat/detail/prediction/neighbour_kriging.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>

namespace spatialfit::detail {
namespace cross_validation {

inline constexpr std::string_view where = "GeostatFit::cross_validate";
/// The eigenvalues of Q_F'Q_F sum to its trace, so none is near 1 if that is below this.
inline constexpr double safe_leverage = 0.99;
/// An eigenvalue this close to 1 is taken to be 1.
inline constexpr double leverage_rounding = 1e-9;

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

/// The G for which P = S^-1 - G G'.
inline Eigen::MatrixXd trend_part(const FittedState& state) {
  Eigen::MatrixXd g = view(state.exact_weights()).left_cols(state.design().cols()).copy();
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

inline Prediction from_all_rows(const FittedState& state, const std::vector<std::vector<Index>>& folds,
                                const ProgressCallback& callback) {
  for (const std::vector<Index>& fold : folds) require_estimable_without(state, fold);
  const Eigen::MatrixXd g = trend_part(state);
  const Eigen::VectorXd py = view(state.exact_weights())
                                 .col(g.cols())
                                 .plus(-1.0, multiply_vector(g, cross_vector(g, state.estimates().residuals)));
  const Index n = py.size();
  ProgressCounter progress{callback, "cross-validation", n};
  Eigen::VectorXd errors(n);
  Eigen::VectorXd variances(n);
  if (std::ssize(folds) == n) {
    const Eigen::VectorXd diagonal = state.exact_factor().inverse_diagonal();
    for (Index i = 0; i < n; ++i) variances[i] = 1.0 / (diagonal[i] - view(g).row(i).squared_norm());
    errors = view(variances).times(py);
    progress.advance(n);
  } else {
    for (const std::vector<Index>& fold : folds) {
      const Eigen::MatrixXd covariance = error_covariance(state.exact_factor(), g, fold);
      view(errors).scatter(fold, multiply_vector(covariance, view(py).gather(fold)));
      view(variances).scatter(fold, view(covariance).diagonal());
      progress.advance(std::ssize(fold));
    }
  }
  if (!view(variances).all_finite() || !(view(variances).smallest() > 0.0)) refuse_ill_conditioned();
  return {state.design().response() - errors, view(variances).sqrt()};
}

}  // namespace cross_validation

SPATIALFIT_INLINE CrossValidation cross_validate(const FittedState& state, CrossValidationOptions options) {
  options.neighbourhood = resolve_neighbourhood(state, options.neighbourhood);
  const MatrixView sites = view(state.rows().coordinates).left_cols(state.inputs().sites.dimension());
  CrossValidation result{.response = state.design().response()};
  const std::vector<std::vector<Index>> folds = make_folds(cross_validation::where, sites, options, result.fold);
  result.prediction = options.neighbourhood.rule == NeighbourRule::All
                          ? cross_validation::from_all_rows(state, folds, options.progress)
                          : cross_validate_from_neighbours(state, result.fold, options);
  result.prediction.neighbourhood = options.neighbourhood;
  return result;
}

}  // namespace spatialfit::detail
