/// A square table has a line for each unit and a column for each unit, with ids in both margins, in one or in none.
/// Stata's text form is one with the ids at the left, below a line that holds their number.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/io/detail/weights/named_links.hpp>
#include <spatialfit/io/detail/weights/table_layout.hpp>

namespace spatialfit::detail::weights_files {

/// Says whether the table has as many lines as columns, but for a margin.
inline bool is_square(const TableLayout& layout) { return std::abs(layout.records - layout.width) <= 1; }

/// Says whether the names only count their places, as 1, 2, 3 or 0, 1, 2 or V1, V2, V3 do.
inline bool only_counts(const Words& names) {
  const auto number = [](std::string_view name) {
    return parse_integer(name.substr(name.find_last_not_of("0123456789") + 1)).value_or(-1);
  };
  const auto stem = [](std::string_view name) { return name.substr(0, name.find_last_not_of("0123456789") + 1); };
  for (Index k = 0; k < std::ssize(names); ++k) {
    if (stem(names[k]) != stem(names[0]) || number(names[k]) - k != number(names[0])) return false;
  }
  return !names.empty() && (number(names[0]) == 0 || number(names[0]) == 1);
}

/// Returns the row that each column belongs to, or none. R puts an X before a column's name that starts with a digit,
/// and dots in place of its blanks.
inline std::vector<Index> rows_of_columns(const Words& left, const Words& top) {
  std::vector<std::string> rows(left.begin(), left.end());
  if (std::vector<Index> places = places_among(rows, top); !places.empty()) return places;
  std::vector<std::string> columns;
  columns.reserve(top.size());
  for (const std::string_view name : top) {
    columns.push_back(fold_name(name.size() > 1 && name[0] == 'X' && is_digit(name[1]) ? name.substr(1) : name));
  }
  for (std::string& name : rows) name = fold_name(name);
  return places_among(rows, {columns.begin(), columns.end()});
}

class SquareTableReader {
 public:
  SquareTableReader(WordLines& lines, const TableLayout& layout, const Request& request)
      : lines_{lines}, layout_{layout}, request_{request} {
    const bool short_header = std::ssize(layout.head) + 1 == layout.width && layout.records == layout.width;
    const bool both = short_header || (layout.records == layout.width && has_corner());
    has_left_ = both || layout.records < layout.width;
    has_top_ = both || layout.records > layout.width;
    size_ = layout.records - (has_top_ ? 1 : 0);
    if (has_top_) top_.assign(layout.head.begin() + (both && !short_header ? 1 : 0), layout.head.end());
    if (has_top_) top_.resize(size_);
    if (both && !short_header) key_ = layout.head[0];
  }

  [[nodiscard]] Neighbours read() {
    if (const std::optional<Index> declared = parse_integer(layout_.caption); declared && *declared != size_) {
      lines_.fail_at(0, {"the first line declares ", *declared, " units, but the table has ", size_});
    }
    if (!has_top_ && has_corner() && is_id(layout_.head[1])) {
      lines_.fail_at(0, {"the header names ", layout_.width - 1, " units, but a line of them is lost"});
    }
    for (layout_.restart(lines_, has_top_); has_left_ && lines_.next();) left_.push_back(lines_.words()[0]);
    const std::vector<Index> row_of_column = match_margins();
    const std::vector<std::string> ids = unit_ids();
    LinkList links{lines_};
    layout_.restart(lines_, has_top_);
    for (Index row = 0; lines_.next(); ++row) {
      const Words& words = lines_.words();
      const Index first = has_left_ ? 1 : 0;
      if (std::ssize(words) < first + size_) {
        lines_.fail({"the line has ", std::ssize(words) - first, " values, but the table has ", size_, " columns"});
      }
      const std::string id = ids.empty() ? message(row + 1) : ids[row];
      for (Index column = 0; column < size_; ++column) {
        const std::string_view word = words[first + column];
        const Index to = row_of_column[column];
        if (word.empty() || (to == row && csv::spells_missing(word, true))) continue;
        add_link(lines_, links, {row, to, links.value(word)}, id, request_);
      }
    }
    return with_ids(links.finish(size_, ids), ids);
  }

 private:
  /// Below a header, the cell beside the corner is an id. Without one, it is on the diagonal.
  static bool is_id(std::string_view cell) {
    return !csv::spells_missing(cell, true) && csv::parse_decimal(cell, ',') != 0.0 && parse_number(cell) != 0.0;
  }

  /// The corner is no number. A bare matrix may start so too, but then its whole diagonal is empty, and its first line
  /// is no list of distinct ids.
  [[nodiscard]] bool has_corner() const {
    if (layout_.width < 2 || is_number(layout_.head[0]) || width_of(layout_.head) < layout_.width) return false;
    const bool empty_diagonal = csv::spells_missing(layout_.head[0], true) && layout_.second.size() > 1 &&
                                csv::spells_missing(layout_.second[1], true);
    IdIndex seen{layout_.width};
    for (Index k = 1; empty_diagonal && k < layout_.width; ++k) {
      const std::string_view name = layout_.head[k];
      const double number = parse_number(name).value_or(nan);
      if (name.empty() || (is_number(name) && number != std::floor(number)) || seen.add(name)) return false;
    }
    return true;
  }

  /// Columns follow their names, unless one of the margins only counts.
  [[nodiscard]] std::vector<Index> match_margins() {
    if (!has_left_ || !has_top_) return all_indices(size_);
    if (std::vector<Index> rows = rows_of_columns(left_, top_); !rows.empty()) return rows;
    if (only_counts(top_)) return all_indices(size_);
    if (!only_counts(left_)) {
      lines_.fail_at(0, {"the ids along the top, from ", quote(top_[0]), ", are not those down the side, from ",
                         quote(left_[0]), "; each unit must be named once in both margins"});
    }
    left_.clear();
    return all_indices(size_);
  }

  /// Names such as V1 and V2 along the top are no ids, unless the data have them.
  [[nodiscard]] std::vector<std::string> unit_ids() const {
    const Words& names = left_.empty() ? top_ : left_;
    if (names.empty()) return {};
    const Table& data = request_.data;
    const bool in_data = data.has_ids() && !places_among(data.ids(), names).empty();
    const bool made_up = data.has_ids() ? data.rows() == size_ : left_.empty() && !is_number(names[0]);
    if (only_counts(names) && made_up && !in_data) return {};
    std::vector<std::string> ids(names.begin(), names.end());
    const auto has_r_prefix = [](std::string_view id) { return id.starts_with('X') && parse_integer(id.substr(1)); };
    if (left_.empty() && !in_data && std::all_of(names.begin(), names.end(), has_r_prefix)) {
      for (std::string& id : ids) id.erase(0, 1);
    }
    return ids;
  }

  [[nodiscard]] Neighbours with_ids(const Neighbours& graph, const std::vector<std::string>& ids) const {
    if (ids.empty()) return graph;
    const Table& data = request_.data;
    const bool is_key = data.has(key_) && !places_among(data.labels(key_), {ids.begin(), ids.end()}).empty();
    try {
      return graph.with_ids(ids, is_key ? std::string{key_} : "");
    } catch (const InvalidArgument&) {
      lines_.fail_at(0, {"the table has ", layout_.records, " lines of ", layout_.width, " cells, but its margin has ",
                         "empty or repeated ids; a line or a column may be lost"});
    }
  }

  WordLines& lines_;
  const TableLayout& layout_;
  const Request& request_;
  bool has_left_ = false;
  bool has_top_ = false;
  Index size_ = 0;
  Words left_;
  Words top_;
  std::string_view key_;
};

}  // namespace spatialfit::detail::weights_files
