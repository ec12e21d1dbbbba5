#pragma once

#include <spatialfit/core/error.hpp>
#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/io/detail/file_kinds.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/format_driver.hpp>

namespace spatialfit {
namespace detail {

[[noreturn]] inline void refuse_without_gdal(const std::filesystem::path& path) {
  const std::string start = read_start(path);
  if (const FileKind* kind = kind_of(start.empty() ? read_bytes(path) : start)) kind->refuse(path_text(path));
  throw FileError(path_text(path) + " is not a GeoTIFF, a workbook or a file of layers");
}

SPATIALFIT_INLINE std::string crs_of(const Features& features) {
  return features.crs().empty() && features.in_degrees() ? std::string{crs::wgs84} : crs::normal_form(features.crs());
}

}  // namespace detail

SPATIALFIT_INLINE Features FormatDriver::reproject(const Features& features, std::string_view crs) const {
  const std::string wanted = detail::crs::normal_form(crs);
  if (wanted.empty() && !crs.empty()) Features{features}.set_crs(crs);  // It throws, and says what a system looks like.
  const std::string doubt = detail::crs::require_alike(detail::crs_of(features), wanted);
  if (doubt.empty()) return features;
  return Features{features}.set_crs(wanted).add_warning(doubt);
}

SPATIALFIT_INLINE Table FormatDriver::sample(const std::filesystem::path& raster, const Features& /*features*/,
                                             std::string_view /*name*/) const {
  detail::refuse_without_gdal(raster);
}

SPATIALFIT_INLINE Dataset FormatDriver::read_layer(const std::filesystem::path& path,
                                                   std::string_view /*layer*/) const {
  detail::refuse_without_gdal(path);
}

SPATIALFIT_INLINE SheetText FormatDriver::read_sheet(const std::filesystem::path& path,
                                                     std::string_view /*sheet*/) const {
  detail::refuse_without_gdal(path);
}

SPATIALFIT_INLINE std::vector<std::string> FormatDriver::write(const std::filesystem::path& path,
                                                               const Dataset& /*data*/,
                                                               const WriteOptions& /*options*/) const {
  throw InvalidArgument(detail::Message{
      detail::path_text(path), " would be written through GDAL; give a name that ends in .geojson or .csv, or ",
      detail::mention("give write_data() the driver of <spatialfit/io/gdal.hpp>", "driver")});
}

}  // namespace spatialfit
