#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <spatialfit/linalg/detail/sparse/multifrontal/schedule.hpp>

namespace spatialfit::detail {
namespace sparse {

/// The ends of the runs, of which the last is the number of fronts. A cut balances the runs and keeps the crown light.
inline std::vector<int> cut_postorder(const LargeVector<Front>& fronts, int threads) {
  const auto count = static_cast<int>(fronts.size());
  if (threads == 1) return {count};
  std::vector<double> before(count + 1);
  std::vector<double> above(count);
  for (int f = 0; f < count; ++f) before[f + 1] = before[f] + front_cost(fronts[f].pivots, fronts[f].border);
  for (int f = count - 1; f >= 0; --f) {
    if (const int p = fronts[f].parent; p >= 0) above[f] = above[p] + before[p + 1] - before[p];
  }
  constexpr double least_cost = 2e5;  // A run of fewer cycles does not repay the waking of a thread.
  const auto runs = static_cast<int>(std::min<double>(threads, before.back() / least_cost));
  constexpr double crown_weight = 0.25;  // A cycle in the crown counts this much against one of imbalance.
  std::vector<int> ends;
  for (int run = 1, best = 0; run < runs; ++run) {
    const auto loss = [&](int f) {
      return std::abs(before[f + 1] - (before.back() - above[f]) * run / runs) + crown_weight * above[f];
    };
    for (int f = best; f < count; ++f) {
      if (loss(f) < loss(best)) best = f;
    }
    ends.push_back(best + 1);
  }
  ends.push_back(count);
  return ends;
}

}  // namespace sparse

SPATIALFIT_INLINE FrontSchedule::FrontSchedule(const FrontTree& tree, Index scratch_size)
    : updates_(tree.fronts.size()) {
  const LargeVector<Front>& fronts = tree.fronts;
  const std::vector<int> ends = sparse::cut_postorder(fronts, available_threads());
  runs_.resize(ends.size() + 1);
  std::vector<int> run_of(fronts.size());
  for (int run = 0, f = 0; run < crown(); ++run) {
    for (const int begin = f; f < ends[run]; ++f) {
      run_of[f] = fronts[f].first_descendant >= begin ? run : static_cast<int>(crown());
      runs_[run_of[f]].fronts.push_back(f);
    }
  }
  std::vector<int> stack_of(fronts.size());
  for (Index f = std::ssize(fronts) - 1; f >= 0; --f) {
    if (fronts[f].parent >= 0) stack_of[f] = 1 - stack_of[fronts[f].parent];
  }

  std::vector<Index> offset(fronts.size());
  std::vector<Index> released(fronts.size());  // Each front frees its children's updates in the same run.
  const Index base = padded(scratch_size) + max_lanes;
  for (Run& run : runs_) {
    if (run.fronts.empty()) continue;
    std::array<Index, 2> top{};
    std::array<Index, 2> peak{};
    for (const int f : run.fronts) {
      const int stack = stack_of[f];
      const Index size = tree.sides * fronts[f].update_size();
      offset[f] = top[stack];
      peak[stack] = std::max(peak[stack], top[stack] += size);
      top[1 - stack] -= released[f];
      if (const int parent = fronts[f].parent; parent >= 0 && run_of[parent] == run_of[f]) released[parent] += size;
    }
    check_factor_fits(static_cast<double>(base + peak[0] + peak[1]));
    run.memory = LargeBuffer{base + peak[0] + peak[1]};
    for (const int f : run.fronts) updates_[f] = run.memory.data() + base + stack_of[f] * peak[0] + offset[f];
  }
}

}  // namespace spatialfit::detail
