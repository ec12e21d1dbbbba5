/// Distance on a sphere. With unit vectors u and v for the two points, the angle between them is
///     2 atan2(|u - v|, |u + v|),
/// which, unlike the arc cosine and the haversine, is well conditioned from neighbouring points to antipodes.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// Declares coordinates to be longitude and latitude in degrees. Distances are in the unit of the radius.
struct Sphere {
  double radius = 6371.0088;  ///< The default is the mean radius of the Earth in kilometres.

  friend constexpr bool operator==(const Sphere&, const Sphere&) = default;
};

/// Returns the distance along the surface between two points that are given as (longitude, latitude) in degrees.
[[nodiscard]] double great_circle_distance(const Eigen::Vector2d& from, const Eigen::Vector2d& to, Sphere sphere = {});

namespace detail {

/// The result is exact at multiples of 90 degrees, so that a pole, or a meridian written as 180 and as -180, is one
/// place.
[[nodiscard]] Eigen::Vector3d unit_vector(double longitude, double latitude);

/// Returns |u + sign v|.
[[nodiscard]] double norm_of_sum(const Eigen::Vector3d& u, double sign, const Eigen::Vector3d& v);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/impl/distance.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
