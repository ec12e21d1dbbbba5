/// Coordinate systems pass between the library's text and GDAL here, and points are moved from one to another. The
/// first coordinate is always the easting or the longitude, whatever order the system's authority gives its axes.
#pragma once

#include <cmath>
#include <numbers>
#include <string>
#include <string_view>
#include <vector>

#include <ogr_srs_api.h>

#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/io/detail/gdal/session.hpp>
#include <spatialfit/io/format_driver.hpp>

namespace spatialfit::detail::gdal {

using System = Owned<OGRSpatialReferenceH, OSRRelease>;

/// Takes a normal form, and returns null for "". Each form has its own parser, so no text is taken for a file's name or
/// an address.
inline System system_of(std::string text) {
  if (text.empty()) return nullptr;
  System system{OSRNewSpatialReference(nullptr)};
  char* wkt = text.data();
  const OGRErr failure = crs::is_code(text)  ? OSRSetFromUserInput(system.get(), text.c_str())
                         : crs::is_wkt(text) ? OSRImportFromWkt(system.get(), &wkt)
                                             : OSRImportFromProj4(system.get(), text.c_str());
  if (failure != OGRERR_NONE) throw InvalidArgument("GDAL does not know the coordinate system " + crs::name(text));
  OSRSetAxisMappingStrategy(system.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return system;
}

/// Returns the normal form of a system, which may be null, and whether it has degrees.
inline FeatureNotes notes_of(OGRSpatialReferenceH system) {
  if (system == nullptr) return {};
  const std::string authority = text_of(OSRGetAuthorityName(system, nullptr));
  char* raw = nullptr;
  OSRExportToWkt(system, &raw);
  const Owned<char*, VSIFree> wkt{raw};
  const bool has_code = authority == "EPSG" || authority == "ESRI";
  FeatureNotes notes{.crs = crs::normal_form(has_code ? authority + ':' + text_of(OSRGetAuthorityCode(system, nullptr))
                                                      : text_of(wkt.get()))};
  notes.degrees = !notes.crs.empty() && OSRIsGeographic(system) != 0 &&
                  std::abs(OSRGetAngularUnits(system, nullptr) * 180.0 / std::numbers::pi - 1.0) < 1e-6;
  return notes;
}

class Transformation {
 public:
  /// It moves nothing if either system is unknown, or if both are the same.
  Transformation(const std::string& from, const std::string& to) {
    if (from.empty() || to.empty() || from == to) return;
    const System source = system_of(from);
    const System target = system_of(to);
    if (OSRIsSame(source.get(), target.get()) != 0) return;
    handle_.reset(OCTNewCoordinateTransformation(source.get(), target.get()));
    if (!handle_) throw InvalidArgument(message("GDAL finds no way from ", crs::name(from), " to ", crs::name(to)));
  }

  [[nodiscard]] bool moves() const { return handle_ != nullptr; }

  /// Returns NaN for a point that is missing, or that lies outside the domain of either system.
  [[nodiscard]] Vertex operator()(Vertex point) const {
    if (!moves()) return point;
    const bool moved =
        std::isfinite(point.x + point.y) && OCTTransform(handle_.get(), 1, &point.x, &point.y, nullptr) != 0;
    return moved && std::isfinite(point.x + point.y) ? point : Vertex{nan, nan};
  }

 private:
  Owned<OGRCoordinateTransformationH, OCTDestroyCoordinateTransformation> handle_;
};

inline Features reprojected(const Features& features, std::string_view wanted) {
  const std::string from = crs_of(features);
  if (from.empty() || wanted.empty()) return features;
  const std::string to = Features{features}.set_crs(wanted).crs();
  const Session quiet{"cannot reproject"};
  const Transformation transformation{from, to};
  if (!transformation.moves()) return Features{features}.set_crs(to);
  FeatureNotes notes{notes_of(system_of(to).get()).degrees, features.warnings(), to};

  const auto moved = [&](Vertex point, Index row) {
    const Vertex result = transformation(point);
    if (!std::isnan(result.x) || std::isnan(point.x + point.y)) return result;
    throw InvalidArgument(message("the point (", point.x, ", ", point.y, ") in ", features.table().describe_row(row),
                                  " cannot be moved from ", crs::name(from), " to ", crs::name(to)));
  };
  if (!features.has_polygons()) {
    Eigen::MatrixXd points = features.points();
    for (Index row = 0; row < features.size(); ++row) {
      const Vertex point = moved({points(row, 0), points(row, 1)}, row);
      points(row, 0) = point.x;
      points(row, 1) = point.y;
    }
    return {features.table(), points, std::move(notes)};
  }
  Polygons polygons;
  for (Index row = 0; row < features.size(); ++row) {
    std::vector<Ring> rings(features.polygons().ring_count(row));
    for (Index k = 0; k < std::ssize(rings); ++k) {
      for (const Vertex& vertex : features.polygons().ring(row, k)) rings[k].push_back(moved(vertex, row));
    }
    polygons.add(rings);
  }
  return {features.table(), std::move(polygons), std::move(notes)};
}

}  // namespace spatialfit::detail::gdal
