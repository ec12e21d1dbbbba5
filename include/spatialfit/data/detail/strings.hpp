/// UTF-8 strings: trimming, forgiving comparison of names, and numbers without regard to locale.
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

/// Without white space at either end, no-break and zero-width spaces included.
[[nodiscard]] std::string_view trim(std::string_view text);
/// With A to Z in lower case.
[[nodiscard]] std::string lower_case(std::string_view text);
/// A user's text for a message: in single quotes, on one line, and cut short if long.
[[nodiscard]] std::string quote(std::string_view text);

/// A name without letter case, accents, spaces, dots, hyphens and underscores.
[[nodiscard]] std::string fold_name(std::string_view name);
/// The positions of the names that equal `name` or, if none does, that fold to the same.
[[nodiscard]] std::vector<Index> find_name(std::string_view name, const std::vector<std::string>& names);
/// For a name that was not found: "did you mean 'x'?" if one of `names` is near, else a list.
[[nodiscard]] std::string name_hint(std::string_view name, const std::vector<std::string>& names);

/// The whole of `text` as a number with a decimal point, correctly rounded. Takes a leading + or
/// Unicode minus, and "inf" and "nan", so check the result where it must be finite.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);
/// The whole of `text` as an integer that fits an Index.
[[nodiscard]] std::optional<Index> parse_integer(std::string_view text);
/// The fewest digits that read back exactly; whole numbers below 2^53 have no exponent.
[[nodiscard]] std::string exact_text(double value);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/strings.ipp>
#endif
