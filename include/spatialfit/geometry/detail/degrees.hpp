/// Coordinates do not say that they are degrees, nor which of them is the latitude, but their names often do.
#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail::degrees {

enum class Axis { Unknown, Longitude, Latitude };

/// The last of "lon", "lng" and "lat" in a name decides, as in INTPTLON, decimalLatitude or london_lat.
inline Axis named_axis(std::string_view name) {
  const std::string folded = fold_name(name);
  for (std::size_t end = folded.size(); end >= 3; --end) {
    const std::string_view letters = std::string_view{folded}.substr(end - 3, 3);
    if (letters == "lat") return Axis::Latitude;
    if (letters == "lon" || letters == "lng") return Axis::Longitude;
  }
  return Axis::Unknown;
}

/// Of coordinates that are declared to be degrees, the names x, y, east and north tell the axis too.
inline Axis axis_on_sphere(std::string_view name) {
  const std::string folded = fold_name(name);
  if (folded == "x" || folded.starts_with("east")) return Axis::Longitude;
  if (folded == "y" || folded.starts_with("north")) return Axis::Latitude;
  return named_axis(name);
}

/// `what` is the subject of the warning, with its verb.
inline std::string taken_as_plane(std::string_view what) {
  return message(what, " degrees of longitude and latitude, but distances were measured in the plane; ",
                 remedies::sphere(), " (", remedies::kilometres(), ')');
}

/// Returns a warning if the names of the columns contradict the way in which they are used.
inline std::vector<std::string> doubts(const std::vector<std::string>& names, const Eigen::MatrixXd& coordinates,
                                       bool on_sphere) {
  if (names.size() < 2) return {};
  const Axis first = on_sphere ? axis_on_sphere(names[0]) : named_axis(names[0]);
  const Axis second = on_sphere ? axis_on_sphere(names[1]) : named_axis(names[1]);
  if (first == second) return {};
  if (on_sphere) {
    if (first != Axis::Latitude && second != Axis::Longitude) return {};
    return {message("column ", quote(names[0]), " was taken for the longitude and ", quote(names[1]),
                    " for the latitude, though their names say the opposite; give the longitude first")};
  }
  if (first == Axis::Unknown || second == Axis::Unknown) return {};
  const Index latitude = first == Axis::Latitude ? 0 : 1;
  for (Index i = 0; i < coordinates.rows(); ++i) {
    if (std::abs(coordinates(i, latitude)) > 90.0 || std::abs(coordinates(i, 1 - latitude)) > 360.0) return {};
  }
  return {taken_as_plane(message("columns ", quote(names[0]), " and ", quote(names[1]), " seem to be"))};
}

}  // namespace spatialfit::detail::degrees
