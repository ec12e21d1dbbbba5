#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/column.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit {

SPATIALFIT_INLINE void detail::check_rows(const std::vector<Index>& rows, Index size) {
  for (const Index row : rows) {
    if (row < 0 || row >= size) {
      throw InvalidArgument(message("select: there is no row ", row, " among ", size, " rows, which count from 0"));
    }
  }
}

SPATIALFIT_INLINE Column::Column(Eigen::VectorXd numbers) : Column{Data{ColumnType::Numeric, std::move(numbers)}} {}

SPATIALFIT_INLINE Column::Column(std::vector<std::string> labels)
    : Column{Data{ColumnType::Text, {}, std::move(labels)}} {}

SPATIALFIT_INLINE Column::Column(std::vector<std::string> labels, detail::Message problem)
    : Column{Data{ColumnType::Mixed, {}, std::move(labels), std::move(problem)}} {}

SPATIALFIT_INLINE Column Column::codes(Eigen::VectorXd numbers, std::vector<std::string> spelling) {
  detail::check_same_rows("Column::codes", "spelling", std::ssize(spelling), "numbers", numbers.size());
  return Column{Data{ColumnType::Numeric, std::move(numbers), std::move(spelling)}};
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is public.
SPATIALFIT_INLINE Column Column::mixed(std::vector<std::string> labels, std::string problem) {
  return {std::move(labels), detail::Message{problem}};
}

SPATIALFIT_INLINE Index Column::size() const {
  return is_numeric() ? data_->numbers.size() : std::ssize(data_->labels);
}

SPATIALFIT_INLINE bool Column::is_missing(Index row) const {
  if (row < 0 || row >= size()) detail::check_rows({row}, size());
  return is_numeric() ? std::isnan(data_->numbers[row]) : data_->labels[row].empty();
}

SPATIALFIT_INLINE const Eigen::VectorXd& Column::numbers() const {
  if (is_numeric()) return data_->numbers;
  throw problem().empty() ? InvalidArgument("the column holds text, not numbers") : InvalidArgument(data_->problem);
}

SPATIALFIT_INLINE std::string Column::label(Index row) const {
  if (is_missing(row)) return {};
  if (!data_->labels.empty()) return data_->labels[row];
  return detail::exact_text(data_->numbers[row] + 0.0);  // Adding 0 gives -0 the label of 0.
}

SPATIALFIT_INLINE std::vector<std::string> Column::labels() const {
  std::vector<std::string> all(size());
  for (Index row = 0; row < size(); ++row) all[row] = label(row);
  return all;
}

SPATIALFIT_INLINE Column Column::select(const std::vector<Index>& rows) const {
  detail::check_rows(rows, size());
  Data chosen{type(), {}, {}, data_->problem};
  if (is_numeric()) chosen.numbers = detail::view(data_->numbers).gather(rows);
  if (!data_->labels.empty()) {
    chosen.labels.reserve(rows.size());
    for (const Index row : rows) chosen.labels.push_back(data_->labels[row]);
  }
  return Column{std::move(chosen)};
}

}  // namespace spatialfit
