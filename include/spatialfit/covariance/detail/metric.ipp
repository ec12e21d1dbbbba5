#pragma once

#include <cmath>

#include <spatialfit/covariance/detail/metric.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Eigen::MatrixXd planar_map(double rotation, double axis_ratio) {
  Eigen::MatrixXd a(2, 2);
  a(0, 0) = std::cos(rotation);
  a(0, 1) = std::sin(rotation);
  a(1, 0) = -a(0, 1) / axis_ratio;
  a(1, 1) = a(0, 0) / axis_ratio;
  return a;
}

SPATIALFIT_INLINE Eigen::MatrixXd mapped_coordinates(MatrixView coordinates, MatrixView map) {
  Eigen::MatrixXd mapped(coordinates.rows(), map.rows());
  for (Index k = 0; k < map.rows(); ++k) {
    for (Index i = 0; i < mapped.rows(); ++i) mapped(i, k) = coordinates.row(i).dot(map.row(k));
  }
  return mapped;
}

SPATIALFIT_INLINE Eigen::MatrixXd Metric::map(const Theta& theta) const {
  return planar_map(theta[rotation_], theta[axis_ratio_]);
}

SPATIALFIT_INLINE Eigen::MatrixXd Metric::log_derivative(const Theta& theta, Index parameter) const {
  if (parameter != rotation_ && parameter != axis_ratio_) return {};
  const double ratio = theta[axis_ratio_];
  Eigen::MatrixXd m = Eigen::MatrixXd::Zero(2, 2);
  if (parameter == rotation_) m(0, 1) = m(1, 0) = 0.5 * (ratio - 1.0 / ratio);
  if (parameter == axis_ratio_) m(1, 1) = -1.0 / ratio;
  return m;
}

SPATIALFIT_INLINE Eigen::MatrixXd Metric::isotropic_coordinates(MatrixView coordinates, const Theta& theta) const {
  const MatrixView chosen = coordinates.middle_cols(first_, count_);
  return is_euclidean(theta) ? chosen.copy() : mapped_coordinates(chosen, map(theta));
}

}  // namespace spatialfit::detail
