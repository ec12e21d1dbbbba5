/// Who works on each front, and where its update waits for the parent.
///
/// The postorder is cut into a run of equal cost for each thread. The few fronts with descendants on both sides of a
/// cut form the crown, which comes last and spreads its products over the threads. Each run keeps its updates on two
/// stacks, for odd and even depths, so a parent's update is written once, beside its children's, and never moved.
/// The arithmetic of a front does not depend on the schedule.
#pragma once

#include <concepts>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.hpp>

namespace spatialfit::detail {

class FrontSchedule {
 public:
  /// Each run gets `scratch_size` numbers of working space.
  FrontSchedule(const FrontTree& tree, Index scratch_size);

  /// Room for both sides of a front's update. Going down, it is the parent that writes there.
  [[nodiscard]] double* update(int front) const { return updates_[front]; }

  /// Calls visit(front, scratch), children first.
  template <std::invocable<int, double*> Visit>
  void go_up(const Visit& visit) {
    const auto walk = [&](Index r) {
      for (const int front : runs_[r].fronts) visit(front, runs_[r].memory.data());
    };
    parallel_for(crown(), walk);
    walk(crown());
  }

  /// Calls visit(front, scratch), parents first.
  template <std::invocable<int, double*> Visit>
  void go_down(const Visit& visit) {
    const auto walk = [&](Index r) {
      Run& run = runs_[r];
      for (auto front = run.fronts.rbegin(); front != run.fronts.rend(); ++front) visit(*front, run.memory.data());
    };
    walk(crown());
    parallel_for(crown(), walk);
  }

 private:
  struct Run {
    std::vector<int> fronts;
    LargeBuffer memory;  // It holds the scratch space and then the stacks.
  };
  [[nodiscard]] Index crown() const { return std::ssize(runs_) - 1; }

  std::vector<Run> runs_;
  std::vector<double*> updates_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/multifrontal/schedule.ipp>
#endif
