#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/attributes.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE void AttributeColumn::add(std::string cell, bool declared_number) {
  if (!cell.empty()) (declared_number ? has_declared_number_ : has_declared_text_) = true;
  cells_.push_back(std::move(cell));
}

SPATIALFIT_INLINE Column AttributeColumn::finish(std::string_view name, std::string_view place,
                                                 const std::vector<Index>& records) {
  Eigen::VectorXd numbers = Eigen::VectorXd::Constant(size(), nan);
  Index number_like = 0;
  Index words = 0;
  Index first_odd = -1;
  for (Index row = 0; row < size(); ++row) {
    const std::string& cell = cells_[row];
    if (csv::spells_missing(cell, true)) continue;
    const double number = parse_number(cell).value_or(nan);
    if (std::isfinite(number)) numbers[row] = number;
    if (!std::isfinite(number) && first_odd < 0) first_odd = row;
    ++(std::isfinite(number) || csv::looks_like_number(cell) ? number_like : words);
  }
  if (first_odd < 0 && (number_like > 0 || !has_declared_text_)) {
    constexpr double exact_up_to = 1e15;  // A longer code may lose digits as a double.
    const bool spelling_matters = has_declared_text_ || view(numbers).largest_abs() > exact_up_to;
    return spelling_matters ? Column::codes(std::move(numbers), std::move(cells_)) : Column{std::move(numbers)};
  }
  if (first_odd < 0 || (!has_declared_number_ && number_like < words)) return Column{std::move(cells_)};
  std::string problem =
      message(place, 1 + (records.empty() ? first_odd : records[first_odd]), ": the column ", quote(name), " holds ",
              quote(cells_[first_odd]), ", which is not a plain finite number; correct it, or use ",
              "factor() if the column holds labels");
  return Column::mixed(std::move(cells_), std::move(problem));
}

SPATIALFIT_INLINE bool is_logical(const Column& column) {
  if (column.type() != ColumnType::Text) return false;
  bool any = false;
  for (Index row = 0; row < column.size(); ++row) {
    if (column.is_missing(row)) continue;
    if (const std::string label = column.label(row); label != "TRUE" && label != "FALSE") return false;
    any = true;
  }
  return any;
}

}  // namespace spatialfit::detail
