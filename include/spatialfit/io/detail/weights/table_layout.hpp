/// Weights that come as a table have no header to say what they are. This survey finds the table's separator, its
/// titles and its shape, from which a square matrix is told from a list of links.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>
#include <spatialfit/io/detail/word_lines.hpp>

namespace spatialfit::detail::weights_files {

using Words = std::vector<std::string_view>;

inline bool is_number(std::string_view word) { return parse_number(word) || csv::looks_like_number(word); }

/// Counts the words up to the last that is not empty.
inline Index width_of(const Words& words) {
  Index width = std::ssize(words);
  while (width > 0 && words[width - 1].empty()) --width;
  return width;
}

/// Returns the separator of a line, or 0 for blanks. A comma between digits beside blanks is a decimal mark, unless one
/// word has two.
inline char separator_of(std::string_view line) {
  std::string plain;
  bool quoted = false;
  for (const char c : line) {
    quoted = quoted != (c == '"');
    plain += quoted ? 'q' : c;
  }
  for (const char separator : {';', '|', '\t'}) {
    if (plain.find(separator) != std::string::npos) return separator;
  }
  const std::string_view text = trim(plain);
  const bool has_blanks = text.find(' ') != std::string_view::npos;
  bool word_has_comma = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == ' ') word_has_comma = false;
    if (text[at] != ',') continue;
    const bool between_digits = at > 0 && at + 1 < text.size() && is_digit(text[at - 1]) && is_digit(text[at + 1]);
    if (!has_blanks || !between_digits || word_has_comma) return ',';
    word_has_comma = true;
  }
  return '\0';
}

struct TableLayout {
  char separator = '\0';
  Index titles = 0;          ///< So many lines stand above the table.
  std::string_view caption;  ///< The last title is this one word: the number of units, or the name of their ids.
  Words head;                ///< The table's first line may be a header.
  Words second;
  Index records = 0;          ///< The table has so many lines, the first included.
  Index width = 0;            ///< Its widest line has so many cells.
  bool head_recurs = false;   ///< One of the first two cells of the first line is also in those of a later line.
  bool ends_in_zero = false;  ///< The last cell is 0 or empty, as the diagonal of a matrix is.

  explicit TableLayout(WordLines& lines) {
    const Index usual_size = find_separator(lines);
    for (lines.rewind(separator); lines.next(); ++titles) {
      if (!is_title(lines.words(), usual_size)) break;
      caption = width_of(lines.words()) == 1 ? lines.words()[0] : "";
    }
    head = lines.words();
    if (head.empty()) lines.fail_at(0, {"the file holds no weights"});
    do {
      const Words& words = lines.words();
      width = std::max(width, width_of(words));
      ends_in_zero = width_of(words) < width || parse_number(words[width - 1]).value_or(0.0) == 0.0;
      for (std::size_t k = 0; records > 0 && k < std::min<std::size_t>(2, words.size()); ++k) {
        head_recurs = head_recurs || words[k] == head[0] || (head.size() > 1 && words[k] == head[1]);
      }
      if (++records == 2) second = words;
    } while (lines.next());
  }

  /// Makes the next line the first of the table, or the second if the first is a header.
  void restart(WordLines& lines, bool has_header) const {
    lines.rewind(separator);
    for (Index k = 0; k < titles + (has_header ? 1 : 0); ++k) lines.next();
  }

 private:
  /// Takes the separator from a line well below any title, and returns the most cells that it gives thereabouts.
  Index find_separator(WordLines& lines) {
    constexpr std::size_t sampled_lines = 40;
    Words sample;
    for (lines.rewind(); sample.size() < sampled_lines && lines.next();) sample.push_back(lines.text());
    if (sample.empty()) return 0;
    const std::size_t chosen = 3 * sample.size() / 4;
    separator = separator_of(sample[chosen]);
    Index size = 0;
    for (lines.rewind(separator); lines.next() && lines.text().data() <= sample[chosen].data();) {
      if (lines.text().data() >= sample[sample.size() / 2].data()) size = std::max(size, std::ssize(lines.words()));
    }
    return size;
  }

  /// A title is one cell, a comment, or text of another length than the table's lines. R's headers lack one cell.
  static bool is_title(const Words& words, Index usual_size) {
    const Index size = std::ssize(words);
    return width_of(words) == 1 || words[0] == "#" || words[0] == "%" ||
           ((size > usual_size || size + 1 < usual_size) && !is_number(words[width_of(words) - 1]) &&
            std::none_of(words.begin(), words.end(), [](std::string_view word) { return word.empty(); }));
  }
};

}  // namespace spatialfit::detail::weights_files
