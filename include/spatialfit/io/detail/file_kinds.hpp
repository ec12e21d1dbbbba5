/// A file that is not plain text is recognised by its first bytes, whatever its name.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace spatialfit::detail {

struct FileKind {
  std::string_view signature;  ///< The file starts with these bytes.
  std::string_view name;       ///< A message calls it so, with its article.
  std::string_view remedy;     ///< This advice gives a file that the library reads on its own.
  std::string_view driver{};   ///< GDAL reads it with this driver, if it does.

  [[nodiscard]] bool is_workbook() const { return driver == "XLSX" || driver == "XLS" || driver == "ODS"; }
  [[nodiscard]] bool is_shapefile() const { return name == "a shapefile"; }

  /// Throws a FileError that names the format and says what to do.
  [[noreturn]] void refuse(std::string_view source) const;
};

/// Returns the kind of a file from its first bytes, or null if it may be text.
[[nodiscard]] const FileKind* kind_of(std::string_view bytes);

/// Says whether the first bytes are those of a dBASE table.
[[nodiscard]] bool starts_as_dbf(std::string_view bytes);

/// Returns the extension in lower case, with its dot.
[[nodiscard]] std::string extension_of(const std::filesystem::path& path);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/file_kinds.ipp>
#endif
