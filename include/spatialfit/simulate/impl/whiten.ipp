#pragma once

#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/simulate/whiten.hpp>

namespace spatialfit::detail {

/// Takes a centred unit vector to one with x'Wx = 0, and says whether that worked.
inline bool remove_autocorrelation(Eigen::VectorXd& x, const Eigen::SparseMatrix<double>& w) {
  for (int round = 0; round < 100; ++round) {
    Eigen::VectorXd b = (w * x + w.transpose() * x) / 2;
    b.array() -= b.mean();
    const double form = x.dot(b);
    if (std::abs(form) <= 1e-13 * b.norm()) return true;
    // The form at x - t b is form - 2 t slope + t^2 bend. Without a root, its vertex is the nearest to one.
    const double slope = b.squaredNorm();
    const double bend = b.dot(w * b);
    const double discriminant = square(slope) - form * bend;
    x -= (discriminant > 0.0 ? form / (slope + std::sqrt(discriminant)) : slope / bend) * b;
    x.array() -= x.mean();
    if (!(x.norm() > 1e-6)) return false;
    x.normalize();
  }
  return false;
}

SPATIALFIT_INLINE Eigen::MatrixXd whiten_columns(MatrixRef noise, const Weights& weights) {
  check_same_rows("whiten", "noise", noise.rows(), "W", weights.size());
  check_at_least("whiten", "the number of rows", noise.rows(), 2);
  check_all_finite("whiten", "noise", noise);
  Eigen::MatrixXd white(noise.rows(), noise.cols());
  for (Index j = 0; j < noise.cols(); ++j) {
    if (noise.col(j).minCoeff() == noise.col(j).maxCoeff()) {
      throw InvalidArgument(message("whiten: column ", j, " of the noise is constant"));
    }
    Eigen::VectorXd x = noise.col(j).array() - noise.col(j).mean();
    x.array() -= x.mean();
    x.stableNormalize();
    if (!remove_autocorrelation(x, weights.matrix())) {
      throw NumericalError(
          message("whiten: the autocorrelation of column ", j,
                  " cannot be removed; the column is an eigenvector of W, or W is too densely linked"));
    }
    white.col(j) = std::sqrt(static_cast<double>(x.size() - 1)) * x;
  }
  return white;
}

}  // namespace spatialfit::detail
