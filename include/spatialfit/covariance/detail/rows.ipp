#pragma once

#include <cmath>

#include <spatialfit/covariance/detail/rows.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE void CovarianceRows::gather(const CovarianceRows& from, std::span<const Index> rows) {
  const auto copy = [rows](auto& to, const auto& source) {
    to.resize(std::ssize(rows), source.cols());
    for (Index j = 0; j < source.cols(); ++j) {
      for (Index i = 0; i < std::ssize(rows); ++i) to(i, j) = source(rows[i], j);
    }
  };
  copy(coordinates, from.coordinates);
  copy(groups, from.groups);
  copy(slopes, from.slopes);
  if (from.partitioned()) return copy(partition, from.partition);
  partition.resize(0);
}

SPATIALFIT_INLINE CovarianceRows CovarianceRows::select(std::span<const Index> rows) const {
  CovarianceRows selected;
  selected.gather(*this, rows);
  return selected;
}

SPATIALFIT_INLINE Eigen::MatrixXd isotropic_coordinates(MatrixRef coordinates, double rotation, double axis_ratio) {
  Eigen::MatrixXd result = coordinates;
  if (axis_ratio == 1.0) return result;
  const double cosine = std::cos(rotation);
  const double sine = std::sin(rotation);
  result.col(0) = cosine * coordinates.col(0) + sine * coordinates.col(1);
  result.col(1) = (cosine * coordinates.col(1) - sine * coordinates.col(0)) / axis_ratio;
  return result;
}

}  // namespace spatialfit::detail
