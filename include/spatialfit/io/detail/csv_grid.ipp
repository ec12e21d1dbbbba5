#pragma once

#include <algorithm>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>
#include <spatialfit/io/detail/csv_grid.hpp>

namespace spatialfit::detail::csv {

/// The separator and the header are told from this many records, which leaves room for any title.
inline constexpr std::size_t sampled_records = 200;
/// The search for the separator reads at most this many bytes, which bounds its time in a file of long lines.
inline constexpr std::size_t sampled_bytes = std::size_t{1} << 22U;

struct Record {
  Index line = 0;
  std::vector<Cell> cells;

  [[nodiscard]] Index size() const { return std::ssize(cells); }
  /// Counts the cells up to the last that is not empty.
  [[nodiscard]] Index width() const {
    Index count = size();
    while (count > 0 && content(cells[count - 1]).empty()) --count;
    return count;
  }
  [[nodiscard]] Index filled() const {
    return std::count_if(cells.begin(), cells.end(), [](Cell cell) { return !content(cell).empty(); });
  }
  [[nodiscard]] std::string_view first_text() const {
    for (const Cell cell : cells) {
      if (!content(cell).empty()) return content(cell);
    }
    return {};
  }
  [[nodiscard]] Index numbers() const { return std::count_if(cells.begin(), cells.end(), looks_like_number); }
};

/// Returns the length of the quoted text at the start of `text`, or npos if it has no end.
inline std::size_t quoted_size(std::string_view text) {
  std::size_t at = text.find('"', 1);
  while (at != std::string_view::npos && at + 1 < text.size() && text[at + 1] == '"') at = text.find('"', at + 2);
  return at == std::string_view::npos ? at : at + 1;
}

/// It reads the records of RFC 4180, and allows blanks around fields. The separator ' ' means any run of blanks.
class Scanner {
 public:
  Scanner(std::string_view text, char separator, Index line) : rest_{text}, separator_{separator}, line_{line} {}

  /// Reads the next record that is not blank. Returns false at the end of the text or at a fault.
  bool next(Record& record) {
    while (!rest_.empty()) {
      record.line = line_;
      record.cells.clear();
      do {
        record.cells.push_back(take_field());
        if (!fault_.empty()) return false;
      } while (take_separator());
      if (record.width() > 0) return true;
    }
    return false;
  }

  /// Returns the line that comes next.
  [[nodiscard]] Index line() const { return line_; }
  [[nodiscard]] bool has_fault() const { return !fault_.empty(); }

  /// Throws if the scan stopped at a fault.
  void require_no_fault(std::string_view source) const {
    if (!fault_.empty()) throw FileError(message(source, ", line ", line_, ": ", fault_));
  }

 private:
  [[nodiscard]] bool ends_field(char c) const {
    return c == separator_ || c == '\n' || (separator_ == ' ' && c == '\t');
  }

  void skip_blanks() {
    while (rest_.starts_with(' ') || (rest_.starts_with('\t') && separator_ != '\t')) rest_.remove_prefix(1);
  }

  Cell take_field() {
    const auto field_end = [this](std::size_t at) {
      while (at < rest_.size() && !ends_field(rest_[at])) ++at;
      return at;
    };
    skip_blanks();
    std::size_t end = field_end(0);
    Cell cell = trim(rest_.substr(0, end));
    if (is_quoted(cell)) {
      rest_.remove_prefix(cell.data() - rest_.data());
      const std::size_t size = quoted_size(rest_);
      cell = rest_.substr(0, size);
      end = field_end(cell.size());
      if (size == std::string_view::npos) {
        fault_ = "the quoted field " + quote(cell) + " is never closed";
      } else if (!trim(rest_.substr(size, end - size)).empty()) {
        fault_ = "text follows the closing quote in " + quote(rest_.substr(0, end)) + "; double a quote within a field";
      } else {
        line_ += std::count(cell.begin(), cell.end(), '\n');
      }
    }
    rest_.remove_prefix(end);
    return cell;
  }

  /// Returns false at the end of a line.
  bool take_separator() {
    if (separator_ == ' ') skip_blanks();
    const bool more = !rest_.empty() && rest_.front() != '\n';
    if (!rest_.empty() && !(more && separator_ == ' ')) rest_.remove_prefix(1);
    if (!more) ++line_;
    return more;
  }

  std::string_view rest_;
  char separator_;
  Index line_;
  std::string fault_;
};

/// Returns the first records, from which the separator and the header are told.
inline std::vector<Record> sample(std::string_view text, char separator) {
  std::vector<Record> records;
  Scanner scanner{text, separator, 1};
  for (Record record; records.size() < sampled_records && scanner.next(record);) records.push_back(record);
  return records;
}

struct Mode {
  Index value = 0;
  Index count = 0;
};

/// Finds the most frequent measure of two or more, and the larger at a tie.
inline Mode most_frequent(const std::vector<Record>& records, Index (Record::*measure)() const) {
  std::vector<Index> values(records.size());
  for (std::size_t k = 0; k < records.size(); ++k) values[k] = (records[k].*measure)();
  Mode mode;
  for (const Index value : values) {
    const Index count = std::count(values.begin(), values.end(), value);
    if (value >= 2 && (count > mode.count || (count == mode.count && value > mode.value))) mode = {value, count};
  }
  return mode;
}

/// Counts the records above the header. They are titles if they are mostly empty, or shaped unlike the rest.
inline Index count_titles(const std::vector<Record>& records) {
  const Index size = most_frequent(records, &Record::size).value;
  const Index width = most_frequent(records, &Record::width).value;
  bool only_captions = true;
  for (Index k = 0; k < std::ssize(records); ++k) {
    const Record& record = records[k];
    const bool row_names = content(record.cells[0]).empty() && record.width() == 2 && width == 2;
    const bool sparse = 2 * record.filled() <= width && !row_names;
    if (!sparse && (record.size() == size || record.width() == width)) {
      const bool names = record.numbers() == 0 || (only_captions && !looks_like_number(record.cells[0]) &&
                                                   records[0].size() > 1 && record.filled() == width);
      return names ? k : 0;
    }
    only_captions = only_captions && record.filled() == 1;
  }
  return 0;
}

/// Says whether blanks split every line alike, the header excepted, and set numbers apart.
inline bool is_spaced(std::string_view text) {
  const std::vector<Record> words = sample(text, ' ');
  return words.size() > 1 && words[0].size() > 1 && words[1].size() > 1 && words[1].numbers() > 0 &&
         most_frequent(words, &Record::size).count + 1 >= std::ssize(words);
}

/// Says whether each line below the first is one value, so that any comma is a decimal mark.
inline bool is_one_column(std::string_view text) {
  const std::vector<Record> lines = sample(text, '\n');
  return lines.empty() || std::all_of(lines.begin() + 1, lines.end(), [](const Record& line) {
           return line.numbers() == 1 || spells_missing(content(line.cells[0]), true);
         });
}

/// Returns the start of the text with its quoted fields blotted out, whichever separator they follow, since what they
/// hold is no evidence of any.
inline std::string without_quoted_fields(std::string_view text) {
  std::string plain;
  bool field_starts = true;
  while (!text.empty() && plain.size() < sampled_bytes) {
    const bool quoted = field_starts && text.front() == '"';
    plain += quoted ? 'q' : text.front();
    text.remove_prefix(quoted ? std::min(quoted_size(text), text.size()) : 1);
    field_starts = std::string_view{"\t;|,\n "}.find(plain.back()) != std::string_view::npos;
  }
  return plain;
}

/// Returns the separator that gives the most records of one size, or '\n' for a single column. The comma comes last, as
/// it may be a decimal mark.
inline char detect_separator(std::string_view text) {
  const std::string plain = without_quoted_fields(text);
  char best = '\n';
  Index most = 0;
  for (const char candidate : {'\t', ';', '|', ','}) {
    const Index count = most_frequent(sample(plain, candidate), &Record::size).count;
    if (count <= most) continue;
    most = count;
    best = candidate;
  }
  const bool comma_below_only = best == ',' && sample(plain, ',').front().size() == 1;
  if (best != '\n' && !comma_below_only) return best;
  if (is_spaced(text) && count_titles(sample(text, ',')) == 0) return ' ';
  return is_one_column(text) ? '\n' : best;
}

inline void drop_line(std::string_view& text) { text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1); }

/// Returns the separator that a first line such as "sep=;" declares.
inline std::optional<char> declared_separator(std::string_view text) {
  if (text.starts_with('"')) text.remove_prefix(1);
  if (text.size() < 5 || lower_case(text.substr(0, 4)) != "sep=" || text[4] == '"' || text[4] == '\n')
    return std::nullopt;
  const std::size_t end = text.find_first_not_of(std::string{text[4], ' ', '"'}, 5);
  return end == std::string_view::npos || text[end] == '\n' ? std::optional{text[4]} : std::nullopt;
}

/// Says whether a record opens as a footnote does: with a label such as "Source:", or with a mark such as "*".
inline bool is_labelled(const Record& record) {
  const std::string_view text = record.first_text();
  if (text.empty() || looks_like_number(text) || spells_missing(text, true)) return false;
  const std::size_t colon = text.find(':');
  return text.starts_with('*') || text.starts_with("# ") || text.starts_with("\xC2\xA9") ||
         (colon != std::string_view::npos && (colon + 1 == text.size() || text[colon + 1] == ' '));
}

/// Says whether a record may be a line of a note, which is text that does not fill a row as data do.
inline bool may_be_note(const Record& record, const Grid& grid) {
  const std::string_view text = record.first_text();
  if (looks_like_number(text)) return false;
  if (record.filled() == 1) return true;
  const bool ragged = record.size() < grid.cols() || record.width() > grid.cols();
  const bool prose = is_labelled(record) || std::count(text.begin(), text.end(), ' ') >= 2 || grid.separator == ' ';
  return ragged ? prose || record.numbers() == 0 : is_labelled(record) && record.numbers() == 0;
}

/// Says whether this record and all that `rest` holds are notes. The first must have a label, or follow a blank line
/// and be no row with empty cells. So a last row that was cut short, or that lacks its values, is never taken for one.
inline bool starts_notes(const Record& record, bool after_blank, const Scanner& scanner, const Grid& grid) {
  constexpr Index most_notes = 50;  // More lines than these are a second table, or rows that are damaged.
  const bool ragged = record.size() < grid.cols() || record.width() > grid.cols();
  const bool sparse = grid.cols() > 1 && (record.cells.front().empty() || record.cells.back().empty());
  if (grid.rows() == 0 || !(after_blank || ragged || (sparse && record.filled() == 1))) return false;
  const std::string_view text = record.first_text();
  const bool sentence = std::count(text.begin(), text.end(), ' ') >= 2 && grid.cols() > 1;
  if (!may_be_note(record, grid) || !(is_labelled(record) || (after_blank && (ragged || sentence)))) return false;
  Scanner rest = scanner;
  Index count = 1;
  for (Record next; rest.next(next);) {
    if (!may_be_note(next, grid) || ++count > most_notes) return false;
  }
  return !rest.has_fault();
}

inline void read_rows(Scanner& scanner, Grid& grid, std::string_view source) {
  Index next_line = scanner.line();
  for (Record record; scanner.next(record); next_line = scanner.line()) {
    if (starts_notes(record, record.line > next_line, scanner, grid)) {
      grid.notes_line = record.line;
      return;
    }
    const bool row_names = grid.rows() == 0 && record.width() == grid.cols() + 1 && is_quoted(record.cells[0]) &&
                           is_quoted(grid.header[0]) && parse_integer(content(record.cells[0]));
    if (row_names) grid.header.insert(grid.header.begin(), Cell{});  // R's write.table leaves it out.
    if (record.size() < grid.cols() || record.width() > grid.cols()) {
      const bool surplus = record.size() > grid.cols();
      throw FileError(Message{source, ", line ", record.line, ": the row has ",
                              surplus ? record.width() : record.size(), " fields but the header, on line ",
                              grid.header_line, ", has ", grid.cols(), "; ",
                              surplus ? "quote any field that holds the separator" : "give every field, even if empty",
                              ", or set ", mention("CsvOptions::separator"), " or ", mention("CsvOptions::skip")});
    }
    grid.cells.insert(grid.cells.end(), record.cells.begin(), record.cells.begin() + grid.cols());
    grid.lines.push_back(record.line);
  }
  scanner.require_no_fault(source);
}

SPATIALFIT_INLINE std::string_view content(Cell cell) {
  const std::size_t start = cell.starts_with("=\"") ? 2 : is_quoted(cell) ? 1 : 0;
  return start > 0 && cell.size() > start && cell.back() == '"' ? trim(cell.substr(start, cell.size() - start - 1))
                                                                : cell;
}

SPATIALFIT_INLINE Grid split(std::string_view text, std::optional<char> separator, std::optional<Index> skip,
                             std::string_view source) {
  const std::optional<char> declared = declared_separator(text);
  Index line = 1;
  for (; line <= std::max<Index>(skip.value_or(0), declared ? 1 : 0) && !text.empty(); ++line) drop_line(text);
  Grid grid{.separator = separator ? *separator : declared ? *declared : detect_separator(text)};

  Scanner scanner{text, grid.separator, line};
  Record header;
  for (Index k = skip ? 0 : count_titles(sample(text, grid.separator)); k >= 0; --k) {
    if (scanner.next(header)) continue;
    scanner.require_no_fault(source);
    throw FileError(message(source, " is empty; it needs a header row with the names of the columns"));
  }
  if (!skip && header.numbers() == header.filled()) {
    throw FileError(Message{source, ", line ", header.line,
                            ": the header holds only numbers; add a row of column names, or set ",
                            mention("CsvOptions::skip"), " to ", header.line - 1, " if these are the names"});
  }
  grid.header_line = header.line;
  grid.header.assign(header.cells.begin(), header.cells.begin() + header.width());
  const Index lines = std::count(text.begin(), text.end(), '\n');
  grid.cells.reserve(std::min(lines * grid.cols(), std::ssize(text)));
  read_rows(scanner, grid, source);
  return grid;
}

}  // namespace spatialfit::detail::csv
