/// This is the one reader and writer of spatial weights. The reader tells the format by the file's content and, where
/// that leaves a doubt, by its name. It reads GAL, GWT, Matrix Market, square tables, lists of links, Stata's text
/// forms, ArcGIS .swm and GeoBUGS. Time and memory grow in proportion to the file.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include <spatialfit/data/table.hpp>
#include <spatialfit/io/format_driver.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

struct WeightsFileOptions {
  /// The weights are for these rows. A list of links does not name its islands, so they are taken from here.
  Table data{};
  /// It says what the values are. GWT files need it, and so does a list with a column of distances.
  std::optional<GwtValues> values{};
  SelfLinks self_links = SelfLinks::Refuse;
  std::string sheet{};  ///< It is the name of a workbook's sheet, or its number from 1.
};

/// Returns the links with any ids that the file gives. Throws FileError with the file, the line and the cause.
[[nodiscard]] Neighbours read_weights(const std::filesystem::path& path, const WeightsFileOptions& options = {},
                                      const FormatDriver& driver = {});
/// Reads the bytes of a file as read_weights() does. `source` stands for its name.
[[nodiscard]] Neighbours parse_weights(std::string_view bytes, const WeightsFileOptions& options = {},
                                       std::string_view source = "weights text");

/// Writes GAL, GWT or Matrix Market, as the name asks by ending in .gal, .gwt or .mtx. Any other name is an error.
void write_weights(const std::filesystem::path& path, const Neighbours& neighbours);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/weights_files.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
