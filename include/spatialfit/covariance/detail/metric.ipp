#pragma once

#include <algorithm>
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

SPATIALFIT_INLINE double Metric::longest_unit_lag(const Theta& theta) const {
  double longest = 1.0;
  for (const Index k : stretches_) longest = std::max(longest, theta[k] / theta[range_]);
  return longest;
}

SPATIALFIT_INLINE Eigen::MatrixXd Metric::map(const Theta& theta) const {
  Eigen::MatrixXd a = Eigen::MatrixXd::Identity(count_, count_);
  if (rotation_ != absent && space() >= 2) view(a).leading(2).assign(planar_map(theta[rotation_], theta[axis_ratio_]));
  for (Index c = space(); c < count_; ++c) a(c, c) = theta[range_] / theta[stretches_[c - space()]];
  return a;
}

SPATIALFIT_INLINE Eigen::MatrixXd Metric::log_derivative(const Theta& theta, Index parameter) const {
  const Index stretched = position_in(stretches_, parameter);
  const bool is_base = parameter == range_ && !stretches_.empty();
  if (parameter != rotation_ && parameter != axis_ratio_ && stretched == absent && !is_base) return {};
  Eigen::MatrixXd m = Eigen::MatrixXd::Zero(count_, count_);
  if (parameter == rotation_) m(0, 1) = m(1, 0) = 0.5 * (theta[axis_ratio_] - 1.0 / theta[axis_ratio_]);
  if (parameter == axis_ratio_) m(1, 1) = -1.0 / theta[parameter];
  if (stretched != absent) view(m).diagonal()[space() + stretched] = -1.0 / theta[parameter];
  if (is_base) view(m).diagonal().tail(count_ - space()).fill(1.0 / theta[parameter]);
  return m;
}

SPATIALFIT_INLINE Eigen::MatrixXd Metric::isotropic_coordinates(MatrixView coordinates, const Theta& theta) const {
  const MatrixView chosen = coordinates.middle_cols(first_, count_);
  return is_euclidean(theta) ? chosen.copy() : mapped_coordinates(chosen, map(theta));
}

}  // namespace spatialfit::detail
