#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include <spatialfit/core/random.hpp>
#include <spatialfit/geometry/detail/maxmin.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>

namespace spatialfit::detail {
namespace maxmin {

/// Only the points whose gap is at least this share of the widest are kept in a heap.
inline constexpr double band = 0.93;

class Ordering {
 public:
  Ordering(MatrixRef points, std::uint64_t seed)
      : search_{points}, gaps_(points.rows(), infinity), lots_(gaps_.size()) {
    RandomStream stream{seed};
    for (const Index i : search_.spatial_order()) lots_[i] = static_cast<std::uint32_t>(stream());
    // The odd factor keeps the distances of a regular grid clear of the edges at which priorities are rounded.
    scale_ = 0.7390851332 / std::max(1e-300, (points.colwise().maxCoeff() - points.colwise().minCoeff()).norm());
    order_.reserve(gaps_.size());
    const Eigen::VectorXd radii = (points.rowwise() - points.colwise().mean()).rowwise().norm();
    Index first = 0;
    for (Index i = 1; i < radii.size(); ++i) first = priority(radii[i], i) < priority(radii[first], first) ? i : first;
    take(first);
  }

  std::vector<Index> complete() && {
    std::vector<Index> remaining(gaps_.size());
    std::iota(remaining.begin(), remaining.end(), Index{0});
    while (true) {
      std::erase_if(remaining, [this](Index i) { return gaps_[i] == taken; });
      if (remaining.empty()) return std::move(order_);
      double widest = 0.0;
      for (const Index i : remaining) widest = std::max(widest, gaps_[i]);
      take_all_from(priority(band * widest, remaining.front()) >> 32U << 32U, remaining);
    }
  }

 private:
  static constexpr double taken = -1.0;

  /// The leading bits of the gap, then the point's lot.
  [[nodiscard]] std::uint64_t priority(double gap, Index i) const {
    return std::bit_cast<std::uint64_t>(gap * scale_) >> 32U << 32U | lots_[i];
  }

  void take(Index i) {
    const double gap = std::exchange(gaps_[i], taken);
    order_.push_back(i);
    if (gap == 0.0) return;
    search_.within(i, {0.0, gap * (1.0 + 2e-6)}, found_);
    for (const Neighbour other : found_) gaps_[other.index] = std::min(gaps_[other.index], other.distance);
  }

  /// Gaps only shrink, so an entry of the heap is brought up to date when it reaches the top.
  void take_all_from(std::uint64_t least, const std::vector<Index>& remaining) {
    std::vector<std::pair<std::uint64_t, Index>> heap;
    for (const Index i : remaining) {
      if (priority(gaps_[i], i) >= least) heap.emplace_back(priority(gaps_[i], i), i);
    }
    std::make_heap(heap.begin(), heap.end());
    while (!heap.empty()) {
      std::pop_heap(heap.begin(), heap.end());
      const Index i = heap.back().second;
      const std::uint64_t now = priority(gaps_[i], i);
      const bool current = std::exchange(heap.back().first, now) == now;
      if (current) take(i);
      if (current || now < least) {
        heap.pop_back();
      } else {
        std::push_heap(heap.begin(), heap.end());
      }
    }
  }

  NeighbourSearch search_;
  std::vector<double> gaps_;  // to the nearest point that is taken
  std::vector<std::uint32_t> lots_;
  double scale_;
  std::vector<Index> order_;
  std::vector<Neighbour> found_;
};

}  // namespace maxmin

SPATIALFIT_INLINE std::vector<Index> maxmin_order(MatrixRef points, std::uint64_t seed) {
  if (points.rows() == 0) return {};
  return maxmin::Ordering{points, seed}.complete();
}

}  // namespace spatialfit::detail
