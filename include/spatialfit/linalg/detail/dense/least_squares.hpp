/// Least squares by Householder QR without pivoting, so that columns keep their order and a dependent one can be named.
/// Since |A v| = |R v| for A = Q R, the small triangle R replaces the n rows of A in any sum of squares.
/// To project many vectors on the same columns, see column_space.hpp.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// A column is collinear if the earlier ones leave less than this share of its norm.
inline constexpr double default_rank_tolerance = 1e-7;

/// The k x k upper triangle R with R'R = A'A and a diagonal >= 0, for an n x k matrix A of any rank. It takes one pass
/// over A and 2nk^2 flops.
[[nodiscard]] Eigen::MatrixXd qr_triangle(MatrixView a);

/// The first column that is a combination of earlier ones, whatever their units. `r` is (a corner of) a qr_triangle.
[[nodiscard]] std::optional<Index> first_dependent_column(MatrixView r, double tolerance = default_rank_tolerance);

/// Throws InvalidArgument if there is a dependent column, naming it and those that it depends on.
void check_full_rank(std::string_view where, MatrixView r, std::span<const std::string> names,
                     double tolerance = default_rank_tolerance);

/// The Euclidean norm of a vector whose squares might overflow or underflow.
[[nodiscard]] double stable_norm(VectorView v);

/// Whether residuals of this norm are no more than rounding in data of the norm `data_norm`, which is that of the
/// response plus that of any offset. Below the threshold fewer than three digits of a residual are left.
[[nodiscard]] constexpr bool is_perfect_fit(double residual_norm, double data_norm) {
  constexpr double rounding = 1e-13;
  return !(residual_norm > rounding * data_norm);
}

/// The b that minimises |y - X b|. For generalised least squares, X and y are the whitened data.
struct LeastSquares {
  Eigen::VectorXd coefficients;
  double sse = 0.0;
  Eigen::MatrixXd r;  ///< The upper triangle with R'R = X'X.

  /// Solves from the qr_triangle of [X y]. Unless X has full rank, only `r` is meaningful.
  [[nodiscard]] static LeastSquares from_triangle(MatrixView triangle);
  /// Solves from the symmetric matrix [X y]'[X y], or gives nothing unless X'X is positive definite.
  [[nodiscard]] static std::optional<LeastSquares> from_cross_products(MatrixView cross);

  /// (X'X)^-1.
  [[nodiscard]] Eigen::MatrixXd unscaled_covariance() const;
  /// log|X'X|.
  [[nodiscard]] double log_det() const { return 2.0 * view(r).diagonal().sum_of_logs(); }
  /// The vector c = (-b, 1), for which [X y] c is the residual.
  [[nodiscard]] Eigen::VectorXd residual_weights() const;
};

/// Regresses y on X. Unless X has full rank, which check_full_rank(result.r) tells, only `r` is meaningful.
[[nodiscard]] LeastSquares least_squares(MatrixView x, VectorView y);

/// [A B], for two matrices or vectors with the same number of rows.
[[nodiscard]] Eigen::MatrixXd join_columns(MatrixView a, MatrixView b);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/least_squares.ipp>
#endif
