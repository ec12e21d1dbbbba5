#pragma once

#include <algorithm>
#include <optional>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/csv_grid.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/detail/word_lines.hpp>

namespace spatialfit::detail {

/// Returns the length in bytes of the separator that starts at text[i], or 0.
inline std::size_t separator_length(std::string_view text, std::size_t i) {
  const auto c = static_cast<unsigned char>(text[i]);
  if (c <= ' ' || c == ';') return 1;
  if (c == ',') return i > 0 && i + 1 < text.size() && is_digit(text[i - 1]) && is_digit(text[i + 1]) ? 0 : 1;
  if (c < 0xC2) return 0;
  std::string_view rest = text.substr(i);
  take_code_point(rest);
  const std::size_t length = text.size() - i - rest.size();
  return trim(text.substr(i, length)).empty() ? length : 0;  // No-break spaces and their like part words too.
}

SPATIALFIT_INLINE WordLines::WordLines(std::string_view bytes, std::string_view source)
    : source_{source}, text_{decode_text(bytes, source)}, rest_{text_} {}

SPATIALFIT_INLINE bool WordLines::next() {
  words_.clear();
  while (words_.empty() && !rest_.empty()) {
    current_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(current_.size() + 1, rest_.size()));
    ++line_;
    separator_ == '\0' ? split() : split_cells();
  }
  return !words_.empty();
}

SPATIALFIT_INLINE void WordLines::rewind(char separator) {
  rest_ = text_;
  line_ = 0;
  separator_ = separator;
}

SPATIALFIT_INLINE void WordLines::split_cells() {
  bool any_text = false;
  for (std::size_t start = 0, end = 0; start <= current_.size(); start = end + 1) {
    for (bool quoted = false; end < start || (end < current_.size() && (quoted || current_[end] != separator_));
         ++end) {
      if (end >= start && current_[end] == '"') quoted = !quoted;
    }
    words_.push_back(csv::content(trim(current_.substr(start, end - start))));
    any_text = any_text || !words_.back().empty();
  }
  if (!any_text) words_.clear();
}

SPATIALFIT_INLINE void WordLines::split() {
  const std::string_view text = trim(current_);
  const bool commas_only =
      text.find(',') != std::string_view::npos && text.find_first_of(" \t;") == std::string_view::npos;
  const auto separator = [&](std::size_t i) { return commas_only && text[i] == ',' ? 1 : separator_length(text, i); };
  for (std::size_t i = 0; i < text.size();) {
    if (const std::size_t length = separator(i); length > 0) {
      i += length;
    } else if (const std::size_t close = text[i] == '"' ? text.find('"', i + 1) : i; close > i && close < text.size()) {
      if (const std::string_view word = trim(text.substr(i + 1, close - i - 1)); !word.empty()) words_.push_back(word);
      i = close + 1;
    } else {
      const std::size_t start = i;
      while (i < text.size() && separator(i) == 0) ++i;
      words_.push_back(text.substr(start, i - start));
    }
  }
}

SPATIALFIT_INLINE Index WordLines::count(std::size_t word, std::string_view what) const {
  if (const std::optional<Index> whole = parse_integer(words_[word]); whole && *whole >= 0) return *whole;
  const double number = parse_number(words_[word]).value_or(nan);  // R writes 100000 as 1e+05.
  if (!(number >= 0.0 && number < 1e15 && number == static_cast<double>(static_cast<Index>(number)))) {
    fail({what, " is ", quote(words_[word]), "; it must be a whole number from 0 to 1e15"});
  }
  return static_cast<Index>(number);
}

}  // namespace spatialfit::detail
