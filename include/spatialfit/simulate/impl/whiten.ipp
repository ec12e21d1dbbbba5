#pragma once

#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/simulate/whiten.hpp>

namespace spatialfit::detail {
namespace whitening {

/// Each round is exact but for the centring, so a few suffice. This many mean that there is no solution.
inline constexpr int most_rounds = 100;
/// The form x'Wx counts as 0 below this share of the norm of its gradient, which is rounding error.
inline constexpr double form_rounding = 1e-13;
/// A step that leaves less than this of a unit vector has cancelled it.
inline constexpr double least_remainder = 1e-6;

/// Takes a centred unit vector to one with x'Wx = 0, and says whether that worked.
inline bool remove_autocorrelation(VectorSpan x, const SparseMatrix& w) {
  for (int round = 0; round < most_rounds; ++round) {
    Eigen::VectorXd direction = multiply_vector(w, x) + cross_vector(w, x);
    const VectorSpan b = direction;
    b *= 0.5;
    b -= b.mean();
    const double form = x.dot(b);
    if (std::abs(form) <= form_rounding * b.norm()) return true;
    // The form at x - t b is form - 2 t slope + t^2 bend. If that has no root, its vertex comes nearest to one.
    const double slope = b.squared_norm();
    const double bend = b.dot(multiply_vector(w, b));
    const double discriminant = square(slope) - form * bend;
    x.add(discriminant > 0.0 ? -form / (slope + std::sqrt(discriminant)) : -slope / bend, b);
    x -= x.mean();
    if (!(x.norm() > least_remainder)) return false;
    x /= x.norm();
  }
  return false;
}

}  // namespace whitening

SPATIALFIT_INLINE Eigen::MatrixXd whiten_columns(MatrixRef noise, const Weights& weights) {
  check_same_rows("whiten", "noise", noise.rows(), "W", weights.size());
  check_at_least("whiten", "the number of rows", noise.rows(), 2);
  check_all_finite("whiten", "noise", noise);
  Eigen::MatrixXd white = view(noise).copy();
  for (Index j = 0; j < white.cols(); ++j) {
    const VectorSpan x = view(white).col(j);
    if (x.smallest() == x.largest()) throw InvalidArgument(message("whiten: column ", j, " of the noise is constant"));
    x -= x.mean();
    x -= x.mean();  // The second pass removes what rounding left of a large mean.
    x /= stable_norm(x);
    if (!whitening::remove_autocorrelation(x, weights.matrix())) {
      throw NumericalError(
          message("whiten: the autocorrelation of column ", j,
                  " cannot be removed; the column is an eigenvector of W, or W is too densely linked"));
    }
    x *= std::sqrt(static_cast<double>(x.size() - 1));
  }
  return white;
}

}  // namespace spatialfit::detail
