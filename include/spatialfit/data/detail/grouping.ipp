#pragma once

#include <algorithm>
#include <unordered_map>

#include <spatialfit/data/detail/grouping.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Grouping::Grouping(const std::vector<std::string>& labels) {
  std::unordered_map<std::string_view, Index> code_of;
  for (const std::string& label : labels) {
    if (code_of.try_emplace(label, none).second && !label.empty()) levels_.push_back(label);
  }
  std::sort(levels_.begin(), levels_.end());
  for (Index code = 0; code < groups(); ++code) code_of[levels_[code]] = code;
  codes_.reserve(labels.size());
  for (const std::string& label : labels) codes_.push_back(code_of[label]);
}

SPATIALFIT_INLINE Index Grouping::find(std::string_view label) const {
  const auto found = std::lower_bound(levels_.begin(), levels_.end(), label);
  return found != levels_.end() && *found == label ? found - levels_.begin() : none;
}

SPATIALFIT_INLINE std::vector<std::vector<Index>> Grouping::members() const {
  std::vector<std::vector<Index>> rows(levels_.size());
  for (Index row = 0; row < std::ssize(codes_); ++row) {
    if (codes_[row] != none) rows[codes_[row]].push_back(row);
  }
  return rows;
}

SPATIALFIT_INLINE void sort_rows(std::vector<Index>& rows, VectorView values) {
  std::stable_sort(rows.begin(), rows.end(), [values](Index a, Index b) { return values[a] < values[b]; });
}

}  // namespace spatialfit::detail
