/// These functions read delimited text, as people save it, into a Table, and write it out again.
///
/// The encoding, the line ends, the separator, the decimal mark, a title and footnotes are
/// detected. Where a file can be read in two ways, the error names the option that settles it.
/// Time and memory grow in proportion to the file.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit {

/// These options override what read_csv() would otherwise detect.
struct CsvOptions {
  std::string id{};                    ///< This column identifies the rows; see Table::set_id.
  std::optional<char> separator{};     ///< By default it is a comma, semicolon, tab, bar or blanks.
  std::optional<char> decimal{};       ///< It is '.' or ','. The other may then separate thousands.
  std::optional<Index> skip{};         ///< So many lines stand above the header.
  std::vector<std::string> missing{};  ///< These also spell a missing value, as "-9999" or "-99,-88" may.
  std::vector<std::string> text{};     ///< These columns stay as typed; only "" and `missing` are missing.
};

/// Reads a file with a header row. Throws FileError with the file, the line and the cause.
[[nodiscard]] Table read_csv(const std::filesystem::path& path, const CsvOptions& options = {});
/// Reads the bytes of a file as read_csv() does. `source` names them in messages.
[[nodiscard]] Table parse_csv(std::string_view bytes, const CsvOptions& options = {},
                              std::string_view source = "CSV text");

/// Returns UTF-8 with commas, and NA for a missing value. Numbers read back exactly. Text that a spreadsheet would run
/// as a formula gets a leading apostrophe, which read_csv() takes off again.
[[nodiscard]] std::string to_csv(const Table& table);
/// Writes to_csv(table) to a file.
void write_csv(const std::filesystem::path& path, const Table& table);

namespace detail::csv {

/// Returns what to_csv() does, with a comma or a tab between the fields.
[[nodiscard]] std::string written(const Table& table, char separator);

}  // namespace detail::csv
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/csv.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
