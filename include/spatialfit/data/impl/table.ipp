#pragma once

#include <unordered_map>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit {
namespace detail {

inline Column index_column(const std::vector<Index>& values) {
  Eigen::VectorXd numbers(std::ssize(values));
  for (Index i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<double>(values[i]);
  return Column{std::move(numbers)};
}

}  // namespace detail

SPATIALFIT_INLINE std::vector<Index> Table::matches(std::string_view name) const {
  const Index exact = positions_.find(name);
  return exact != detail::NameIndex::absent ? std::vector<Index>{exact} : detail::find_name(name, names_);
}

SPATIALFIT_INLINE bool Table::has(std::string_view name) const { return matches(name).size() == 1; }

SPATIALFIT_INLINE Index Table::position(std::string_view name) const {
  using detail::message, detail::quote;
  const std::vector<Index> found = matches(name);
  if (found.size() == 1) return found.front();
  const std::string start = message(file_.empty() ? "the table" : file_, " has no column ", quote(name), "; ");
  if (found.empty()) throw InvalidArgument(start + detail::name_hint(name, names_));
  throw InvalidArgument(message(start, "it could mean ", quote(names_[found[0]]), " or ", quote(names_[found[1]]),
                                ", so spell it exactly"));
}

SPATIALFIT_INLINE const Column& Table::column(std::string_view name) const { return columns_[position(name)]; }

SPATIALFIT_INLINE const Column& Table::column(Index position) const {
  if (position < 0 || position >= cols()) {
    throw InvalidArgument(detail::message("Table::column: there is no column ", position, " among ", cols()));
  }
  return columns_[position];
}

SPATIALFIT_INLINE const Eigen::VectorXd& Table::numbers(std::string_view name) const& {
  const Column& cells = column(name);
  if (cells.type() != ColumnType::Text) return cells.numbers();
  std::string text = detail::message("column ", detail::quote(name), " holds text where numbers are needed");
  for (Index row = 0; row < rows(); ++row) {
    if (cells.is_missing(row)) continue;
    text += detail::message(", such as ", detail::quote(cells.label(row)), " in ", describe_row(row));
    break;
  }
  throw InvalidArgument(text);
}

SPATIALFIT_INLINE std::vector<std::string> Table::labels(std::string_view name) const { return column(name).labels(); }

SPATIALFIT_INLINE Table& Table::add(std::string name, Column column) {
  if (name.empty()) throw InvalidArgument("Table::add: a column needs a name");
  if (cols() > 0) detail::check_same_rows("Table::add", detail::quote(name), column.size(), "the table", rows());
  if (!positions_.add(name)) {
    throw InvalidArgument(
        detail::message("Table::add: there is already a column ", detail::quote(name), "; use replace() to change it"));
  }
  names_.push_back(std::move(name));
  columns_.push_back(std::move(column));
  return *this;
}

SPATIALFIT_INLINE Table& Table::add(std::string name, VectorRef numbers) {
  return add(std::move(name), Column{detail::view(numbers).copy()});
}

SPATIALFIT_INLINE Table& Table::add(std::string name, const std::vector<double>& numbers) {
  return add(std::move(name), Column{detail::VectorView{numbers.data(), std::ssize(numbers)}.copy()});
}

SPATIALFIT_INLINE Table& Table::add(std::string name, std::vector<std::string> labels) {
  return add(std::move(name), Column{std::move(labels)});
}

SPATIALFIT_INLINE Table& Table::replace(std::string_view name, Column column) {
  const Index j = position(name);
  detail::check_same_rows("Table::replace", detail::quote(name), column.size(), "the table", rows());
  Table changed = *this;
  changed.columns_[j] = std::move(column);
  if (id_ == j) changed.set_id(name);
  return *this = std::move(changed);
}

SPATIALFIT_INLINE Table Table::select(const std::vector<Index>& rows) const {
  Table chosen = *this;
  for (Column& cells : chosen.columns_) cells = cells.select(rows);
  if (lines_) chosen.lines_ = lines_->select(rows);
  chosen.original_rows_ = original_rows_ && cols() > 0 ? original_rows_->select(rows) : detail::index_column(rows);
  return chosen;
}

SPATIALFIT_INLINE Table Table::filter(const std::function<bool(Index)>& keep) const {
  std::vector<Index> kept;
  for (Index row = 0; row < rows(); ++row) {
    if (keep(row)) kept.push_back(row);
  }
  return select(kept);
}

SPATIALFIT_INLINE std::vector<Index> Table::source_rows() const {
  std::vector<Index> numbers(original_rows_ ? original_rows_->size() : rows());
  for (Index row = 0; row < std::ssize(numbers); ++row) {
    numbers[row] = original_rows_ ? static_cast<Index>(original_rows_->numbers()[row]) : row;
  }
  return numbers;
}

SPATIALFIT_INLINE Table& Table::set_id(std::string_view name) {
  using detail::message, detail::quote;
  const std::vector<std::string> all = labels(name);
  std::unordered_map<std::string_view, Index> row_of(all.size());
  for (Index row = 0; row < rows(); ++row) {
    if (all[row].empty()) {
      throw InvalidArgument(message("the id in column ", quote(name), " is missing in ", describe_row(row)));
    }
    if (const auto [first, is_new] = row_of.try_emplace(all[row], row); !is_new) {
      throw InvalidArgument(message("the id ", quote(all[row]), " in column ", quote(name), " is repeated, in ",
                                    describe_row(first->second), " and ", describe_row(row),
                                    "; choose a column that differs in every row"));
    }
  }
  id_ = position(name);
  return *this;
}

SPATIALFIT_INLINE Table& Table::add_warning(std::string warning) {
  warnings_.push_back(std::move(warning));
  return *this;
}

SPATIALFIT_INLINE std::string Table::id_name() const { return id_ ? names_[*id_] : std::string{}; }

SPATIALFIT_INLINE std::vector<std::string> Table::ids() const {
  return id_ ? columns_[*id_].labels() : std::vector<std::string>{};
}

SPATIALFIT_INLINE Table& Table::set_source(std::string file, const std::vector<Index>& lines) {
  if (!lines.empty()) detail::check_same_rows("Table::set_source", "lines", std::ssize(lines), "the table", rows());
  lines_ = lines.empty() ? std::nullopt : std::optional{detail::index_column(lines)};
  file_ = std::move(file);
  return *this;
}

SPATIALFIT_INLINE std::string Table::describe_row(Index row) const {
  using detail::message;
  if (row < 0 || row >= rows()) return message("row ", row);
  std::string notes;
  if (id_) notes += ", id " + columns_[*id_].label(row);
  if (lines_) {
    notes += message(", line ", lines_->label(row), " of ", file_);
  } else if (original_rows_ && row < original_rows_->size() && original_rows_->label(row) != message(row)) {
    notes += message(", row ", original_rows_->label(row), " before selection");
  }
  return notes.empty() ? message("row ", row) : message("row ", row, " (", notes.substr(2), ')');
}

}  // namespace spatialfit
