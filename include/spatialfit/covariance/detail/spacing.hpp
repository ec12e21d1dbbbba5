/// How closely rows lie along each axis, from which a covariance says which rows are close before it is fitted.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/covariance/detail/rows.hpp>
#include <spatialfit/geometry/detail/z_order.hpp>

namespace spatialfit::detail {

/// The longest side of the points' bounding box.
[[nodiscard]] inline double longest_side(MatrixView points) {
  double side = 0.0;
  for (Index c = 0; c < points.cols(); ++c) side = std::max(side, points.col(c).largest() - points.col(c).smallest());
  return side;
}

[[nodiscard]] inline double count_distinct(MatrixView points) {
  const std::vector<Index> order = z_order(points);
  double count = 1.0;
  for (Index i = 1; i < points.rows(); ++i) count += same_row(points, order[i - 1], order[i]) ? 0.0 : 1.0;
  return count;
}

/// The lag in the depths or times `levels` that should count as a unit of distance between the sites, if a row is to
/// have near rows in both. Stations that are visited daily get the ratio of a day to their spacing, and scattered rows
/// get the ratio of the two widths. The sites spread in so many `directions`. It is 1 unless the rows vary in both.
[[nodiscard]] inline double balanced_stretch(MatrixView sites, double directions, MatrixView levels) {
  if (!(longest_side(sites) > 0.0 && longest_side(levels) > 0.0)) return 1.0;
  const auto n = static_cast<double>(sites.rows());
  const double places = count_distinct(sites);
  // The rows are thought of as a lattice with so many steps through the levels, and so many along each side in space.
  const double steps = std::min(count_distinct(levels), std::max(n / places, std::pow(n, 1.0 / (directions + 1.0))));
  const double steps_in_space = std::pow(std::min(places, n / steps), 1.0 / directions);
  return (longest_side(levels) / steps) / (longest_side(sites) / steps_in_space);
}

}  // namespace spatialfit::detail
