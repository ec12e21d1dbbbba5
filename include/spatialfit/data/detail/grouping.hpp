/// Labels become integer codes here, for the levels of a factor, random-effect groups, partitions and blocks.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

/// A grouping holds the distinct labels in byte order, and the position of each row's label among them.
class Grouping {
 public:
  /// A missing ("") or unseen label has this code.
  static constexpr Index none = -1;

  Grouping() = default;
  /// Takes O(n + g log g) time for g groups.
  explicit Grouping(const std::vector<std::string>& labels);

  [[nodiscard]] Index groups() const { return static_cast<Index>(levels_.size()); }
  [[nodiscard]] const std::vector<std::string>& levels() const { return levels_; }
  /// Returns the code of each row.
  [[nodiscard]] const std::vector<Index>& codes() const { return codes_; }
  /// Returns the code of a label, or `none`.
  [[nodiscard]] Index find(std::string_view label) const;
  /// Returns the rows of each group, in ascending order.
  [[nodiscard]] std::vector<std::vector<Index>> members() const;

 private:
  std::vector<std::string> levels_;
  std::vector<Index> codes_;
};

/// Sorts rows by their values, none of which is NaN. Rows of equal value keep their order.
void sort_rows(std::vector<Index>& rows, VectorView values);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/grouping.ipp>
#endif
