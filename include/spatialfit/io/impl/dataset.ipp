#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/io/dataset.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {
namespace detail {

inline bool holds_numbers(const Table& table, VectorView wanted) {
  for (Index j = 0; j < table.cols(); ++j) {
    if (!table.column(j).is_numeric()) continue;
    const Eigen::VectorXd& numbers = table.column(j).numbers();
    Index row = 0;
    while (row < wanted.size() && (numbers[row] == wanted[row] || std::isnan(wanted[row]))) ++row;
    if (row == wanted.size()) return true;
  }
  return false;
}

}  // namespace detail

SPATIALFIT_INLINE const Features& Dataset::features() const& {
  if (!features_) throw InvalidArgument("the data are a plain table, without polygons or points");
  return *features_;
}

SPATIALFIT_INLINE Dataset Dataset::select(const std::vector<Index>& rows) const {
  return features_ ? Dataset{features_->select(rows), grid_} : Dataset{table_.select(rows)};
}

SPATIALFIT_INLINE Dataset Dataset::with_columns(const Table& columns) const {
  Dataset result = *this;
  for (Index j = 0; j < columns.cols(); ++j) {
    const std::vector<std::string>& taken = result.table().names();
    std::string name = columns.names()[j];
    while (std::find(taken.begin(), taken.end(), name) != taken.end()) name += '_';
    if (result.features_) {
      result.features_->add(name, columns.column(j));
    } else {
      result.table_.add(name, columns.column(j));
    }
  }
  return result;
}

SPATIALFIT_INLINE Table Dataset::to_table() const {
  if (!features_ || features_->has_polygons()) return table();
  const detail::MatrixView points = features_->points();
  if (detail::holds_numbers(table(), points.col(0)) && detail::holds_numbers(table(), points.col(1))) return table();
  return with_columns(Table{}.add("x", points.col(0).copy()).add("y", points.col(1).copy())).table();
}

}  // namespace spatialfit
