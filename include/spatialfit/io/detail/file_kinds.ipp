#pragma once

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/path_text.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/bytes.hpp>
#include <spatialfit/io/detail/file_kinds.hpp>

namespace spatialfit::detail {
namespace file_kinds {

using namespace std::string_view_literals;

inline constexpr std::string_view to_geojson = "convert it to GeoJSON with ogr2ogr or a GIS";
inline constexpr std::string_view to_points = "export its cells as CSV with gdal_translate or a GIS";
inline constexpr std::string_view save_sheet = "save the sheet as CSV";
inline constexpr std::string_view export_table = "export the table as CSV";
inline constexpr std::string_view unpack = "unpack it first";

inline constexpr FileKind zip{"PK\x03\x04", "a zip archive", "unpack it, or save the sheet of a workbook as CSV",
                              "ZIP"};
inline constexpr FileKind xlsx{zip.signature, "an Excel workbook", save_sheet, "XLSX"};
inline constexpr FileKind ods{zip.signature, "an OpenDocument workbook", save_sheet, "ODS"};
inline constexpr FileKind stata{"<stata_dta>", "a Stata data set", "save it as CSV with Stata's 'export delimited'"};

inline constexpr FileKind by_signature[] = {
    {"\0\0\x27\x0A"sv, "a shapefile", "read it as one"},
    {"SQLite format 3\0"sv, "a GeoPackage or another SQLite database", to_geojson, "GPKG"},
    {"fgb\x03", "a FlatGeobuf file", to_geojson, "FlatGeobuf"},
    {"\xD0\xCF\x11\xE0", "an Excel 97 workbook", save_sheet, "XLS"},
    {"II*\0"sv, "a GeoTIFF", to_points, "GTiff"},
    {"MM\0*"sv, "a GeoTIFF", to_points, "GTiff"},
    {"II+\0"sv, "a GeoTIFF", to_points, "GTiff"},
    {"MM\0+"sv, "a GeoTIFF", to_points, "GTiff"},
    stata,
    {"$FL2@", "an SPSS data set", export_table},
    {"$FL3@", "an SPSS data set", export_table},
    {"\0\0\0\0\0\0\0\0\0\0\0\0\xC2\xEA\x81\x60"sv, "a SAS data set", export_table},
    {"RDX2\n", "an R workspace", export_table},
    {"RDX3\n", "an R workspace", export_table},
    {"X\n\0\0\0"sv, "an R object (.rds)", export_table},
    {"MATLAB 5.0 MAT", "a MATLAB file", export_table},
    {"MATLAB 7.3 MAT", "a MATLAB file", export_table},
    {"PAR1\x15", "a Parquet file", "export it as CSV or GeoJSON"},
    {"ARROW1\0"sv, "an Arrow file", "export it as CSV or GeoJSON"},
    {"\x89HDF", "an HDF5 or netCDF file", "export it as CSV or GeoTIFF"},
    {"CDF\x01", "a netCDF file", "export it as CSV or GeoTIFF"},
    {"CDF\x02", "a netCDF file", "export it as CSV or GeoTIFF"},
    {"<?xml ", "an XML file, such as KML or GML", to_geojson},
    {"%PDF-", "a PDF document", export_table},
    {"\x1F\x8B", "compressed with gzip", "unpack it first, or export it as CSV if R saved it"},
    {"BZh91AY", "compressed with bzip2", unpack},
    {"\xFD\x37zXZ", "compressed with xz", unpack},
    {"7z\xBC\xAF", "a 7-Zip archive", unpack},
};

/// A workbook is a zip archive whose first member has one of a few names.
inline const FileKind& zip_kind(std::string_view bytes) {
  constexpr std::size_t name_offset = 30;
  const std::string_view member = bytes.size() > name_offset ? bytes.substr(name_offset) : "";
  for (const std::string_view start : {"[Content_Types]", "_rels/", "docProps/", "xl/"}) {
    if (member.starts_with(start)) return xlsx;
  }
  return member.starts_with("mimetype") ? ods : zip;
}

/// Up to Stata 12, a file starts with its release, its byte order, a 1 and a 0.
inline bool is_old_stata(std::string_view bytes) {
  return bytes.size() >= 4 && bytes[0] >= 102 && bytes[0] <= 115 && (bytes[1] == 1 || bytes[1] == 2) && bytes[2] == 1 &&
         bytes[3] == 0;
}

}  // namespace file_kinds

SPATIALFIT_INLINE const FileKind* kind_of(std::string_view bytes) {
  if (bytes.starts_with(file_kinds::zip.signature)) return &file_kinds::zip_kind(bytes);
  for (const FileKind& kind : file_kinds::by_signature) {
    if (bytes.starts_with(kind.signature)) return &kind;
  }
  return file_kinds::is_old_stata(bytes) ? &file_kinds::stata : nullptr;
}

SPATIALFIT_INLINE void FileKind::refuse(std::string_view source) const {
  if (driver.empty()) throw FileError(message(source, " is ", name, ", not a text table; ", remedy));
  throw FileError(Message{source, " is ", name, ", which is read through GDAL; ", remedy, ", or ",
                          mention("give read_data() the driver of <spatialfit/io/gdal.hpp>", "driver")});
}

// The version is followed by the date of the last change, and the first field has a type that is a capital letter.
SPATIALFIT_INLINE bool starts_as_dbf(std::string_view bytes) {
  constexpr std::string_view versions = "\x03\x30\x31\x83\x8B\xF5";
  constexpr std::size_t first_type = 43;
  return bytes.size() > first_type && versions.find(bytes[0]) != std::string_view::npos &&
         count_at<1>(bytes, 2) <= 12 && count_at<1>(bytes, 3) <= 31 && bytes[first_type - 1] == '\0' &&
         bytes[first_type] >= 'A' && bytes[first_type] <= 'Z';
}

SPATIALFIT_INLINE std::string extension_of(const std::filesystem::path& path) {
  return lower_case(path_text(path.extension()));
}

}  // namespace spatialfit::detail
