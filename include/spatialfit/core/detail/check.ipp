#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/check.hpp>

namespace spatialfit::detail {

[[noreturn]] inline void reject_value(std::string_view where, std::string_view name, double value,
                                      std::string_view rule) {
  const bool is_option = name.find(' ') == std::string_view::npos;  // Other names are descriptions.
  throw InvalidArgument(
      Message{where, ": ", is_option ? mention(name) : Message{name}, " is ", value, "; it must be ", rule});
}

SPATIALFIT_INLINE void check_finite(std::string_view where, std::string_view name, double value) {
  if (!std::isfinite(value)) reject_value(where, name, value, "finite");
}

SPATIALFIT_INLINE void check_positive(std::string_view where, std::string_view name, double value) {
  if (!(value > 0.0 && std::isfinite(value))) reject_value(where, name, value, "positive and finite");
}

SPATIALFIT_INLINE void check_non_negative(std::string_view where, std::string_view name, double value) {
  if (!(value >= 0.0 && std::isfinite(value))) reject_value(where, name, value, "finite and not negative");
}

SPATIALFIT_INLINE void check_at_least(std::string_view where, std::string_view name, Index value, Index least) {
  if (value < least) reject_value(where, name, static_cast<double>(value), message("at least ", least));
}

SPATIALFIT_INLINE void check_within(std::string_view where, std::string_view name, double value, Interval allowed) {
  if (!allowed.contains(value))
    reject_value(where, name, value, message("from ", allowed.lower, " to ", allowed.upper));
}

SPATIALFIT_INLINE void check_level(std::string_view where, std::string_view name, double value) {
  if (!(value > 0.0 && value < 1.0)) reject_value(where, name, value, "strictly between 0 and 1");
}

SPATIALFIT_INLINE void check_all_finite(std::string_view where, std::string_view name, MatrixRef values) {
  for (Index j = 0; j < values.cols() && values.rows() > 0; ++j) {
    const Eigen::Map<const Eigen::VectorXd> column{values.data() + j * values.outerStride(), values.rows()};
    if (std::isfinite(column.sum())) continue;  // One vectorised pass clears nearly every column.
    for (Index i = 0; i < values.rows(); ++i) {
      if (std::isfinite(values(i, j))) continue;
      const std::string place = values.cols() == 1 ? message('[', i, ']') : message('(', i, ", ", j, ')');
      throw InvalidArgument(message(where, ": ", name, place, " is ",
                                    std::isnan(values(i, j)) ? "missing (nan)" : "infinite",
                                    "; every value must be finite"));
    }
  }
}

SPATIALFIT_INLINE void check_same_rows(std::string_view where, std::string_view name, Index rows,
                                       std::string_view other, Index other_rows) {
  if (rows != other_rows) {
    throw InvalidArgument(message(where, ": ", name, " has ", rows, " rows but ", other, " has ", other_rows));
  }
}

SPATIALFIT_INLINE void check_dense_fits(std::string_view where, Index rows, Index columns, int copies,
                                        std::string_view remedy) {
  constexpr double mebibyte = 1024.0 * 1024.0;
  const double bytes = 8.0 * static_cast<double>(rows) * static_cast<double>(columns) * copies;
  if (bytes < 16 * mebibyte) return;  // So little is not worth a system call.
  if (const double limit = std::min(dense_byte_limit, usable_memory()); bytes > limit) {
    throw LimitExceeded(message(where, ": dense work on ", rows, " x ", columns, " matrices needs ",
                                std::ceil(bytes / mebibyte), " MiB of memory, over the limit of ",
                                std::floor(limit / mebibyte), " MiB; ", remedy));
  }
}

}  // namespace spatialfit::detail
