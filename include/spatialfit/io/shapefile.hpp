/// These functions read ESRI shapefiles of polygons or single points, and the x and y of their Z and M forms.
/// Record i of the .shp belongs to record i of the .dbf; one that is deleted there is dropped with its shape.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string_view>

#include <spatialfit/geometry/features.hpp>

namespace spatialfit {

/// It holds the content of a shapefile's parts. Only the .shp is required.
struct ShapefileBytes {
  std::string_view shp{};
  std::string_view shx{};  ///< If present, its offsets are followed.
  std::string_view dbf{};
  std::string_view prj{};
  std::string_view cpg{};
};

/// Reads the .shp and the parts beside it, whose extensions may be in either case.
/// Throws FileError with the file, the record and the cause.
[[nodiscard]] Features read_shapefile(const std::filesystem::path& path);
/// Reads bytes as read_shapefile() does. `source`, with each part's extension, names them in messages.
[[nodiscard]] Features parse_shapefile(const ShapefileBytes& bytes, std::string_view source = "shapefile");

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/shapefile.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
