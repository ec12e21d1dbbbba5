#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>

namespace spatialfit::detail::csv {

inline constexpr std::string_view unicode_minus = "\xE2\x88\x92";

inline std::size_t count_digits(std::string_view text) {
  return static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
}

/// Returns the thousands separator at the start of `text`, or nothing.
inline std::string_view group_separator(std::string_view text, char mark) {
  for (const std::string_view separator :
       {mark == '.' ? "," : ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99"}) {
    if (text.starts_with(separator)) return separator;
  }
  return {};
}

/// Moves the digits of the whole part to `plain`. Fails unless they are grouped as 1,234,567 or, in India, 12,34,567.
inline bool take_whole_part(std::string_view& text, char mark, std::string& plain) {
  std::size_t digits = count_digits(text);
  const std::string_view separator = group_separator(text.substr(digits), mark);
  if (!separator.empty() && (digits == 0 || digits > 3 || text.front() == '0')) return false;
  for (;;) {
    plain += text.substr(0, digits);
    text.remove_prefix(digits);
    if (separator.empty() || !text.starts_with(separator)) return separator.empty() || digits == 3;
    text.remove_prefix(separator.size());
    digits = count_digits(text);
    if (digits != 3 && (digits != 2 || separator != ",")) return false;
  }
}

SPATIALFIT_INLINE std::optional<double> parse_decimal(std::string_view text, char mark) {
  if (mark == '.' || text.find('.') == std::string_view::npos) {
    if (const std::optional<double> value = parse_number(text)) return value;
  }
  const std::size_t start = text.find_first_of("0123456789.,");
  if (start == std::string_view::npos) return std::nullopt;
  std::string plain{text.substr(0, start)};  // This is the sign.
  text.remove_prefix(start);
  if (!take_whole_part(text, mark, plain) || (mark == ',' && text.starts_with('.'))) return std::nullopt;
  if (text.starts_with(mark)) {
    plain += '.';
    text.remove_prefix(1);
  }
  if (const std::size_t at = text.find(unicode_minus); at != std::string_view::npos) {  // It is the exponent's.
    plain.append(text.substr(0, at)).push_back('-');
    text.remove_prefix(at + unicode_minus.size());
  }
  plain += text;
  return parse_number(plain);
}

SPATIALFIT_INLINE bool looks_like_number(std::string_view text) {
  constexpr std::u32string_view ornaments = U" \u00A0\u2009\u202F.,'\u2019$\u20AC\u00A3\u00A5%()*";
  constexpr std::u32string_view signs = U"+-\u2212\u2013";
  bool digits = false;
  bool exponent = false;
  for (char32_t last = U' '; !text.empty();) {
    const char32_t c = take_code_point(text).value_or(U'?');
    if (c >= U'0' && c <= U'9') {
      digits = true;
    } else if (c == U'e' || c == U'E') {
      if (!digits || exponent || text.empty()) return false;
      exponent = true;
    } else if (signs.find(c) != std::u32string_view::npos) {
      if (digits && last != U'e' && last != U'E' && !text.empty()) return false;  // It is a range or a date.
    } else if (ornaments.find(c) == std::u32string_view::npos) {
      return false;
    }
    last = c;
  }
  return digits;
}

SPATIALFIT_INLINE bool spells_missing(std::string_view text, bool among_numbers) {
  constexpr std::array<std::string_view, 12> anywhere{"",    "NA",   "N/A",  "n/a",  "#N/A", "NaN",
                                                      "nan", "NULL", "null", "<NA>", ".",    "\\N"};
  constexpr std::array<std::string_view, 13> with_numbers{
      "na", "n/a", "n.a.", "#na", "nan", "null", "missing", "-", "--", "?", "..", "\xE2\x80\x93", "\xE2\x80\x94"};
  constexpr std::size_t longest = std::string_view{"missing"}.size();
  if (!text.empty() && (is_digit(text.back()) || text.size() > longest)) return false;
  if (std::find(anywhere.begin(), anywhere.end(), text) != anywhere.end()) return true;
  return among_numbers && (text == "None" ||
                           std::find(with_numbers.begin(), with_numbers.end(), lower_case(text)) != with_numbers.end());
}

SPATIALFIT_INLINE std::vector<std::string> with_items(std::string_view list) {
  std::vector<std::string> items{std::string{list}};
  if (list.find(',') == std::string_view::npos) return items;
  for (std::size_t start = 0, end = 0; start < list.size(); start = end + 1) {
    end = std::min(list.size(), list.find(',', start));
    items.emplace_back(trim(list.substr(start, end - start)));
  }
  return items;
}

SPATIALFIT_INLINE bool needs_guard(std::string_view text) {
  text = trim(text.substr(std::min(text.size(), text.find_first_not_of('\''))));
  return !text.empty() && std::string_view{"=+-@"}.find(text.front()) != std::string_view::npos;
}

}  // namespace spatialfit::detail::csv
