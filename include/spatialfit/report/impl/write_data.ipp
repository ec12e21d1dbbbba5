#pragma once

#include <string_view>

#include <spatialfit/core/error.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/detail/file_kinds.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/report/table_formats.hpp>
#include <spatialfit/report/write_data.hpp>

namespace spatialfit {
namespace detail::writing {

// Each list has a blank after every extension.
inline constexpr std::string_view need_shapes = ".geojson .shp .zip .fgb .tif .tiff ";
inline constexpr std::string_view need_gdal = ".gpkg .shp .zip .fgb .tif .tiff .dbf .xlsx .ods ";
inline constexpr std::string_view other_formats =
    ".xls .xlsm .xlsb .dta .sav .sas7bdat .rds .rdata .rda .mat .parquet .geoparquet .arrow .feather .nc .h5 .hdf5 "
    ".npy "
    ".kml .kmz .gml .gpx .xml .gdb .sqlite .db .mif .dxf .topojson .geojsonl .jsonl .ndjson .shx .prj .cpg .asc .grd "
    ".img .vrt .gal .gwt .kwt .mtx .swm .svg .png .jpg .jpeg .pdf .html .htm .doc .docx .rtf .yaml .yml "
    ".gz .bz2 .xz .zst .7z .tar ";

inline bool lists(std::string_view list, const std::string& extension) {
  return !extension.empty() && list.find(extension + ' ') != std::string_view::npos;
}

inline std::string text_of(const Dataset& data, const std::string& extension, int digits) {
  if (extension == ".geojson") return to_geojson(data.features());
  const Table table = data.to_table();
  if (extension == ".json") return to_json(table);
  if (extension == ".md" || extension == ".markdown") return to_markdown(table, {digits});
  if (extension == ".tex") return to_latex(table, {digits});
  return csv::written(table, extension == ".tsv" || extension == ".tab" ? '\t' : ',');
}

}  // namespace detail::writing

SPATIALFIT_INLINE void check_data_name(const std::filesystem::path& path, bool has_features,
                                       const FormatDriver& driver) {
  using namespace detail::writing;
  const std::string extension = detail::extension_of(path);
  const std::string name = detail::path_text(path);
  if (lists(need_shapes, extension) && !has_features) {
    throw InvalidArgument(name + " would be a map, but these rows have no shapes or coordinates; end the name in .csv");
  }
  if (driver.writes(extension)) return;
  if (lists(need_gdal, extension))
    static_cast<void>(FormatDriver{}.write(path, {}, {}));  // It throws, and says what to do.
  if (lists(other_formats, extension)) {
    throw InvalidArgument(detail::message(name, " names a format that is not written; end the name in .csv, .tsv, ",
                                          ".geojson, .json, .md or .tex",
                                          driver.writes(".gpkg") ? ", or in .gpkg, .fgb, .shp, .xlsx or .tif" : ""));
  }
}

SPATIALFIT_INLINE std::vector<std::string> write_data(const std::filesystem::path& path, const Dataset& data,
                                                      const WriteOptions& options, const FormatDriver& driver) {
  check_data_name(path, data.has_features(), driver);
  const std::string extension = detail::extension_of(path);
  if (driver.writes(extension)) return driver.write(path, data, options);
  detail::write_bytes(path, detail::writing::text_of(data, extension, options.digits));
  return {};
}

}  // namespace spatialfit
