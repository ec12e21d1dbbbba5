#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geometry/detail/maxmin.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>

namespace spatialfit::detail {
namespace maxmin {

/// A sweep settles the points whose gap is at least this share of the widest.
inline constexpr double band = 0.85;

/// The leading bits of a point's gap followed by its lot, and the point.
using Priority = std::pair<std::uint64_t, Index>;

/// A run of the points, which one thread may change.
struct Region {
  Index begin = 0;
  Index end = 0;
  std::vector<Index> remaining{};
  std::vector<Index> deferred{};  // as their surroundings reach into other regions
  double widest = infinity;
};

class Ordering {
 public:
  Ordering(MatrixRef points, std::uint64_t seed)
      : search_{points}, gaps_(points.rows(), infinity), lots_(gaps_.size()), taken_at_(gaps_.size()) {
    RandomStream stream{seed};
    for (const Index i : search_.spatial_order()) lots_[i] = static_cast<std::uint32_t>(stream());
    // The odd factor keeps the distances of a regular grid clear of the edges at which priorities are rounded.
    scale_ = 0.7390851332 / std::max(1e-300, (points.colwise().maxCoeff() - points.colwise().minCoeff()).norm());
    const Eigen::RowVectorXd centroid = points.colwise().mean();
    const Eigen::VectorXd radii = (points.rowwise() - centroid).rowwise().norm();
    Index first = 0;
    for (Index i = 1; i < radii.size(); ++i) first = priority(radii[i], i) < priority(radii[first], first) ? i : first;
    std::vector<Neighbour> around;
    search_.within(first, {0.0, infinity}, around);
    take(first, around);
  }

  std::vector<Index> complete() && {
    const Index n = std::ssize(gaps_);
    std::vector<Region> regions = split(n < 10'000 ? 1 : available_threads());
    std::vector<Neighbour> around;
    for (double widest = *std::max_element(gaps_.begin(), gaps_.end()); widest != taken;) {
      const double least = band * std::exchange(widest, taken);
      parallel_for(std::ssize(regions), [&](Index k) { sweep(regions[k], least); });
      for (const Region& region : regions) {
        for (const Index i : region.deferred) settle(i, least, {0, n}, around);
        widest = std::max(widest, region.widest);
      }
    }
    std::sort(taken_at_.rbegin(), taken_at_.rend());
    std::vector<Index> order(n);
    std::transform(taken_at_.begin(), taken_at_.end(), order.begin(), [](Priority at) { return at.second; });
    return order;
  }

 private:
  static constexpr double taken = -1.0;

  [[nodiscard]] Priority priority(double gap, Index i) const {
    return {std::bit_cast<std::uint64_t>(gap * scale_) >> 32U << 32U | lots_[i], i};
  }

  [[nodiscard]] std::vector<Region> split(Index count) const {
    std::vector<Region> regions;
    for (Index k = 0; k < count; ++k) {
      Region region{k * std::ssize(gaps_) / count, (k + 1) * std::ssize(gaps_) / count};
      region.remaining.resize(region.end - region.begin);
      std::iota(region.remaining.begin(), region.remaining.end(), region.begin);
      regions.push_back(std::move(region));
    }
    return regions;
  }

  void take(Index i, const std::vector<Neighbour>& around) {
    taken_at_[i] = priority(std::exchange(gaps_[i], taken), i);
    for (const Neighbour other : around) gaps_[other.index] = std::min(gaps_[other.index], other.distance);
  }

  /// Takes points until the gap of i is below `least`, each time climbing from i to one that has no rival within its
  /// gap. Gives up on meeting a point outside the region.
  bool settle(Index i, double least, const Region& region, std::vector<Neighbour>& around) {
    for (Index at = i; gaps_[i] >= least;) {
      around.clear();
      if (gaps_[at] > 0.0) search_.within(at, {0.0, gaps_[at] * (1.0 + 2e-6)}, around);
      Priority best = priority(gaps_[at], at);
      for (const Neighbour other : around) {
        if (other.index < region.begin || other.index >= region.end) return false;
        if (gaps_[other.index] >= band * least) best = std::max(best, priority(gaps_[other.index], other.index));
      }
      if (best.second == at) take(at, around);
      at = best.second == at ? i : best.second;
    }
    return true;
  }

  void sweep(Region& region, double least) {
    std::vector<Neighbour> around;
    region.deferred.clear();
    double widest = taken;
    Index untried = 0;  // a failed search of k points defers the next k too, so that the waste stays linear
    std::erase_if(region.remaining, [&](Index i) {
      if (gaps_[i] >= least && (untried > 0 || !settle(i, least, region, around))) {
        region.deferred.push_back(i);
        untried = untried > 0 ? untried - 1 : std::ssize(around);
      }
      widest = std::max(widest, std::min(gaps_[i], least));
      return gaps_[i] == taken;
    });
    region.widest = widest;
  }

  NeighbourSearch search_;
  std::vector<double> gaps_;  // to the nearest point that is taken
  std::vector<std::uint32_t> lots_;
  std::vector<Priority> taken_at_;
  double scale_;
};

}  // namespace maxmin

SPATIALFIT_INLINE std::vector<Index> maxmin_order(MatrixRef points, std::uint64_t seed) {
  if (points.rows() == 0) return {};
  return maxmin::Ordering{points, seed}.complete();
}

}  // namespace spatialfit::detail
