/// This is the one reader of tables and features. It tells the format by the file's content and, where that leaves a
/// doubt, by its name. It reads CSV, DBF, GeoJSON and shapefiles itself, and leaves other formats to a driver.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/io/dataset.hpp>
#include <spatialfit/io/format_driver.hpp>

namespace spatialfit {

/// An option that means nothing for the file's format is an error.
struct DataOptions {
  std::string id{};                    ///< This column identifies the rows; see Table::set_id.
  std::string layer{};                 ///< It is the name of a layer or a sheet, or its number from 1.
  std::vector<std::string> missing{};  ///< These also spell a missing value, as "-9999" or "-99,-88" may.
  std::vector<std::string> text{};     ///< These columns hold labels, even if they look like numbers.
  std::optional<char> separator{};     ///< It is that of CsvOptions, and serves CSV files.
  std::optional<char> decimal{};       ///< It is that of CsvOptions, and serves CSV files and workbooks.
  std::optional<Index> skip{};         ///< So many lines of a CSV file or a sheet stand above the header.
};

/// Throws FileError with the file, the place and the cause. A raster gives a point at the centre of each cell that has
/// data, and a column for each band.
[[nodiscard]] Dataset read_data(const std::filesystem::path& path, const DataOptions& options = {},
                                const FormatDriver& driver = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/read_data.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
