/// These functions write numbers and columns as people read them, in no locale. A missing value is "NA".
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/data/words.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

/// Aligns the decimal points. The largest value gets `digits` significant digits, and the smallest nearly as many.
/// Where that would be too wide, all are in scientific notation.
[[nodiscard]] std::vector<std::string> format_numbers(VectorView values, int digits);
[[nodiscard]] std::string format_number(double value, int digits);
/// Writes a number to `digits` significant digits with its trailing zeros, unless it is a whole number.
[[nodiscard]] std::string format_significant(double value, int digits);
/// Writes a log-likelihood or an information criterion. Only differences matter, so a large one keeps two decimals.
[[nodiscard]] std::string format_criterion(double value, int digits);
/// Writes up to four significant digits, down to "< 2.2e-16".
[[nodiscard]] std::string format_p_value(double p, int digits);

/// Returns "***" below 0.001, "**" below 0.01, "*" below 0.05 and "." below 0.1.
[[nodiscard]] std::string_view significance_stars(double p);

struct TextColumn {
  std::vector<std::string> cells{};  ///< The heading comes first.
  bool right_aligned = false;
};

[[nodiscard]] TextColumn text_column(std::string heading, std::vector<std::string> cells, bool right_aligned);

/// Returns printable cells, with numbers to the right. A column named p_value holds p-values.
[[nodiscard]] std::vector<TextColumn> format_columns(const Table& table, int digits);

/// Pads the cells of each column to one width on screen, of at least `least`.
void pad_columns(std::vector<TextColumn>& columns, Index least = 0);

/// Returns a line for each row: `start`, the cells with `gap` between them, and `end`.
[[nodiscard]] std::vector<std::string> join_rows(const std::vector<TextColumn>& columns, std::string_view start,
                                                 std::string_view gap, std::string_view end);

/// Sets the columns side by side as plain text.
[[nodiscard]] std::string lay_out_text(std::vector<TextColumn> columns);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/text_layout.ipp>
#endif
