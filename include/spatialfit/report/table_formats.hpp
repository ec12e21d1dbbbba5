/// Any Table can be written as plain text, Markdown, LaTeX or JSON; for CSV see io/csv.hpp. Names and labels stay text
/// in each, since what the format would take for markup is escaped.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <iosfwd>
#include <string>

#include <spatialfit/data/table.hpp>
#include <spatialfit/inference/fit_summary.hpp>

namespace spatialfit {

struct FormatOptions {
  int digits = 6;  ///< Numbers get from 1 to 17 significant digits, with their decimal points aligned.
};

[[nodiscard]] std::string to_text(const Table& table, const FormatOptions& options = {});
/// Returns a pipe table, as GitHub and Pandoc read it.
[[nodiscard]] std::string to_markdown(const Table& table, const FormatOptions& options = {});
/// Returns a tabular environment that needs no package.
[[nodiscard]] std::string to_latex(const Table& table, const FormatOptions& options = {});
/// Returns an array with an object for each row. Numbers read back exactly; missing and infinite values are null.
[[nodiscard]] std::string to_json(const Table& table);

/// Prints to_text(table). Like every result that prints, it gets as many digits as the stream's precision.
std::ostream& operator<<(std::ostream& out, const Table& table);

/// A result is Tabular if it can be turned into a table.
template <class Result>
concept Tabular = requires(const Result& result) {
  { result.to_table() } -> std::same_as<Table>;
};

/// A result with no summary of its own prints as its table.
template <Tabular Result>
requires(!Summarisable<Result>) std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.to_table();
}

namespace detail {

/// Returns the stream's precision, within what FormatOptions allows.
[[nodiscard]] int stream_digits(const std::ostream& out);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/table_formats.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
