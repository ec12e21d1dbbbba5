#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>
#include <spatialfit/report/detail/text_layout.hpp>

namespace spatialfit::detail {
namespace text_layout {

/// Fixed notation serves up to so many whole digits, which a double holds exactly.
inline constexpr int most_whole_digits = 15;
/// Fixed notation may be wider than the significant digits by the length of an exponent.
inline constexpr int exponent_width = 4;
/// The smallest value of a column keeps this many significant digits at least.
inline constexpr int least_digits = 3;

/// `format` may be fixed only within most_whole_digits.
inline std::string with_precision(double value, std::chars_format format, int precision) {
  if (!std::isfinite(value)) return std::isnan(value) ? "NA" : exact_text(value);
  std::array<char, 64> buffer{};
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), value + 0.0, format, precision).ptr};
}

/// An extent gathers values that are rounded to a number of significant digits. It keeps their powers of ten, and
/// counts their digits that are not trailing zeros.
struct Extent {
  int least_exponent = 400;
  int greatest_exponent = -400;
  int significant = 1;
  int decimals = 0;

  void include(double value, int digits) {
    if (!std::isfinite(value) || value == 0.0) return;
    const std::string text = with_precision(std::abs(value), std::chars_format::scientific, digits - 1);
    const std::size_t e = text.find('e');
    const auto exponent = static_cast<int>(parse_integer(text.substr(e + 1)).value_or(0));
    const int needed = std::max(1, static_cast<int>(text.find_last_not_of("0.", e - 1)));
    least_exponent = std::min(least_exponent, exponent);
    greatest_exponent = std::max(greatest_exponent, exponent);
    significant = std::max(significant, needed);
    decimals = std::max(decimals, needed - 1 - exponent);
  }
};

/// Counts columns on a terminal: none for a combining mark, and two for East Asian characters and pictographs.
inline Index display_width(std::string_view text) {
  Index width = 0;
  while (!text.empty()) {
    const char32_t c = take_code_point(text).value_or(U'?');
    const bool wide = (c >= 0x2E80 && c < 0xA4D0) || (c >= 0xAC00 && c < 0xD7A4) || (c >= 0xFF01 && c < 0xFF61) ||
                      (c >= 0x1F300 && c < 0x40000);
    width += c >= 0x300 && c < 0x370 ? 0 : wide ? 2 : 1;
  }
  return width;
}

inline std::vector<std::string> column_cells(const Column& column, std::string_view name, int digits) {
  if (!column.is_numeric() || column.is_codes()) return column.labels();
  if (name != "p_value") return format_numbers(column.numbers(), digits);
  std::vector<std::string> cells(column.size());
  for (Index i = 0; i < column.size(); ++i) cells[i] = format_p_value(column.numbers()[i], digits);
  return cells;
}

}  // namespace text_layout

SPATIALFIT_INLINE std::vector<std::string> format_numbers(VectorView values, int digits) {
  check_within("format", "digits", digits, {1, 17});
  text_layout::Extent extent;
  bool integers = true;
  for (Index i = 0; i < values.size(); ++i) {
    extent.include(values[i], digits);
    integers = integers && (std::isnan(values[i]) || values[i] == std::trunc(values[i]));
  }
  auto format = std::chars_format::scientific;
  int precision = extent.significant - 1;
  for (const int of_smallest : {std::max(digits - 1, 1), std::min(digits, text_layout::least_digits)}) {
    const int wanted = std::max({0, digits - 1 - extent.greatest_exponent, of_smallest - 1 - extent.least_exponent});
    const int decimals = std::min(extent.decimals, wanted);
    const int whole_digits = std::max(extent.greatest_exponent, 0) + 1;
    if (whole_digits > text_layout::most_whole_digits ||
        (whole_digits + decimals > digits + text_layout::exponent_width && !integers))
      continue;
    format = std::chars_format::fixed;
    precision = decimals;
    break;
  }
  std::vector<std::string> cells(values.size());
  for (Index i = 0; i < values.size(); ++i) cells[i] = text_layout::with_precision(values[i], format, precision);
  return cells;
}

SPATIALFIT_INLINE std::string format_number(double value, int digits) {
  return format_numbers({&value, 1}, digits).front();
}

SPATIALFIT_INLINE std::string format_significant(double value, int digits) {
  std::string text = format_number(value, digits);
  if (!std::isfinite(value) || value == std::trunc(value)) return text;
  if (text.find('e') != std::string::npos)
    return text_layout::with_precision(value, std::chars_format::scientific, digits - 1);
  text_layout::Extent extent;
  extent.include(value, digits);
  return text_layout::with_precision(value, std::chars_format::fixed,
                                     std::max(digits - 1 - extent.greatest_exponent, 0));
}

SPATIALFIT_INLINE std::string format_criterion(double value, int digits) {
  const bool large = std::abs(value) >= 1.0 && std::abs(value) < 1e12;
  return format_significant(value,
                            large ? std::max(digits, static_cast<int>(std::log10(std::abs(value))) + 3) : digits);
}

SPATIALFIT_INLINE std::string format_p_value(double p, int digits) {
  if (p >= 0.0 && p < 2.2e-16) return "< 2.2e-16";
  return text_layout::with_precision(p, std::chars_format::general, std::min(digits, 4));
}

SPATIALFIT_INLINE std::string_view significance_stars(double p) {
  return p < 0.001 ? "***" : p < 0.01 ? "**" : p < 0.05 ? "*" : p < 0.1 ? "." : "";
}

SPATIALFIT_INLINE TextColumn text_column(std::string heading, std::vector<std::string> cells, bool right_aligned) {
  cells.insert(cells.begin(), std::move(heading));
  for (std::string& cell : cells) cell = printable(cell);
  return {std::move(cells), right_aligned};
}

SPATIALFIT_INLINE std::vector<TextColumn> format_columns(const Table& table, int digits) {
  std::vector<TextColumn> columns;
  for (Index j = 0; j < table.cols(); ++j) {
    const Column& column = table.column(j);
    std::vector<std::string> cells = text_layout::column_cells(column, table.names()[j], digits);
    Index balance = 0;  // A column of text goes to the right if most of its cells look like numbers.
    for (const std::string& cell : cells) balance += cell.empty() ? 0 : csv::looks_like_number(cell) ? 1 : -1;
    columns.push_back(text_column(table.names()[j], std::move(cells), column.is_numeric() || balance > 0));
  }
  return columns;
}

SPATIALFIT_INLINE void pad_columns(std::vector<TextColumn>& columns, Index least) {
  constexpr Index most = 120;  // One long cell should not widen every row.
  for (TextColumn& column : columns) {
    Index width = least;
    for (const std::string& cell : column.cells)
      width = std::max(width, std::min(most, text_layout::display_width(cell)));
    for (std::string& cell : column.cells) {
      cell.insert(column.right_aligned ? 0 : cell.size(), std::max<Index>(width - text_layout::display_width(cell), 0),
                  ' ');
    }
  }
}

SPATIALFIT_INLINE std::vector<std::string> join_rows(const std::vector<TextColumn>& columns, std::string_view start,
                                                     std::string_view gap, std::string_view end) {
  std::vector<std::string> lines(columns.empty() ? 0 : columns.front().cells.size());
  for (std::size_t i = 0; i < lines.size(); ++i) {
    for (const TextColumn& column : columns)
      lines[i].append(&column == columns.data() ? start : gap).append(column.cells[i]);
    lines[i].erase(lines[i].append(end).find_last_not_of(' ') + 1);
    lines[i] += '\n';
  }
  return lines;
}

SPATIALFIT_INLINE std::string lay_out_text(std::vector<TextColumn> columns) {
  pad_columns(columns);
  std::string text;
  for (const std::string& line : join_rows(columns, "", "  ", "")) text += line;
  return text;
}

}  // namespace spatialfit::detail
