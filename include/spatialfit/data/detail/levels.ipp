#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/data/detail/levels.hpp>

namespace spatialfit::detail {
namespace levels {

/// Ranks whole numbers through a table of their range. Returns nothing for other numbers, or if the range is too wide.
inline std::vector<Index> ranks_by_table(VectorView values) {
  constexpr double widest = 4.0;  // A table of more entries than this for each row costs more than sorting does.
  const double least = values.smallest();
  const double span = values.largest() - least;
  if (!(0.0 <= span && span < widest * static_cast<double>(values.size()))) return {};
  std::vector<Index> codes(values.size());
  std::vector<Index> rank(static_cast<Index>(span) + 1, 0);
  for (Index row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row])) return {};
    codes[row] = static_cast<Index>(values[row] - least);
    if (least + static_cast<double>(codes[row]) != values[row]) return {};
    rank[codes[row]] = 1;
  }
  Index seen = 0;
  for (Index& entry : rank) entry = (seen += entry) - 1;
  for (Index& code : codes) code = rank[code];
  return codes;
}

inline std::vector<Index> ranks(VectorView values) {
  std::vector<Index> codes = ranks_by_table(values);
  if (!codes.empty()) return codes;
  std::vector<Index> rows;
  for (Index row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row])) rows.push_back(row);
  }
  sort_rows(rows, values);
  codes.assign(values.size(), Levels::none);
  for (Index i = 0, rank = 0; i < std::ssize(rows); ++i) {
    if (i > 0 && values[rows[i]] != values[rows[i - 1]]) ++rank;
    codes[rows[i]] = rank;
  }
  return codes;
}

}  // namespace levels

SPATIALFIT_INLINE Levels::Levels(const Column& column)
    : codes{column.is_numeric() ? levels::ranks(column.numbers()) : Grouping{column.labels()}.codes()} {
  static_assert(none == Grouping::none);
  if (codes.empty()) return;
  first_rows.resize(*std::max_element(codes.begin(), codes.end()) + 1);
  for (Index row = std::ssize(codes) - 1; row >= 0; --row) {
    if (codes[row] != none) first_rows[codes[row]] = row;
  }
}

}  // namespace spatialfit::detail
