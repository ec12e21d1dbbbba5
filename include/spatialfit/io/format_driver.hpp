/// A driver reads and writes the formats for which the library has no code of its own, and moves coordinates from one
/// system to another. read_data(), read_weights() and write_data() take one as their last argument.
///
/// This base class needs no dependency. It names the format, and says what to do. Gdal, in <spatialfit/io/gdal.hpp>,
/// does the work.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/io/dataset.hpp>

namespace spatialfit {

struct WriteOptions {
  std::string layer{};               ///< It names the layer or the sheet. The default is the file's own name.
  std::vector<std::string> bands{};  ///< These columns become the bands of a GeoTIFF. The default is all with numbers.
  int digits = 6;                    ///< Markdown and LaTeX get so many significant digits.
};

/// It holds the cells of one sheet of a workbook.
struct SheetText {
  std::string csv{};
  std::vector<std::string> warnings{};
};

class FormatDriver {
 public:
  FormatDriver() = default;
  FormatDriver(const FormatDriver&) = default;
  FormatDriver& operator=(const FormatDriver&) = default;
  virtual ~FormatDriver() = default;

  /// Returns the features in the coordinate system `crs`, which is usually the crs() of the data that they are to be
  /// predicted from. If either system is unknown, nothing moves. The base class throws if the two systems differ.
  [[nodiscard]] virtual Features reproject(const Features& features, std::string_view crs) const;

  /// Returns a column for each band of a GeoTIFF, with the value of the cell in which each of the features' points()
  /// lies, or NaN. A single band is called `name`, and several `name_1`, `name_2` and so on. Without a name, a band is
  /// called by its description, or else after the file.
  [[nodiscard]] virtual Table sample(const std::filesystem::path& raster, const Features& features,
                                     std::string_view name = {}) const;

  // The library's readers and its writer call the following.

  [[nodiscard]] virtual Dataset read_layer(const std::filesystem::path& path, std::string_view layer) const;
  [[nodiscard]] virtual SheetText read_sheet(const std::filesystem::path& path, std::string_view sheet) const;
  /// Says whether write() can make a file with this extension, which is in lower case and has its dot.
  [[nodiscard]] virtual bool writes(std::string_view /*extension*/) const { return false; }
  /// Returns warnings about what the format could not hold.
  [[nodiscard]] virtual std::vector<std::string> write(const std::filesystem::path& path, const Dataset& data,
                                                       const WriteOptions& options) const;
};

namespace detail {

/// Returns the features' coordinate system, which is WGS 84 if they are known only to be in degrees.
[[nodiscard]] std::string crs_of(const Features& features);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/format_driver.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
