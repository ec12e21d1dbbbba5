#pragma once

#include <cmath>
#include <numbers>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geometry/distance.hpp>

namespace spatialfit {
namespace detail {

inline std::pair<double, double> sine_and_cosine_of_degrees(double degrees) {
  int quarters = 0;
  const double radians = std::remquo(degrees, 90.0, &quarters) * (std::numbers::pi / 180.0);
  std::pair result{std::sin(radians), std::cos(radians)};
  for (int turn = 0; turn < (quarters & 3); ++turn) result = {result.second, -result.first};
  return result;
}

SPATIALFIT_INLINE Eigen::Vector3d unit_vector(double longitude, double latitude) {
  const auto [y, x] = sine_and_cosine_of_degrees(longitude);
  const auto [z, width] = sine_and_cosine_of_degrees(latitude);
  return {width * x, width * y, z};
}

SPATIALFIT_INLINE double norm_of_sum(const Eigen::Vector3d& u, double sign, const Eigen::Vector3d& v) {
  return std::sqrt(square(u[0] + sign * v[0]) + square(u[1] + sign * v[1]) + square(u[2] + sign * v[2]));
}

}  // namespace detail

SPATIALFIT_INLINE double great_circle_distance(const Eigen::Vector2d& from, const Eigen::Vector2d& to, Sphere sphere) {
  constexpr std::string_view where = "great_circle_distance";
  detail::check_positive(where, "the radius", sphere.radius);
  const auto direction = [where](const Eigen::Vector2d& point) {
    detail::check_finite(where, "a longitude", point[0]);
    detail::check_within(where, "a latitude", point[1], {-90.0, 90.0});
    return detail::unit_vector(point[0], point[1]);
  };
  const Eigen::Vector3d u = direction(from);
  const Eigen::Vector3d v = direction(to);
  return 2.0 * sphere.radius * std::atan2(detail::norm_of_sum(u, -1.0, v), detail::norm_of_sum(u, 1.0, v));
}

}  // namespace spatialfit
