#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geometry/detail/maxmin.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>

namespace spatialfit::detail {
namespace maxmin {

/// A sweep settles the points whose gap is at least this share of the widest.
inline constexpr double band = 0.85;
/// Gaps are measured in the diagonal of the points' box, times this. The odd factor keeps the distances of a regular
/// grid clear of the edges at which priorities are rounded.
inline constexpr double gap_unit = 0.7390851332;
/// A priority keeps 20 bits of a gap, so a rival whose gap ties may lie this many gaps away.
inline constexpr double tie_radius = 1.0 + 2e-6;
/// With fewer points, too many lie on the borders of the regions for threads to help.
inline constexpr Index least_points_to_share = 10'000;

/// The key holds the leading bits of a point's gap, followed by the point's random lot.
using Priority = KeyedRow;

/// A run of the points, which one thread may change.
struct Region {
  Index begin = 0;
  Index end = 0;
  std::vector<Index> remaining{};
  std::vector<Index> deferred{};  // These points have surroundings in other regions.
  double widest = infinity;
};

class Ordering {
 public:
  Ordering(MatrixView points, std::uint64_t seed)
      : search_{points}, gaps_(points.rows(), infinity), lots_(gaps_.size()), taken_at_(gaps_.size()) {
    RandomStream stream{seed};
    for (const Index i : search_.spatial_order()) lots_[i] = static_cast<std::uint32_t>(stream());
    double squared_diagonal = 0.0;
    Eigen::VectorXd radii = Eigen::VectorXd::Zero(points.rows());
    for (Index k = 0; k < points.cols(); ++k) {
      squared_diagonal += square(points.col(k).largest() - points.col(k).smallest());
      const double centre = points.col(k).mean();
      for (Index i = 0; i < radii.size(); ++i) radii[i] += square(points(i, k) - centre);
    }
    radii = view(radii).sqrt();
    scale_ = gap_unit / std::max(1e-300, std::sqrt(squared_diagonal));
    Index first = 0;
    for (Index i = 1; i < radii.size(); ++i) first = priority(radii[i], i) < priority(radii[first], first) ? i : first;
    std::vector<Neighbour> around;
    search_.within(first, {0.0, infinity}, around);
    take(first, around);
  }

  std::vector<Index> complete(ProgressCounter* progress) && {
    const Index n = std::ssize(gaps_);
    std::vector<Region> regions = split(n < least_points_to_share ? 1 : available_threads());
    std::vector<Neighbour> around;
    Index left = n;
    for (double widest = *std::max_element(gaps_.begin(), gaps_.end()); widest != taken;) {
      const double least = band * std::exchange(widest, taken);
      parallel_for(std::ssize(regions), [&](Index k) { sweep(regions[k], least); });
      const Index left_before = std::exchange(left, 0);
      for (const Region& region : regions) {
        left += std::ssize(region.remaining);
        for (const Index i : region.deferred) settle(i, least, {0, n}, around);
        widest = std::max(widest, region.widest);
      }
      if (progress != nullptr) progress->advance(left_before - left);
    }
    std::vector<Index> order = rows_by_key(taken_at_);
    std::reverse(order.begin(), order.end());
    return order;
  }

 private:
  static constexpr double taken = -1.0;

  [[nodiscard]] Priority priority(double gap, Index i) const {
    return {std::bit_cast<std::int64_t>(gap * scale_) >> 32U << 32U | lots_[i], i};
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
      if (gaps_[at] > 0.0) search_.within(at, {0.0, gaps_[at] * tie_radius}, around);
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
    Index untried = 0;  // A failed search of k points defers the next k too, so that the waste stays linear.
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
  std::vector<double> gaps_;  // A point's gap is its distance to the nearest point that is taken.
  std::vector<std::uint32_t> lots_;
  std::vector<Priority> taken_at_;
  double scale_;
};

}  // namespace maxmin

SPATIALFIT_INLINE std::vector<Index> maxmin_order(MatrixView points, std::uint64_t seed, ProgressCounter* progress) {
  if (points.rows() == 0) return {};
  return maxmin::Ordering{points, seed}.complete(progress);
}

}  // namespace spatialfit::detail
