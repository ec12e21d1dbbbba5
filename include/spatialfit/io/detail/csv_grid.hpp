/// Delimited text is split here into its header and its cells, none of which is yet given a meaning.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail::csv {

/// A cell is a field as it stands in the text: trimmed, but with any quotes.
using Cell = std::string_view;

[[nodiscard]] constexpr bool is_quoted(Cell cell) { return cell.starts_with('"'); }

/// Returns what is inside the quotes, or inside a spreadsheet's ="...", trimmed. Quotes within are still doubled.
[[nodiscard]] std::string_view content(Cell cell);

/// A grid is a rectangle of cells that point into the text.
struct Grid {
  char separator = ',';
  Index header_line = 0;
  std::vector<Cell> header{};
  std::vector<Cell> cells{};   ///< They come row by row.
  std::vector<Index> lines{};  ///< Each row starts on this line.
  Index notes_line = 0;        ///< Notes below the table start on this line, which is 0 if there are none.

  [[nodiscard]] Index rows() const { return std::ssize(lines); }
  [[nodiscard]] Index cols() const { return std::ssize(header); }
  [[nodiscard]] Cell at(Index row, Index column) const { return cells[row * cols() + column]; }
};

/// Splits decoded text, leaving out a title, blank rows and notes below the table. What is not given is detected.
[[nodiscard]] Grid split(std::string_view text, std::optional<char> separator, std::optional<Index> skip,
                         std::string_view source);

}  // namespace spatialfit::detail::csv

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/csv_grid.ipp>
#endif
