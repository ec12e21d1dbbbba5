/// dBASE tables hold the attributes of shapefiles. Numeric fields of blanks or asterisks are missing, dates become
/// "2024-01-31" and logical values "TRUE" or "FALSE". Text that is not UTF-8 is in the code page that the .cpg beside
/// the file or else its header declares, and in Windows-1252 if neither does.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit {

/// Deleted records are left out. A repeated field name gets a suffix: NAME, NAME_2. Table::warnings() reports both.
/// Throws FileError with the file, the record and the cause.
[[nodiscard]] Table read_dbf(const std::filesystem::path& path);
/// Reads the bytes of a file as read_dbf() does. `source` names them in messages.
[[nodiscard]] Table parse_dbf(std::string_view bytes, std::string_view source = "DBF bytes");

namespace detail {

struct DbfContent {
  Table table;              // It lacks the deleted records.
  Index records = 0;        // This count includes them.
  std::vector<Index> kept;  // Each row comes from this record.
};

/// `cpg` holds the bytes of the .cpg file, if there is one.
[[nodiscard]] DbfContent parse_dbf_content(std::string_view bytes, std::string_view cpg, std::string_view source);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/dbf.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
