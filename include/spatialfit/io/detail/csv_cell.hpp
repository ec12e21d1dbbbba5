/// The text of one CSV cell means a number, a missing value or a label.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail::csv {

/// Reads a number with the decimal mark '.' or ','. Thousands may be set off by the other mark, a space or an
/// apostrophe, but only in true groups: "1,5" is no number with a decimal point.
[[nodiscard]] std::optional<double> parse_decimal(std::string_view text, char mark);

/// Says whether a person would take the text for a number, even with a currency or percent sign or odd punctuation.
[[nodiscard]] bool looks_like_number(std::string_view text);

/// Says whether the text usually spells a missing value. Some, such as "-" and "None", count only among numbers.
[[nodiscard]] bool spells_missing(std::string_view text, bool among_numbers);

/// Returns the items of a list such as "-9999,-8888", trimmed, with the whole text first.
[[nodiscard]] std::vector<std::string> with_items(std::string_view list);

/// Says whether a spreadsheet would run the text as a formula, once any leading apostrophes are gone. The writer adds
/// one apostrophe to such text, and the reader takes one off.
[[nodiscard]] bool needs_guard(std::string_view text);

}  // namespace spatialfit::detail::csv

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/csv_cell.ipp>
#endif
