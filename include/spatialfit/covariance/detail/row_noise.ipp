#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include <spatialfit/core/error.hpp>
#include <spatialfit/covariance/detail/row_noise.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace row_noise {

/// Returns the inverses of a column of precisions, or a column of error variances as it is.
inline Eigen::VectorXd read(std::string_view where, const Table& table, Index rows, const std::string& column,
                            bool is_precision, bool required) {
  if (column.empty()) return {};
  const std::string_view meaning = is_precision ? "precision" : "error variance";
  if (required && table.cols() == 0) {
    throw InvalidArgument(message(where, ": the ", meaning, " names a column of a table; make the design from a ",
                                  "formula and a Table that holds it"));
  }
  Eigen::VectorXd values = Eigen::VectorXd::Constant(rows, is_precision ? 1.0 : 0.0);
  if (!required && !table.has(column)) return values;
  const Column& cells = table.column(column);
  for (Index i = 0; i < rows; ++i) {
    if (!required && cells.is_missing(i)) continue;
    const double given = cells.is_numeric() ? cells.numbers()[i] : table.numbers(column)[i];
    values[i] = is_precision ? 1.0 / given : given;
    if (std::isfinite(given) && std::isfinite(values[i]) && given >= 0.0) continue;
    throw InvalidArgument(message(where, ": the ", meaning, " ", quote(column), " is ",
                                  std::isnan(given) ? "missing" : message(given), " in ", table.describe_row(i),
                                  "; it must be finite and ", is_precision ? "positive" : "at least 0"));
  }
  return values;
}

}  // namespace row_noise

SPATIALFIT_INLINE RowNoise read_row_noise(std::string_view where, const Table& table, Index rows,
                                          const std::string& precision, const std::string& error_variance,
                                          bool required) {
  return {row_noise::read(where, table, rows, precision, true, required),
          row_noise::read(where, table, rows, error_variance, false, required)};
}

}  // namespace spatialfit::detail
