/// This driver lets the library read and write what GIS programs and spreadsheets use, through GDAL 3.1 or later:
///
///     const sf::Dataset tracts = sf::read_data("census.gpkg", {.layer = "tracts"}, sf::Gdal{});
///
/// The umbrella header leaves it out. A program that includes it links GDAL, as the CMake target spatialfit::gdal does.
/// Only local files are opened, each with the one GDAL driver that its content calls for. GDAL prints nothing.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/io/detail/gdal/layer_input.hpp>
#include <spatialfit/io/detail/gdal/layer_output.hpp>
#include <spatialfit/io/detail/gdal/projection.hpp>
#include <spatialfit/io/detail/gdal/raster.hpp>
#include <spatialfit/io/format_driver.hpp>

namespace spatialfit {

/// It reads GeoPackage, FlatGeobuf, zipped shapefiles, Excel and OpenDocument workbooks, and GeoTIFF. It writes all of
/// those but Excel 97, and also shapefiles and DBF tables.
class Gdal final : public FormatDriver {
 public:
  [[nodiscard]] Features reproject(const Features& features, std::string_view crs) const override {
    return detail::gdal::reprojected(features, crs);
  }

  [[nodiscard]] Table sample(const std::filesystem::path& raster, const Features& features,
                             std::string_view name = {}) const override {
    return detail::gdal::RasterReader{raster}.sample(features, name);
  }

  [[nodiscard]] Dataset read_layer(const std::filesystem::path& path, std::string_view layer) const override {
    const std::string_view driver = detail::gdal::driver_for(path);
    if (driver == "ZIP") return detail::gdal::read_zipped_shapefile(path, layer);
    if (driver != "GTiff") return detail::gdal::read_layer(path, layer);
    if (!layer.empty()) throw InvalidArgument(detail::path_text(path) + " is a GeoTIFF, which has no layer to choose");
    return detail::gdal::RasterReader{path}.cells();
  }

  [[nodiscard]] SheetText read_sheet(const std::filesystem::path& path, std::string_view sheet) const override {
    return detail::gdal::read_sheet(path, sheet);
  }

  [[nodiscard]] bool writes(std::string_view extension) const override {
    return is_raster(extension) || !detail::gdal::layer_driver(extension).empty();
  }

  [[nodiscard]] std::vector<std::string> write(const std::filesystem::path& path, const Dataset& data,
                                               const WriteOptions& options) const override {
    if (is_raster(detail::extension_of(path))) return detail::gdal::write_raster(path, data, options.bands);
    return detail::gdal::LayerWriter{path, data}.write(options.layer);
  }

 private:
  static bool is_raster(std::string_view extension) { return extension == ".tif" || extension == ".tiff"; }
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
