/// These functions trim UTF-8 strings, compare names forgivingly, and read and write numbers in no locale.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Removes the first character from non-empty `text` and returns its code point. A byte that
/// starts no valid UTF-8 sequence is removed alone, and gives nothing.
std::optional<char32_t> take_code_point(std::string_view& text);
void append_utf8(std::string& text, char32_t code_point);

/// Says whether the bytes start with the byte-order mark of UTF-16 or of little-endian UTF-32.
[[nodiscard]] constexpr bool has_wide_mark(std::string_view bytes) {
  return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
}

/// Removes the byte-order mark of UTF-8, if the text starts with one.
inline void drop_byte_order_mark(std::string& text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
}

/// Leaves out the white space at either end, no-break and zero-width spaces included.
[[nodiscard]] std::string_view trim(std::string_view text);
/// Puts the letters A to Z in lower case.
[[nodiscard]] std::string lower_case(std::string_view text);
/// Fits a user's text for a message: in single quotes, on one line, and cut short if it is long.
[[nodiscard]] std::string quote(std::string_view text);

/// Words a count with its noun: "1 row", "2 rows".
[[nodiscard]] std::string counted(Index count, std::string_view noun);

/// Strips a name of letter case, accents, spaces, dots, hyphens and underscores.
[[nodiscard]] std::string fold_name(std::string_view name);
/// Returns the positions of the names that equal `name` or, if none does, that fold to the same.
[[nodiscard]] std::vector<Index> find_name(std::string_view name, const std::vector<std::string>& names);
/// Words a hint for a name that was not found: "did you mean 'x'?" if one of `names` is close, else a list.
[[nodiscard]] std::string name_hint(std::string_view name, const std::vector<std::string>& names);

/// Reads the whole of `text` as a number with a decimal point, correctly rounded. It takes a leading + or Unicode
/// minus, and "inf" and "nan", so check the result where it must be finite.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);
/// Reads the whole of `text` as an integer that fits an Index.
[[nodiscard]] std::optional<Index> parse_integer(std::string_view text);
/// Writes the fewest digits that read back exactly. Whole numbers below 2^53 get no exponent.
[[nodiscard]] std::string exact_text(double value);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/strings.ipp>
#endif
