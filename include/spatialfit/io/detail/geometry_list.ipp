#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/geometry_list.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE void GeometryList::check_one_kind() const {
  if (has_points_ && has_polygons_) throw InvalidArgument("points and polygons are mixed; save each kind on its own");
}

SPATIALFIT_INLINE void GeometryList::add_empty() {
  polygons_.add({});
  points_.push_back({nan, nan});
}

SPATIALFIT_INLINE void GeometryList::add_point(Vertex point) {
  has_points_ = true;
  check_one_kind();
  add_empty();
  constexpr double no_data = 1e38;  // Shapefiles mark an empty point so.
  if (std::abs(point.x) < no_data && std::abs(point.y) < no_data) points_.back() = point;
}

SPATIALFIT_INLINE void GeometryList::add_polygon(const std::vector<Ring>& rings) {
  has_polygons_ = true;
  check_one_kind();
  polygons_.add(rings);
  points_.push_back({nan, nan});
}

SPATIALFIT_INLINE void GeometryList::add(const GeometryParts& parts) {
  if (!parts.rings.empty()) {
    if (!parts.points.empty() || !parts.other_type.empty()) with_strays_.push_back(size());
    return add_polygon(parts.rings);
  }
  if (!parts.other_type.empty()) {
    throw InvalidArgument(
        message("the geometry type is ", quote(parts.other_type), "; only points and polygons are read"));
  }
  if (parts.points.empty()) return add_empty();
  for (const Vertex& point : parts.points) {
    if (parts.points.size() == 1 || point == parts.points.front()) continue;
    throw InvalidArgument(message("the geometry has ", parts.points.size(), " points, so it is no one site; ",
                                  "give each point a feature of its own, or take their centroid"));
  }
  add_point(parts.points.front());
}

SPATIALFIT_INLINE bool GeometryList::fits_degrees() const {
  const std::span<const Vertex> all = has_polygons_ ? polygons_.vertices() : std::span<const Vertex>{points_};
  constexpr double pole = 90.001;  // Files of the whole globe overshoot it by rounding.
  return std::none_of(all.begin(), all.end(), [](Vertex v) { return std::abs(v.x) > 360.0 || std::abs(v.y) > pole; });
}

SPATIALFIT_INLINE Features GeometryList::finish(Table table, FeatureNotes notes, std::string_view source) {
  std::vector<Index> empty;
  for (Index i = 0; i < size(); ++i) {
    if (polygons_.ring_count(i) == 0 && std::isnan(points_[i].x)) empty.push_back(i);
  }
  if (!empty.empty()) {
    notes.warnings.push_back(message(source, ": ", empty.size(), " of ", size(),
                                     " features have no geometry; the first is in row ", empty.front()));
  }
  if (!with_strays_.empty()) {
    notes.warnings.push_back(message(source, ": lines or points beside the polygons were left out of ",
                                     counted(std::ssize(with_strays_), "feature"), "; the first is in row ",
                                     with_strays_.front()));
  }
  if (!has_points_) return {std::move(table), std::move(polygons_), std::move(notes)};
  Eigen::MatrixXd points(size(), 2);
  for (Index i = 0; i < size(); ++i) {
    points(i, 0) = points_[i].x;
    points(i, 1) = points_[i].y;
  }
  return {std::move(table), points, std::move(notes)};
}

}  // namespace spatialfit::detail
