#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>
#include <spatialfit/io/detail/csv_grid.hpp>
#include <spatialfit/io/detail/text.hpp>

namespace spatialfit {
namespace detail::csv {

/// Returns a cell's text without its quotes and its guard against spreadsheets, and with no-break spaces made plain.
inline std::string cell_text(Cell cell) {
  std::string_view inner = content(cell);
  if (inner.starts_with('\'') && needs_guard(inner)) inner.remove_prefix(1);
  std::string text;
  while (!inner.empty()) {
    const bool no_break_space = inner.starts_with("\xC2\xA0");
    text += no_break_space ? ' ' : inner.front();
    inner.remove_prefix(no_break_space || (is_quoted(cell) && inner.starts_with("\"\"")) ? 2 : 1);
  }
  return text;
}

/// A double holds every whole number of this many digits.
inline constexpr std::size_t exact_digits = 15;

inline Message decimal_marks() { return Message{mention("'.'", "", "."), " or ", mention("','", "", ",")}; }

/// A reading is a column read with one decimal mark.
struct Reading {
  Eigen::VectorXd numbers;
  Index failed_row = -1;  ///< This row is the first that holds no number.

  [[nodiscard]] bool succeeded() const { return failed_row < 0; }
};

/// Gives the columns of a grid their types.
class Reader {
 public:
  Reader(const Grid& grid, const CsvOptions& options, std::string_view source)
      : grid_{grid}, options_{options}, source_{source}, names_{read_names()}, is_text_(grid.cols()) {
    const auto unquoted = [](Cell cell) { return !cell.empty() && !is_quoted(cell); };
    quotes_mark_text_ = std::any_of(grid.header.begin(), grid.header.end(), unquoted) ||
                        std::any_of(grid.cells.begin(), grid.cells.end(), unquoted);
    for (const std::string& entry : options.missing) add_missing(entry);
    Table header;
    for (const std::string& name : names_) header.add(name, Eigen::VectorXd{});
    header.set_source(std::string{source});
    for (const std::string& name : options.text) is_text_[header.position(name)] = true;
  }

  Table read() {
    std::vector<Reading> with_point(grid_.cols());
    std::vector<Reading> with_comma(grid_.cols());
    for (Index j = 0; j < grid_.cols(); ++j) {
      if (is_text_[j]) continue;
      with_point[j] = read_numbers(j, options_.decimal.value_or('.'));
      with_comma[j] = options_.decimal ? with_point[j] : read_numbers(j, ',');
      shows_point_ = shows_point_ || (with_point[j].succeeded() && !with_comma[j].succeeded());
      shows_comma_ = shows_comma_ || (with_comma[j].succeeded() && !with_point[j].succeeded());
    }
    Table table;
    for (const std::string& warning : warnings_) table.add_warning(warning);
    if (grid_.notes_line > 0) {
      table.add_warning(message(source_, ": the text from line ", grid_.notes_line, " on was left out as notes"));
    }
    for (Index j = 0; j < grid_.cols(); ++j) {
      if (content(grid_.header[j]).empty() && all_rows([&](Index i) { return content(grid_.at(i, j)).empty(); }))
        continue;
      table.add(names_[j],
                is_text_[j] ? Column{labels(j)} : typed(j, std::move(with_point[j]), std::move(with_comma[j])));
    }
    return table.set_source(std::string{source_}, grid_.lines);
  }

 private:
  template <std::predicate<Index> Test>
  [[nodiscard]] bool all_rows(Test test) const {
    for (Index i = 0; i < grid_.rows(); ++i) {
      if (!test(i)) return false;
    }
    return true;
  }

  /// A column without a name, such as R's row names, is called after its position: column1.
  [[nodiscard]] std::vector<std::string> read_names() const {
    std::vector<std::string> names;
    NameIndex taken;
    for (const Cell cell : grid_.header) {
      names.push_back(cell_text(cell));
      if (names.back().empty() || taken.add(names.back())) continue;
      throw FileError(message(source_, ", line ", grid_.header_line, ": the column name ", quote(names.back()),
                              " is repeated; rename one of the columns"));
    }
    for (std::size_t j = 0; j < names.size(); ++j) {
      if (!names[j].empty()) continue;
      for (names[j] = message("column", j + 1); taken.contains(names[j]);) names[j] += '_';
    }
    return names;
  }

  /// An entry with commas is a list, unless a cell is spelt so or it is one number in a file with decimal commas.
  void add_missing(const std::string& entry) {
    std::vector<std::string> spellings = with_items(entry);
    bool in_cell = false;
    bool decimal_commas = options_.decimal == ',';
    for (std::size_t k = 0; spellings.size() > 1 && k < grid_.cells.size() && !in_cell; ++k) {
      const std::string_view text = content(grid_.cells[k]);
      in_cell = text == entry;
      decimal_commas = decimal_commas || (!options_.decimal && text.find(',') != text.npos && parse_decimal(text, ','));
    }
    if (spellings.size() > 1 && (in_cell || (decimal_commas && parse_decimal(entry, ',')))) {
      spellings.resize(1);
      if (!in_cell) {
        warnings_.push_back(message(source_, ": the missing value ", quote(entry), " was taken as one number, which ",
                                    "no cell spells; if it is two codes, give them one at a time"));
      }
    }
    for (const std::string& spelling : spellings) {
      missing_.push_back(spelling);
      if (const std::optional<double> code = parse_number(spelling)) missing_codes_.push_back(*code);
    }
  }

  [[nodiscard]] bool is_listed_missing(std::string_view text) const {
    return std::find(missing_.begin(), missing_.end(), text) != missing_.end();
  }

  [[nodiscard]] Reading read_numbers(Index j, char mark) const {
    Eigen::VectorXd numbers(grid_.rows());
    bool any_number = false;
    Index first_word = -1;  // That word is missing among numbers, but a label among labels.
    for (Index i = 0; i < grid_.rows(); ++i) {
      const Cell cell = grid_.at(i, j);
      const std::string_view text = content(cell);
      const bool missing = spells_missing(text, true) || is_listed_missing(text);
      const std::optional<double> value = missing ? nan : parse_decimal(text, mark);
      if (!value) return {{}, i};
      numbers[i] =
          std::find(missing_codes_.begin(), missing_codes_.end(), *value) == missing_codes_.end() ? *value : nan;
      any_number = any_number || !missing;
      if (missing && first_word < 0 && !is_missing_label(cell)) first_word = i;
    }
    return {std::move(numbers), any_number ? -1 : first_word};
  }

  /// A quoted "NA" is a label, such as Namibia, unless the file quotes everything.
  [[nodiscard]] bool is_missing_label(Cell cell) const {
    const std::string_view text = content(cell);
    return text.empty() || is_listed_missing(text) ||
           (spells_missing(text, false) && !(quotes_mark_text_ && is_quoted(cell)));
  }

  [[nodiscard]] std::vector<std::string> labels(Index j) const {
    std::vector<std::string> all(grid_.rows());
    for (Index i = 0; i < grid_.rows(); ++i) {
      const Cell cell = grid_.at(i, j);
      if (is_text_[j] ? !is_listed_missing(content(cell)) : !is_missing_label(cell)) all[i] = cell_text(cell);
    }
    return all;
  }

  [[nodiscard]] std::string describe(Index i, Index j) const {
    return message(source_, ", line ", grid_.lines[i], ": ", quote(content(grid_.at(i, j))), " in column ",
                   quote(names_[j]));
  }

  [[nodiscard]] Column typed(Index j, Reading point, Reading comma) const {
    if (!point.succeeded() && !comma.succeeded()) return text_column(j, std::max(point.failed_row, comma.failed_row));
    if (!point.succeeded() || !comma.succeeded())
      return numeric_column(j, std::move(point.succeeded() ? point : comma).numbers);
    for (Index i = 0; i < grid_.rows(); ++i) {
      if (point.numbers[i] == comma.numbers[i] || (std::isnan(point.numbers[i]) && std::isnan(comma.numbers[i])))
        continue;
      const std::optional<char> mark = likely_mark(content(grid_.at(i, j)));
      if (mark) return numeric_column(j, std::move(*mark == '.' ? point : comma).numbers);
      return {labels(j), Message{describe(i, j), " is ambiguous: it may be ", point.numbers[i], " or ",
                                 comma.numbers[i], "; set ", mention("CsvOptions::decimal"), " to ", decimal_marks()}};
    }
    return numeric_column(j, std::move(point.numbers));
  }

  /// Guesses the mark in cells such as 1.234 or 1,234. It is that of the other columns, or else the one that the
  /// cell shows if it is usual beside the separator.
  [[nodiscard]] std::optional<char> likely_mark(std::string_view text) const {
    const bool has_point = text.find('.') != std::string_view::npos;
    if (shows_point_ && !shows_comma_) return '.';
    if (shows_comma_ && !shows_point_) return has_point && grid_.separator == ',' ? std::nullopt : std::optional{','};
    if (grid_.separator == ';') return has_point || shows_point_ ? std::nullopt : std::optional{','};
    return has_point ? std::optional{'.'} : std::nullopt;
  }

  [[nodiscard]] Column text_column(Index j, Index first_text) const {
    std::vector<std::string> all = labels(j);
    if (std::none_of(all.begin(), all.end(), looks_like_number)) return Column{std::move(all)};
    return {std::move(all), Message{describe(first_text, j), " is not a plain number, though the column ",
                                    "seems to hold numbers; correct it, list it in ", mention("CsvOptions::missing"),
                                    ", or put the column in factor() if it holds categories"}};
  }

  /// Keeps the spelling of codes: digits with a leading zero or beyond a double's precision, or numbers quoted as text.
  [[nodiscard]] Column numeric_column(Index j, Eigen::VectorXd numbers) const {
    bool any_code = false;
    const bool all_digits = all_rows([&](Index i) {
      if (std::isnan(numbers[i])) return true;
      const std::string_view text = content(grid_.at(i, j));
      any_code = any_code || text.size() > exact_digits || (text.size() > 1 && text[0] == '0');
      return std::all_of(text.begin(), text.end(), is_digit);
    });
    const auto quoted = [&](Index i) {
      return std::isnan(numbers[i]) ||
             (is_quoted(grid_.at(i, j)) && parse_number(content(grid_.at(i, j))) == numbers[i]);
    };
    if (!(all_digits ? any_code : quotes_mark_text_ && all_rows(quoted))) return Column{std::move(numbers)};
    return Column::codes(std::move(numbers), labels(j));
  }

  const Grid& grid_;
  const CsvOptions& options_;
  std::string_view source_;
  std::vector<std::string> names_;
  std::vector<bool> is_text_;
  std::vector<std::string> missing_;
  std::vector<double> missing_codes_;
  std::vector<std::string> warnings_;
  bool quotes_mark_text_ = false;
  bool shows_point_ = false;  // Some column can be read with a decimal point only.
  bool shows_comma_ = false;
};

inline void check_options(const CsvOptions& options) {
  if (options.skip) check_at_least("read_csv", "CsvOptions::skip", *options.skip, 0);
  if (options.decimal && *options.decimal != '.' && *options.decimal != ',') {
    throw InvalidArgument(Message{"read_csv: ", mention("CsvOptions::decimal"), " must be ", decimal_marks()});
  }
  if (std::string_view{"\"\n\r"}.find(options.separator.value_or(',')) != std::string_view::npos) {
    throw InvalidArgument(Message{"read_csv: ", mention("CsvOptions::separator"), " cannot be a quote or a line end"});
  }
}

inline Table read_text(std::string_view text, const CsvOptions& options, std::string_view source) {
  check_options(options);
  const Grid grid = split(text, options.separator, options.skip, source);
  Table table = Reader{grid, options, source}.read();
  if (!options.id.empty()) table.set_id(options.id);
  return table;
}

/// Guards text against spreadsheets, and quotes it if it could be split or taken for anything but text.
inline std::string written_text(std::string_view text) {
  text = trim(text);
  std::string field = needs_guard(text) && !parse_number(text) ? "'" : "";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  const bool plain = field.find_first_of(",;|\" \t\r\n\x1A") == std::string::npos && !spells_missing(text, true) &&
                     !looks_like_number(text) && !parse_number(text);
  return plain ? field : '"' + field + '"';
}

inline std::string written_cell(const Column& column, Index row) {
  if (column.is_missing(row)) return "NA";
  if (column.is_numeric() && !column.is_codes()) return exact_text(column.numbers()[row]);
  return written_text(column.label(row));
}

}  // namespace detail::csv

SPATIALFIT_INLINE Table read_csv(const std::filesystem::path& path, const CsvOptions& options) {
  const std::string source = detail::path_text(path);
  const std::string text =
      detail::decode_text(detail::read_bytes(path), source);  // The bytes are freed before parsing.
  return detail::csv::read_text(text, options, source);
}

SPATIALFIT_INLINE Table parse_csv(std::string_view bytes, const CsvOptions& options, std::string_view source) {
  return detail::csv::read_text(detail::decode_text(bytes, source), options, source);
}

SPATIALFIT_INLINE std::string detail::csv::written(const Table& table, char separator) {
  std::string text;
  for (Index row = -1; row < table.rows(); ++row) {
    for (Index j = 0; j < table.cols(); ++j) {
      text += row < 0 ? written_text(table.names()[j]) : written_cell(table.column(j), row);
      text += j + 1 < table.cols() ? separator : '\n';
    }
  }
  return text;
}

SPATIALFIT_INLINE std::string to_csv(const Table& table) { return detail::csv::written(table, ','); }

SPATIALFIT_INLINE void write_csv(const std::filesystem::path& path, const Table& table) {
  detail::write_bytes(path, to_csv(table));
}

}  // namespace spatialfit
