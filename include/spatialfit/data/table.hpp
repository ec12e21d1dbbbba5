/// A table has named columns of equal length. Files are read into tables, and results are written from them.
///
/// A name is looked up as spelt and, failing that, without regard to letter case, accents, spaces,
/// dots and underscores, provided that only one column then fits. Rows count from 0.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/column.hpp>
#include <spatialfit/data/detail/name_index.hpp>

namespace spatialfit {

/// A table holds data. Copies share their cells, so a copy costs nothing per row.
class Table {
 public:
  [[nodiscard]] Index rows() const { return columns_.empty() ? 0 : columns_.front().size(); }
  [[nodiscard]] Index cols() const { return static_cast<Index>(columns_.size()); }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// Says whether `name` finds exactly one column.
  [[nodiscard]] bool has(std::string_view name) const;
  /// Returns the position of a column. Throws if there is none, with the nearest name as a hint.
  [[nodiscard]] Index position(std::string_view name) const;
  [[nodiscard]] const Column& column(std::string_view name) const;
  [[nodiscard]] const Column& column(Index position) const;

  /// Returns a numeric column, with NaN for a missing value. Throws if the column holds text.
  [[nodiscard]] const Eigen::VectorXd& numbers(std::string_view name) const&;
  [[nodiscard]] Eigen::VectorXd numbers(std::string_view name) const&& { return numbers(name); }
  /// Returns any column as text, with "" for a missing value. Codes keep their leading zeros.
  [[nodiscard]] std::vector<std::string> labels(std::string_view name) const;

  /// Appends a column. Throws if the name is taken or the length differs from rows().
  Table& add(std::string name, Column column);
  Table& add(std::string name, VectorRef numbers);
  Table& add(std::string name, const std::vector<double>& numbers);
  Table& add(std::string name, std::vector<std::string> labels);
  /// Replaces the cells of an existing column.
  Table& replace(std::string_view name, Column column);

  /// Returns the given rows, in the given order.
  [[nodiscard]] Table select(const std::vector<Index>& rows) const;
  /// Returns the rows for which `keep(row)` is true.
  [[nodiscard]] Table filter(const std::function<bool(Index)>& keep) const;

  /// Returns the number that each row had before any select() or filter().
  [[nodiscard]] std::vector<Index> source_rows() const;

  /// Declares the column that identifies the rows, so that models match them to weights by id.
  /// Throws if an id is missing or repeated.
  Table& set_id(std::string_view name);
  [[nodiscard]] bool has_ids() const { return id_.has_value(); }
  /// Returns the name of the id column, or "" if there is none.
  [[nodiscard]] std::string id_name() const;
  /// Returns the labels of the id column, or nothing if there is none.
  [[nodiscard]] std::vector<std::string> ids() const;

  /// Records the file that the table came from, and the line of each row if it has lines.
  Table& set_source(std::string file, const std::vector<Index>& lines = {});
  /// Names a row as messages do: "row 3 (id 1004, line 5 of columbus.csv)".
  [[nodiscard]] std::string describe_row(Index row) const;

  /// The warnings say what the reader of the file left out, renamed or had to guess.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  Table& add_warning(std::string warning);

 private:
  [[nodiscard]] std::vector<Index> matches(std::string_view name) const;

  std::vector<std::string> names_;
  std::vector<Column> columns_;
  detail::NameIndex positions_;
  std::optional<Index> id_;
  std::string file_;
  std::optional<Column> lines_;
  std::optional<Column> original_rows_;  // select() sets them.
  std::vector<std::string> warnings_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/impl/table.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
