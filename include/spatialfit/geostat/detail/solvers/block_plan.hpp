/// A division of rows into blocks, which are stored one after another.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include <spatialfit/covariance/detail/rows.hpp>

namespace spatialfit::detail {

struct BlockPlan {
  /// Takes the rows of `from` that each block holds.
  BlockPlan(const CovarianceRows& from, const std::vector<std::vector<Index>>& blocks) : starts{0} {
    std::vector<Index> order;
    for (const std::vector<Index>& block : blocks) {
      order.insert(order.end(), block.begin(), block.end());
      starts.push_back(std::ssize(order));
      largest = std::max(largest, std::ssize(block));
    }
    rows = from.select(order);
  }

  [[nodiscard]] Index count() const { return std::ssize(starts) - 1; }
  [[nodiscard]] Index size(Index block) const { return starts[block + 1] - starts[block]; }
  /// The rows of the data that a block holds.
  [[nodiscard]] std::span<const Index> members(Index block) const {
    return std::span{rows.numbers}.subspan(starts[block], size(block));
  }

  CovarianceRows rows;        ///< The rows, block by block.
  std::vector<Index> starts;  ///< Each block begins here in `rows`. The last entry is the end.
  Index largest = 0;          ///< The size of the largest block.
};

}  // namespace spatialfit::detail
