/// Any Table as plain text, Markdown, LaTeX or JSON; for CSV see io/csv.hpp. Names and labels stay text in each: what
/// the format would take for markup is escaped.
#pragma once

#include <concepts>
#include <iosfwd>
#include <string>
#include <string_view>

#include <spatialfit/data/table.hpp>

namespace spatialfit {

struct FormatOptions {
  int digits = 6;  ///< Significant digits, from 1 to 17. A column's decimal points are kept in line.
};

[[nodiscard]] std::string to_text(const Table& table, const FormatOptions& options = {});
/// A pipe table, as GitHub and Pandoc read it.
[[nodiscard]] std::string to_markdown(const Table& table, const FormatOptions& options = {});
/// A tabular environment that needs no package.
[[nodiscard]] std::string to_latex(const Table& table, const FormatOptions& options = {});
/// An array with an object for each row. Numbers read back exactly; missing and infinite values are null.
[[nodiscard]] std::string to_json(const Table& table);

/// to_text(), with as many digits as the stream's precision. So it is for every result that prints.
std::ostream& operator<<(std::ostream& out, const Table& table);

/// A result that is a table.
template <class Result>
concept Tabular = requires(const Result& result) {
  { result.to_table() } -> std::same_as<Table>;
};

/// A result with no summary of its own prints as its table.
template <Tabular Result>
std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.to_table();
}

namespace detail {

/// In quotes, and safe even inside an HTML script element.
[[nodiscard]] std::string json_string(std::string_view text);
[[nodiscard]] std::string json_value(const Column& column, Index row);

/// The stream's precision, within what FormatOptions allows.
[[nodiscard]] int stream_digits(const std::ostream& out);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/table_formats.ipp>
#endif
