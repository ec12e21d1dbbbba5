/// These functions read and write GeoJSON feature collections of polygons, or of points. Each property becomes
/// a column, which is missing where a feature lacks it; so does the features' "id", unless a property has that name.
/// True and false become "TRUE" and "FALSE", and nested values their JSON text. Time and memory grow in proportion to
/// the file.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <string_view>

#include <spatialfit/geometry/features.hpp>

namespace spatialfit {

/// Throws FileError with the file, the line, the column and the cause.
[[nodiscard]] Features read_geojson(const std::filesystem::path& path);
/// Reads the bytes of a file as read_geojson() does. `source` names them in messages.
[[nodiscard]] Features parse_geojson(std::string_view bytes, std::string_view source = "GeoJSON text");

/// Returns a collection whose numbers read back exactly. Nothing is reprojected: any system but WGS 84 is named in a
/// "crs" member, which GDAL and QGIS follow. Missing and infinite values are null.
[[nodiscard]] std::string to_geojson(const Features& features);
/// Writes to_geojson(features) to a file.
void write_geojson(const std::filesystem::path& path, const Features& features);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/geojson.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
