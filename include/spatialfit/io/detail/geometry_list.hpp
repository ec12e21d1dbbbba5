/// This list collects the geometry of a file's features, which are all polygons or all points, or else empty.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/geometry/features.hpp>

namespace spatialfit::detail {

/// These are the pieces of one feature's geometry, which a collection may hold in any mixture.
struct GeometryParts {
  std::vector<Ring> rings{};
  std::vector<Vertex> points{};
  std::string other_type{};  ///< It names the type of a piece that is neither a polygon nor a point, if there is one.
};

/// The add functions throw InvalidArgument, to which the reader adds the place.
class GeometryList {
 public:
  [[nodiscard]] Index size() const { return std::ssize(points_); }
  void add_empty();
  void add_point(Vertex point);
  void add_polygon(const std::vector<Ring>& rings);
  /// Adds the polygons and leaves out the stray lines and points that repairing them can make. Without polygons, there
  /// may be one point at most.
  void add(const GeometryParts& parts);
  /// Says whether every coordinate could be a longitude and a latitude.
  [[nodiscard]] bool fits_degrees() const;

  /// Adds a warning if some features are empty, or lost stray pieces.
  [[nodiscard]] Features finish(Table table, FeatureNotes notes, std::string_view source);

 private:
  void check_one_kind() const;

  Polygons polygons_;
  std::vector<Vertex> points_;
  bool has_polygons_ = false;
  bool has_points_ = false;
  std::vector<Index> with_strays_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/geometry_list.ipp>
#endif
