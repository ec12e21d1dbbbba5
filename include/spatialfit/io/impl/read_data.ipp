#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/detail/attributes.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>
#include <spatialfit/io/detail/file_kinds.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/io/read_data.hpp>
#include <spatialfit/io/shapefile.hpp>

namespace spatialfit {
namespace detail::reading {

/// These are the values that the caller declares missing in a file whose columns have types of their own.
class MissingValues {
 public:
  explicit MissingValues(const std::vector<std::string>& entries) {
    for (const std::string& entry : entries) {
      for (const std::string& spelling : csv::with_items(entry)) {
        spellings_.push_back(spelling);
        const double code = parse_number(spelling).value_or(nan);
        codes_.push_back(code);
        // A file may hold a code such as -3.4e38 or -999.9 in single precision.
        const bool is_count = std::abs(code) < 1e15 && code == std::trunc(code);
        if (!is_count && std::abs(code) <= largest_float)
          codes_.push_back(static_cast<float>(std::clamp(code, -float_limit, float_limit)));
      }
    }
  }

  [[nodiscard]] bool matches(const Column& column, Index row) const {
    const std::string label = column.is_numeric() && !column.is_codes() ? "" : column.label(row);
    const double number = column.is_numeric() ? column.numbers()[row] : parse_number(label).value_or(nan);
    return std::find(codes_.begin(), codes_.end(), number) != codes_.end() ||
           (!label.empty() && std::find(spellings_.begin(), spellings_.end(), label) != spellings_.end());
  }

 private:
  static constexpr double float_limit = std::numeric_limits<float>::max();
  static constexpr double largest_float = 3.4028235e38;  // Programs print the limit so, which is just above it.

  std::vector<std::string> spellings_;
  std::vector<double> codes_;
};

/// Returns the column without the missing values. It becomes numeric if they were its only text.
inline Column without(const MissingValues& missing, const Column& column, std::string_view name,
                      std::string_view source) {
  bool any = false;
  for (Index row = 0; row < column.size() && !any; ++row) any = missing.matches(column, row);
  if (!any) return column;
  AttributeColumn cells;
  for (Index row = 0; row < column.size(); ++row) {
    const std::string label = missing.matches(column, row) ? "" : column.label(row);
    cells.add(label, column.type() != ColumnType::Text && !column.is_codes() && parse_number(label));
  }
  return cells.finish(name, message(source, ", record "));
}

/// Applies the options to a file whose columns have types of their own.
inline Dataset with_options(const Dataset& data, const DataOptions& options, std::string_view source) {
  if (options.id.empty() && options.missing.empty() && options.text.empty()) return data;
  Table table = data.table();
  const MissingValues missing{options.missing};
  for (Index j = 0; j < table.cols() && !options.missing.empty(); ++j) {
    const std::string name = table.names()[j];
    table.replace(name, without(missing, table.column(j), name, source));
  }
  for (const std::string& name : options.text) table.replace(name, Column{table.labels(name)});
  if (!options.id.empty()) table.set_id(options.id);
  if (!data.has_features()) return table;
  return {data.features().with_table(std::move(table)), data.grid()};
}

/// Says whether text in any encoding opens with a brace and a quote.
inline bool starts_as_json(std::string_view bytes) {
  constexpr std::string_view blanks_and_marks{" \t\r\n\0\xEF\xBB\xBF\xFE\xFF", 10};
  const std::size_t brace = bytes.find_first_not_of(blanks_and_marks);
  if (brace == std::string_view::npos || bytes[brace] != '{') return false;
  const std::size_t next = bytes.find_first_not_of(blanks_and_marks, brace + 1);
  return next != std::string_view::npos && bytes[next] == '"';
}

inline void refuse_option(bool given, std::string_view option, std::string_view source, std::string_view kind) {
  if (given) throw InvalidArgument(Message{mention(option), " means nothing for ", source, ", which is ", kind});
}

inline void refuse_text_options(const DataOptions& options, std::string_view source, std::string_view kind) {
  refuse_option(options.separator.has_value(), "CsvOptions::separator", source, kind);
  refuse_option(options.decimal.has_value(), "CsvOptions::decimal", source, kind);
  refuse_option(options.skip.has_value(), "CsvOptions::skip", source, kind);
}

inline CsvOptions csv_options(const DataOptions& options) {
  return {options.id, options.separator, options.decimal, options.skip, options.missing, options.text};
}

/// A sheet is read as the CSV file that it would be saved as, so its titles, notes and missing values are found alike.
inline Table read_sheet(const SheetText& sheet, const DataOptions& options, std::string_view source) {
  CsvOptions with_commas = csv_options(options);
  with_commas.separator = ',';
  Table table = parse_csv(sheet.csv, with_commas, source);
  for (const std::string& warning : sheet.warnings) table.add_warning(warning);
  return table;
}

}  // namespace detail::reading

SPATIALFIT_INLINE Dataset read_data(const std::filesystem::path& path, const DataOptions& options,
                                    const FormatDriver& driver) {
  using namespace detail::reading;
  const std::string source = detail::path_text(path);
  const std::string extension = detail::extension_of(path);
  std::string bytes = detail::read_start(path);
  const bool is_whole = bytes.empty();  // A pipe can be read only once.
  if (is_whole) bytes = detail::read_bytes(path);
  const detail::FileKind* kind = detail::kind_of(bytes);

  if (kind != nullptr && !kind->is_shapefile()) {
    if (kind->driver.empty()) kind->refuse(source);
    if (is_whole) throw FileError(detail::message(source, " is ", kind->name, ", which cannot be read from a pipe"));
    if (kind->is_workbook()) {
      refuse_option(options.separator.has_value(), "CsvOptions::separator", source, kind->name);
      return read_sheet(driver.read_sheet(path, options.layer), options, source);
    }
    refuse_text_options(options, source, kind->name);
    return with_options(driver.read_layer(path, options.layer), options, source);
  }

  const bool is_json = starts_as_json(bytes);
  const bool is_dbf = detail::starts_as_dbf(bytes);
  const std::string_view name = is_json           ? ".geojson"
                                : is_dbf          ? ".dbf"
                                : kind != nullptr ? ".shp"
                                                  : std::string_view{extension};
  refuse_option(!options.layer.empty(), "DataOptions::layer", source, "a single table");
  if (name != ".shp" && name != ".dbf" && name != ".geojson" && name != ".json") {
    return is_whole ? parse_csv(bytes, csv_options(options), source) : read_csv(path, csv_options(options));
  }
  refuse_text_options(options, source, "not a CSV file");
  if (name == ".shp") return with_options(read_shapefile(path), options, source);
  if (name == ".dbf") return with_options(is_whole ? parse_dbf(bytes, source) : read_dbf(path), options, source);
  return with_options(is_whole ? parse_geojson(bytes, source) : read_geojson(path), options, source);
}

}  // namespace spatialfit
