/// Labels as integer codes: the levels of a factor, random-effect groups, partitions and blocks.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// The distinct labels in byte order, and the position of each row's label among them.
class Grouping {
 public:
  /// The code of a missing ("") or unseen label.
  static constexpr Index none = -1;

  Grouping() = default;
  /// Takes O(n + g log g) time for g groups.
  explicit Grouping(const std::vector<std::string>& labels);

  [[nodiscard]] Index groups() const { return static_cast<Index>(levels_.size()); }
  [[nodiscard]] const std::vector<std::string>& levels() const { return levels_; }
  /// One code per row.
  [[nodiscard]] const std::vector<Index>& codes() const { return codes_; }
  /// The code of a label, or `none`.
  [[nodiscard]] Index find(std::string_view label) const;
  /// The rows of each group, ascending.
  [[nodiscard]] std::vector<std::vector<Index>> members() const;

 private:
  std::vector<std::string> levels_;
  std::vector<Index> codes_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/grouping.ipp>
#endif
