#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/weights/detail/id_index.hpp>
#include <spatialfit/weights/join.hpp>

namespace spatialfit {
namespace detail::joining {

/// Returns the cells of these rows, and a missing value where the row is -1.
inline Column cells_at(const Column& column, const std::vector<Index>& rows) {
  if (std::find(rows.begin(), rows.end(), -1) == rows.end()) return column.select(rows);
  const bool has_labels = !column.is_numeric() || column.is_codes();
  Eigen::VectorXd numbers = Eigen::VectorXd::Constant(std::ssize(rows), nan);
  std::vector<std::string> labels(has_labels ? rows.size() : 0);
  for (Index i = 0; i < std::ssize(rows); ++i) {
    if (rows[i] >= 0 && column.is_numeric()) numbers[i] = column.numbers()[rows[i]];
    if (rows[i] >= 0 && has_labels) labels[i] = column.label(rows[i]);
  }
  if (column.type() == ColumnType::Mixed) return Column::mixed(std::move(labels), column.problem());
  if (column.is_codes()) return Column::codes(std::move(numbers), std::move(labels));
  return column.is_numeric() ? Column{std::move(numbers)} : Column{std::move(labels)};
}

/// Counts some ids and shows the first few: "5 shapes (id '4', id '9', id '12' and 2 more)".
inline std::string listed(const std::vector<std::string>& ids, std::string_view noun) {
  constexpr std::size_t most_shown = 3;
  std::string text;
  for (std::size_t k = 0; k < std::min(most_shown, ids.size()); ++k)
    text += message(k > 0 ? ", id " : "id ", quote(ids[k]));
  return message(counted(std::ssize(ids), noun), " (", text,
                 ids.size() > most_shown ? message(" and ", ids.size() - most_shown, " more)") : ")");
}

/// Returns the table's row for each shape, or -1, and warns of what has no partner.
inline std::vector<Index> rows_of_shapes(const Table& shapes, const Table& table, std::vector<std::string>& warnings) {
  const std::vector<std::string> shape_ids = shapes.ids();
  const std::vector<std::string> row_ids = table.ids();
  IdIndex index{shape_ids, "join"};
  std::vector<Index> rows(shape_ids.size(), -1);
  std::vector<std::string> without_shape;
  for (Index row = 0; row < table.rows(); ++row) {
    const Index shape = index.find(row_ids[row]).value_or(-1);
    if (shape < 0) {
      without_shape.push_back(row_ids[row]);
    } else if (const Index other = std::exchange(rows[shape], row); other >= 0) {
      throw InvalidArgument(message(table.describe_row(other), " and ", table.describe_row(row),
                                    " both name the shape with id ", quote(shape_ids[shape])));
    }
  }
  std::vector<std::string> without_row;
  for (std::size_t shape = 0; shape < rows.size(); ++shape) {
    if (rows[shape] < 0) without_row.push_back(shape_ids[shape]);
  }
  if (without_shape.size() == row_ids.size()) {
    throw InvalidArgument(message("column ", quote(table.id_name()), " of ", listed(row_ids, "row"),
                                  " has no id in common with column ", quote(shapes.id_name()), " of ",
                                  listed(shape_ids, "shape"), "; choose columns that hold the same codes"));
  }
  if (!without_shape.empty()) {
    warnings.push_back(message("the join found no shape for ", listed(without_shape, "row"), ", which it left out"));
  }
  if (!without_row.empty()) warnings.push_back(message("the join found no data for ", listed(without_row, "shape")));
  return rows;
}

/// Tells whether two columns differ for a shape that has a row. `rows` is the result of rows_of_shapes().
inline bool differ_where_joined(const Column& a, const Column& b, const std::vector<Index>& rows) {
  const bool numeric = a.is_numeric() && b.is_numeric();
  for (Index i = 0; i < std::ssize(rows); ++i) {
    if (rows[i] >= 0 && a.label(i) != b.label(i) && !(numeric && a.numbers()[i] == b.numbers()[i])) return true;
  }
  return false;
}

inline bool has_exactly(const Table& table, const std::string& name) {
  return std::find(table.names().begin(), table.names().end(), name) != table.names().end();
}

}  // namespace detail::joining

SPATIALFIT_INLINE Features join(const Features& shapes, const Table& table) {
  using detail::message, detail::quote, detail::joining::has_exactly;
  const Table& own = shapes.table();
  if (!own.has_ids() || !table.has_ids()) {
    throw InvalidArgument(
        message("join: the ", own.has_ids() ? "table has" : "shapes have", " no ids; name their column with set_id"));
  }
  std::vector<std::string> warnings;
  const std::vector<Index> rows = detail::joining::rows_of_shapes(own, table, warnings);
  Features result = shapes;
  Table columns = own;
  for (Index j = 0; j < table.cols(); ++j) {
    const std::string& name = table.names()[j];
    if (name == table.id_name() && name == own.id_name()) continue;
    const Column cells = detail::joining::cells_at(table.column(j), rows);
    if (!has_exactly(own, name)) {
      columns.add(name, cells);
      continue;
    }
    if (own.labels(name) != cells.labels()) {
      std::string other = name + "_shapes";
      while (has_exactly(columns, other) || has_exactly(table, other)) other += '_';
      columns.add(other, own.column(name));
      if (name == own.id_name()) columns.set_id(other);
      if (detail::joining::differ_where_joined(own.column(name), cells, rows)) {
        warnings.push_back(message("the table and the shapes differ in their column ", quote(name),
                                   ", so that of the shapes is now ", quote(other)));
      }
    }
    columns.replace(name, cells);
  }
  for (const std::string& warning : table.warnings()) result.add_warning(warning);
  for (const std::string& warning : warnings) result.add_warning(warning);
  return result.with_table(std::move(columns));
}

}  // namespace spatialfit
