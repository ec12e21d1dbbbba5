#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/model/copied_rows.hpp>

namespace spatialfit::detail {
namespace copied_rows {

/// The warning names this many copies, which is enough to find the cause.
inline constexpr Index most_named = 5;

/// Sorts the rows at one site by any depth and time, then by partition and response.
inline void sort_visits(std::span<Index> visits, const CovarianceRows& rows, VectorView y) {
  sort_indices(visits, [&](Index a, Index b) {
    for (Index c = 0; c < rows.dimension(); ++c) {
      if (rows.coordinates(a, c) != rows.coordinates(b, c)) return rows.coordinates(a, c) < rows.coordinates(b, c);
    }
    return rows.part(a) != rows.part(b) ? rows.part(a) < rows.part(b) : y[a] < y[b];
  });
}

/// Returns "" if there are no copies that matter. If the fit ended `at_floor`, every copy does.
inline std::string describe_copies(const GeostatInputs& inputs, const DataScales& scales, VectorView y, bool at_floor) {
  const CovarianceModel& model = inputs.covariance;
  const bool bounded = model.fields().empty() || !model.is_free(model.find("nugget")) ||
                       (!inputs.options.error_variance.empty() && !at_floor);
  if (bounded) return {};
  const CovarianceRows& rows = *inputs.rows;
  const MatrixView sites = view(rows.coordinates).left_cols(model.leading_field().metric().space());
  std::vector<Index> repeated = scales.repeated;
  std::vector<KeyedRow> copies;  // Each holds a copy, and then the row that it repeats.
  for (Index first = 0, end = 0; first < std::ssize(repeated); first = end) {
    while (end < std::ssize(repeated) && same_row(sites, repeated[first], repeated[end])) ++end;
    sort_visits(std::span{repeated}.subspan(first, end - first), rows, y);
    for (Index i = first + 1; i < end; ++i) {
      const Index a = repeated[i - 1];
      const Index b = repeated[i];
      if (!same_row(rows.coordinates, a, b) || rows.part(a) != rows.part(b)) continue;
      if (y[a] == y[b] && same_row(inputs.design.matrix(), a, b)) {
        copies.emplace_back(b, a);
      } else if (!at_floor) {
        return {};
      }
    }
  }
  if (copies.empty()) return {};
  std::sort(copies.begin(), copies.end());
  const Index count = std::ssize(copies);
  std::string list;
  for (Index i = 0; i < std::min(count, most_named); ++i)
    list += message(i > 0 ? ", " : "", inputs.describe_row(copies[i].first), " repeats ",
                    inputs.describe_row(copies[i].second));
  return message(counted(count, "row"), count == 1 ? " is a copy of another" : " are copies of others",
                 ", site and response alike, which makes the likelihood unbounded as the nugget falls: ", list,
                 count > most_named ? ", and more" : "",
                 "; remove the copies, or give a known nugget, before you trust these estimates");
}

}  // namespace copied_rows

SPATIALFIT_INLINE void warn_of_unbounded_likelihood(const GeostatInputs& inputs, const DataScales& scales, VectorView y,
                                                    bool at_floor, std::vector<std::string>& warnings) {
  if (const std::string copies = copied_rows::describe_copies(inputs, scales, y, at_floor); !copies.empty()) {
    warnings.insert(warnings.begin(), copies);
  } else if (at_floor) {
    warnings.emplace_back(
        "the data look smooth and free of noise, so the nugget stops at the smallest value at which the covariance "
        "matrix is safely regular; the log-likelihood depends on that value");
  }
}

}  // namespace spatialfit::detail
