/// Least squares by Householder QR without pivoting, so that columns keep their order and a dependent one can be named.
/// Since |A v| = |R v| for A = Q R, the small triangle R stands in for the n rows of A in any sum of squares.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// A column is collinear if the earlier ones leave less than this share of its norm.
inline constexpr double default_rank_tolerance = 1e-7;

/// The k x k upper triangle R with R'R = A'A and a diagonal >= 0, for any n x k A, of any rank. One pass, 2nk^2 flops.
[[nodiscard]] Eigen::MatrixXd qr_triangle(MatrixRef a);

/// The first column that is a combination of earlier ones, whatever their units. `r` is (a corner of) a qr_triangle.
[[nodiscard]] std::optional<Index> first_dependent_column(MatrixRef r, double tolerance = default_rank_tolerance);

/// Throws InvalidArgument naming that column and those it depends on.
void check_full_rank(std::string_view where, MatrixRef r, std::span<const std::string> names,
                     double tolerance = default_rank_tolerance);

struct LeastSquares {
  Eigen::VectorXd coefficients;
  double sse = 0.0;
  Eigen::MatrixXd r;  ///< qr_triangle(X)

  /// (X'X)^-1.
  [[nodiscard]] Eigen::MatrixXd unscaled_covariance() const;
};

/// Minimises |y - X b|. Unless X has full rank, which check_full_rank(result.r) tells, only `r` is meaningful.
[[nodiscard]] LeastSquares least_squares(MatrixRef x, VectorRef y);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/least_squares.ipp>
#endif
