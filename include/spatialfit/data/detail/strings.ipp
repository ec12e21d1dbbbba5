#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/decimal.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace strings {

/// These are the no-break, figure, thin, zero-width, narrow, ideographic and zero-width no-break spaces.
inline constexpr std::array<std::string_view, 7> wide_spaces{
    "\xC2\xA0", "\xE2\x80\x87", "\xE2\x80\x89", "\xE2\x80\x8B", "\xE2\x80\xAF", "\xE3\x80\x80", "\xEF\xBB\xBF"};

constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

inline std::size_t leading_space(std::string_view text) {
  if (text.empty()) return 0;
  if (is_ascii(text.front())) return is_space(text.front()) ? 1 : 0;
  for (const std::string_view space : wide_spaces) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

inline std::size_t trailing_space(std::string_view text) {
  if (text.empty()) return 0;
  if (is_ascii(text.back())) return is_space(text.back()) ? 1 : 0;
  for (const std::string_view space : wide_spaces) {
    if (text.ends_with(space)) return space.size();
  }
  return 0;
}

/// Returns the plain lower-case letter for a Latin one, and the lower-case letter for a Greek or Cyrillic capital.
inline char32_t base_letter(char32_t c) {
  constexpr std::string_view latin =  // U+00C0 to U+017F; '*' has no plain form
      "aaaaaaaceeeeiiiidnooooo*ouuuuy*saaaaaaaceeeeiiiidnooooo*ouuuuy*y"
      "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkklllllll"
      "lllnnnnnnnnnoooooooorrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
  static_assert(latin.size() == 0x180 - 0xC0);
  if (c >= 0xC0 && c < 0x180 && latin[c - 0xC0] != '*') return static_cast<char32_t>(latin[c - 0xC0]);
  const bool capital = (c >= 'A' && c <= 'Z') || (c >= 0x391 && c <= 0x3A9) || (c >= 0x410 && c <= 0x42F);
  return capital ? c + 0x20 : c;
}

/// Counts the insertions, deletions, substitutions and swaps of neighbours that turn the start of `a` into that of `b`.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  constexpr std::size_t compared_bytes = 64;  // This bounds the time that a long name takes.
  a = a.substr(0, compared_bytes);
  b = b.substr(0, compared_bytes);
  std::array<std::size_t, compared_bytes + 1> before{}, last{}, row{};
  for (std::size_t j = 0; j < row.size(); ++j) row[j] = j;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before = last;
    last = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], before[j - 2] + 1);
    }
  }
  return row[b.size()];
}

/// Removes a leading sign and returns -1 for a hyphen, U+2212 or an en dash, and otherwise 1. Returns 0 if a second
/// sign or nothing follows.
inline int take_sign(std::string_view& text) {
  if (!text.empty() && is_digit(text.front())) return 1;
  int sign = 1;
  for (const std::string_view mark : {"-", "+", "\xE2\x88\x92", "\xE2\x80\x93"}) {
    if (!text.starts_with(mark)) continue;
    text.remove_prefix(mark.size());
    sign = mark == "+" ? 1 : -1;
    break;
  }
  return text.empty() || text.front() == '-' || text.front() == '+' ? 0 : sign;
}

}  // namespace strings

SPATIALFIT_INLINE std::optional<char32_t> take_code_point(std::string_view& text) {
  const std::string_view start = text;
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || start.size() < length) return std::nullopt;
  char32_t code = lead & (0x7FU >> length);
  for (const char next : start.substr(1, length - 1)) {
    const auto byte = static_cast<unsigned char>(next);
    if ((byte & 0xC0U) != 0x80) return std::nullopt;
    code = code << 6U | (byte & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  if (overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return std::nullopt;
  text = start.substr(length);
  return code;
}

SPATIALFIT_INLINE void append_utf8(std::string& text, char32_t code_point) {
  const unsigned rest = code_point < 0x80 ? 0 : code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[rest] | code_point >> 6 * rest);
  for (unsigned k = rest; k-- > 0;) text += static_cast<char>(0x80U | (code_point >> 6 * k & 0x3FU));
}

SPATIALFIT_INLINE std::string_view trim(std::string_view text) {
  while (const std::size_t size = strings::leading_space(text)) text.remove_prefix(size);
  while (const std::size_t size = strings::trailing_space(text)) text.remove_suffix(size);
  return text;
}

SPATIALFIT_INLINE std::string lower_case(std::string_view text) {
  std::string lower{text};
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c;
  return lower;
}

SPATIALFIT_INLINE std::string quote(std::string_view text) {
  constexpr std::size_t most_bytes = 60;
  std::string shown = "'";
  while (!text.empty() && shown.size() <= most_bytes) {
    const char32_t c = take_code_point(text).value_or(U'?');
    append_utf8(shown, c < 0x20 || (c >= 0x7F && c < 0xA0) ? U' ' : c);
  }
  return shown + (text.empty() ? "'" : "...'");
}

SPATIALFIT_INLINE std::string counted(Index count, std::string_view noun) {
  return message(count, ' ', noun, count == 1 ? "" : "s");
}

SPATIALFIT_INLINE std::string fold_name(std::string_view name) {
  constexpr std::u32string_view ignored = U" \t\n\u00A0._-`";
  std::string folded;
  for (name = trim(name); !name.empty();) {
    const char32_t c = take_code_point(name).value_or(U'?');
    const bool combining_accent = c >= 0x300 && c < 0x370;
    if (!combining_accent && ignored.find(c) == std::u32string_view::npos) append_utf8(folded, strings::base_letter(c));
  }
  return folded;
}

SPATIALFIT_INLINE std::vector<Index> find_name(std::string_view name, const std::vector<std::string>& names) {
  if (const auto exact = std::find(names.begin(), names.end(), name); exact != names.end()) {
    return {exact - names.begin()};
  }
  const std::string folded = fold_name(name);
  std::vector<Index> found;
  for (Index j = 0; j < std::ssize(names) && !folded.empty(); ++j) {
    if (fold_name(names[j]) == folded) found.push_back(j);
  }
  return found;
}

SPATIALFIT_INLINE std::string name_hint(std::string_view name, const std::vector<std::string>& names) {
  if (names.empty()) return "there are none";
  const std::string folded = fold_name(name);
  // A name is close if two edits for every five letters reach it, or if one is the other cut short.
  std::size_t least = std::max<std::size_t>(folded.size() > 1 ? 1 : 0, 2 * folded.size() / 5) + 1;
  const std::string* nearest = nullptr;
  for (const std::string& candidate : names) {
    const std::string other = fold_name(candidate);
    const bool cut_short =
        std::min(other.size(), folded.size()) >= 3 && (other.starts_with(folded) || folded.starts_with(other));
    const std::size_t distance = cut_short ? 1 : strings::edit_distance(folded, other);
    if (distance >= least) continue;
    least = distance;
    nearest = &candidate;
  }
  if (nearest != nullptr) return message("did you mean ", quote(*nearest), '?');
  constexpr std::size_t most = 20;
  std::string list = "the choices are " + quote(names.front());
  for (std::size_t j = 1; j < std::min(most, names.size()); ++j) list += ", " + quote(names[j]);
  return names.size() > most ? message(list, " and ", names.size() - most, " more") : list;
}

SPATIALFIT_INLINE std::optional<double> parse_number(std::string_view text) {
  const int sign = strings::take_sign(text);
  const std::optional<double> size = sign == 0 ? std::nullopt : read_decimal(text);
  return size && sign < 0 ? -*size : size;
}

SPATIALFIT_INLINE std::optional<Index> parse_integer(std::string_view text) {
  const int sign = strings::take_sign(text);
  Index size = 0;
  const std::from_chars_result read = std::from_chars(text.data(), text.data() + text.size(), size);
  if (sign == 0 || read.ec != std::errc{} || read.ptr != text.data() + text.size()) return std::nullopt;
  return sign * size;
}

SPATIALFIT_INLINE std::string exact_text(double value) {
  if (!std::isfinite(value)) return std::isnan(value) ? "NaN" : value > 0.0 ? "Inf" : "-Inf";
  std::array<char, 32> buffer{};
  char* const end = buffer.data() + buffer.size();
  const bool whole = std::abs(value) < 0x1p53 && value == std::trunc(value);
  return {buffer.data(), whole ? std::to_chars(buffer.data(), end, value, std::chars_format::fixed).ptr
                               : std::to_chars(buffer.data(), end, value).ptr};
}

}  // namespace spatialfit::detail
