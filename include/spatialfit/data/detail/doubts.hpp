/// Some cells are probably not what they seem: codes for no data among numbers, labels that are one label typed in two
/// ways, and codes made of digits. These checks are narrow, so that sound data pass them in silence.
#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/data/table.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

/// GIS programs write the largest float or double, to three digits or more, where they have no data.
[[nodiscard]] inline bool is_largest_number(double x) {
  return (std::abs(x) >= 3.4e38 && std::abs(x) <= 3.403e38) || (std::abs(x) >= 1.79e308 && std::isfinite(x));
}

/// Says, in one vectorised pass, that no entry is missing, infinite or as large as is_largest_number() needs.
[[nodiscard]] inline bool is_plainly_finite(VectorView x) { return x.squared_norm() < 1e76; }

/// Words the error for a cell that is_largest_number() finds.
[[nodiscard]] Message no_data_error(std::string_view name, double code, std::string_view row);

/// Warns if the least or the greatest value is a usual code for no data, such as -9999, and lies far from the rest or
/// is alone in being negative. A code that `formula` spells is taken to be dealt with. `data` names the rows.
void warn_of_no_data(std::string_view name, VectorView values, const Table& data, std::vector<std::string>& warnings,
                     std::string_view formula = {});

/// Warns if two labels differ only in letter case, in Unicode form, or in the spaces at their ends.
void warn_of_twin_labels(std::string_view name, const std::vector<std::string>& labels, const Table& data,
                         std::vector<std::string>& warnings);

/// Warns if a column that gets one slope was text in its file, and holds three or more codes of digits that have
/// leading zeros or are mostly repeated.
void warn_of_digit_codes(std::string_view name, const Table& data, std::vector<std::string>& warnings);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/doubts.ipp>
#endif
