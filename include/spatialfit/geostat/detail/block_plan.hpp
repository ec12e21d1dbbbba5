/// The blocks of a local fit.
#pragma once

#include <span>
#include <vector>

#include <spatialfit/geostat/detail/problem.hpp>

namespace spatialfit::detail {

struct BlockPlan {
  /// From the observed rows of each block.
  BlockPlan(const CovarianceRows& observed, const std::vector<std::vector<Index>>& members);

  [[nodiscard]] Index count() const { return std::ssize(starts) - 1; }
  [[nodiscard]] Index size(Index block) const { return starts[block + 1] - starts[block]; }
  [[nodiscard]] std::span<const Index> members(Index block) const {
    return std::span{order}.subspan(starts[block], size(block));
  }

  /// Throws LimitExceeded if the threads could not hold the matrices of the largest block.
  void check_fits(const GeostatProblem& problem) const;

  std::vector<Index> order;   ///< The observed rows, block by block.
  std::vector<Index> starts;  ///< Of each block in `order`, and the end.
  CovarianceRows rows;        ///< In that order.
  Index largest = 0;
};

/// Throws on options that contradict each other or the data, and on a block that is too large for memory.
[[nodiscard]] BlockPlan plan_blocks(const GeostatProblem& problem, const LocalBlocks& options);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/block_plan.ipp>
#endif
