#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>
#include <utility>

// On Windows, nanoflann defines NOMINMAX, which would change what the host gets from a later <windows.h>.
#pragma push_macro("NOMINMAX")
#include <nanoflann.hpp>
#pragma pop_macro("NOMINMAX")

#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace kd {

/// Leaves hold this many places, which balances the descent of the tree against the scan of a leaf.
inline constexpr std::size_t leaf_size = 16;
/// A search within a guessed radius gives up once it has gathered more points than this.
inline constexpr Index guess_capacity = 256;
/// For fewer neighbours than this, keeping them in order costs less than guessing a radius.
inline constexpr Index least_count_to_guess = 10;
/// The radius that holds k points varies by about 1 / sqrt(k) of itself. A guess adds this many times as much.
inline constexpr double guess_margin = 1.2;
/// Bounds on squared distances are widened by about this share, so that they admit every tie.
inline constexpr double tie_share = 1e-6;

/// The distinct points, in Z-order, as nanoflann reads them.
struct Places {
  std::vector<SearchPoint> points;
  std::vector<Index> rows;      // The rows of a place are adjacent.
  std::vector<Index> starts;    // It tells where each place begins in `rows`, and where the last one ends.
  std::vector<Index> place_of;  // It has an entry for each row.

  explicit Places(MatrixView coordinates) : rows{z_order(coordinates)}, place_of(rows.size()) {
    points.reserve(rows.size());
    starts.reserve(rows.size() + 1);
    for (Index k = 0; k < std::ssize(rows); ++k) {
      const SearchPoint point = padded_point(coordinates, rows[k]);
      if (points.empty() || point != points.back()) {
        points.push_back(point);
        starts.push_back(k);
      }
      place_of[rows[k]] = std::ssize(points) - 1;
    }
    starts.push_back(std::ssize(rows));
  }

  [[nodiscard]] std::span<const Index> rows_at(std::size_t place) const {
    return {rows.data() + starts[place], rows.data() + starts[place + 1]};
  }

  [[nodiscard]] std::size_t kdtree_get_point_count() const { return points.size(); }
  [[nodiscard]] double kdtree_get_pt(std::size_t place, std::size_t axis) const { return points[place][axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

/// The squared distance, as nanoflann asks for it. Its own loops over the axes stay rolled up at -O2.
struct Metric {
  using ElementType = double;
  using DistanceType = double;

  explicit Metric(const Places& of) : places{of} {}
  // NOLINTNEXTLINE(readability-identifier-naming): it is nanoflann's name
  [[nodiscard]] double evalMetric(const double* centre, std::size_t place, std::size_t /*axes*/) const {
    const double* point = places.points[place].data();
    return (square(centre[0] - point[0]) + square(centre[1] - point[1])) +
           (square(centre[2] - point[2]) + square(centre[3] - point[3]));
  }
  [[nodiscard]] static double accum_dist(double a, double b, std::size_t /*axis*/) { return square(a - b); }

  const Places& places;
};

inline double rounding_slack(const SearchPoint& centre, double distance) {
  const double size = std::max({std::abs(centre[0]), std::abs(centre[1]), std::abs(centre[2]), std::abs(centre[3])});
  return 8.0 * epsilon * (size + distance);
}

/// Sorts at most guess_capacity points by counting the nearer ones. That is quadratic, but runs in vectors and without
/// a branch.
inline void sort_by_counting(std::vector<Neighbour>& found) {
  const Index size = std::ssize(found);
  std::array<double, guess_capacity + max_lanes> distances;
  std::array<double, guess_capacity + max_lanes> ranks;
  std::array<Index, guess_capacity> indices;
  for (Index i = 0; i < size; ++i) {
    indices[i] = found[i].index;
    distances[i] = found[i].distance;
  }
  std::fill_n(distances.begin() + size, max_lanes, 0.0);
  kernels().ranks(ranks.data(), distances.data(), size);
  std::array<std::uint8_t, guess_capacity> equals{};
  for (Index i = 0; i < size; ++i) {
    const auto rank = static_cast<Index>(ranks[i]);
    found[rank + equals[rank]++] = {indices[i], distances[i]};
  }
}

/// Gathers squared distances for nanoflann: those within a fixed bound or, given a count, the least so many in
/// ascending order together with all that may tie with the last of them.
class Collector {
 public:
  using DistanceType = double;
  using IndexType = std::size_t;

  Collector(const Places& places, const SearchPoint& centre, Eligible eligible, std::vector<Neighbour>& found)
      : places_{places},
        eligible_{eligible},
        found_{found},
        floor_{2.0 / tie_share * square(rounding_slack(centre, 0.0))} {
    found_.clear();
    floor_ += std::numeric_limits<double>::min();
  }

  void keep_nearest(Index count) { count_ = count; }
  /// The search ends early if more than `capacity` are found.
  void keep_within(double radius, Index capacity = std::numeric_limits<Index>::max()) {
    bound_ = widened(square(radius));
    capacity_ = capacity;
  }

  /// Sorts what keep_within found, and tells whether it holds the `count` nearest and all their ties.
  bool sort_if_enough(Index count) {
    if (std::ssize(found_) < count || std::ssize(found_) > capacity_) return false;
    sort_by_counting(found_);
    const double needed = widened(found_[count - 1].distance);
    while (found_.back().distance > needed) found_.pop_back();
    return needed <= bound_;
  }

  // NOLINTBEGIN(readability-identifier-naming): nanoflann's names
  [[nodiscard]] double worstDist() const { return bound_; }
  bool addPoint(double squared, std::size_t place) {
    if (squared >= bound_) return true;
    Index taken = 0;
    for (const Index row : places_.rows_at(place)) {
      if (row >= eligible_.before) break;
      if (row == eligible_.except) continue;
      found_.push_back({row, squared});
      if (std::ssize(found_) > capacity_) return false;
      if (count_ > 0) settle_last();
      if (++taken == count_) break;
    }
    return true;
  }
  // NOLINTEND(readability-identifier-naming)
  [[nodiscard]] static bool full() { return true; }
  [[nodiscard]] std::size_t size() const { return found_.size(); }
  /// nanoflann asks for this from version 1.6 on. The callers sort for themselves where they need an order.
  static void sort() {}

 private:
  /// The result exceeds (d + slack)^2 without a square root, since 2 d slack <= t d^2 + slack^2 / t for any t > 0.
  [[nodiscard]] double widened(double squared) const { return squared * (1.0 + 2.0 * tie_share) + floor_; }

  void settle_last() {
    const Neighbour last = found_.back();
    auto slot = found_.end() - 1;
    for (; slot != found_.begin() && slot[-1].distance > last.distance; --slot) *slot = slot[-1];
    *slot = last;
    if (std::ssize(found_) < count_) return;
    bound_ = widened(found_[count_ - 1].distance);
    while (found_.back().distance > bound_) found_.pop_back();
  }

  const Places& places_;
  Eligible eligible_;
  std::vector<Neighbour>& found_;
  double floor_;
  double bound_ = infinity;
  Index count_ = 0;
  Index capacity_ = std::numeric_limits<Index>::max();
};

inline void take_roots(std::vector<Neighbour>& found) {
  for (Neighbour& neighbour : found) neighbour.distance = std::sqrt(neighbour.distance);
}

/// Orders each run of equal distances by index.
inline void break_ties(const SearchPoint& centre, std::vector<Neighbour>& found) {
  for (auto first = found.begin(); first != found.end();) {
    const double limit = first->distance + rounding_slack(centre, first->distance);
    auto end = first + 1;
    while (end != found.end() && end->distance <= limit) ++end;
    if (end - first > 1) std::sort(first, end, [](Neighbour a, Neighbour b) { return a.index < b.index; });
    first = end;
  }
}

inline double chord_of_arc(double arc, Sphere sphere) {
  if (arc > std::numbers::pi * sphere.radius) return arc;  // That is longer than every chord.
  return 2.0 * sphere.radius * std::sin(0.5 * arc / sphere.radius);
}

}  // namespace kd

struct NeighbourSearch::Tree {
  explicit Tree(MatrixView points)
      : places{points}, index{4, places, nanoflann::KDTreeSingleIndexAdaptorParams{kd::leaf_size}} {}

  /// Finds squared distances in ascending order, with any ties at the end. Most of the cost of a plain search is in
  /// keeping that order, so the radius that `found` last reached, a little widened, is tried first.
  void collect_nearest(const SearchPoint& centre, Index count, Eligible eligible, std::vector<Neighbour>& found) const {
    if (count >= kd::least_count_to_guess && count <= kd::guess_capacity / 2 && std::ssize(found) + 1 >= count) {
      const double guess = found.back().distance * (1.0 + kd::guess_margin / std::sqrt(static_cast<double>(count)));
      kd::Collector collector{places, centre, eligible, found};
      collector.keep_within(guess, kd::guess_capacity);
      index.findNeighbors(collector, centre.data(), {});
      if (collector.sort_if_enough(count)) return;
    }
    kd::Collector collector{places, centre, eligible, found};
    collector.keep_nearest(count);
    if (count > 0) index.findNeighbors(collector, centre.data(), {});
  }

  /// Replaces chords by great-circle distances.
  void to_arcs(const SearchPoint& centre, Sphere sphere, std::vector<Neighbour>& found) const {
    for (Neighbour& neighbour : found) {
      const SearchPoint& other = places.points[places.place_of[neighbour.index]];
      const double sum = norm_of_sum({centre[0], centre[1], centre[2]}, 1.0, {other[0], other[1], other[2]});
      neighbour.distance = 2.0 * sphere.radius * std::atan2(neighbour.distance, sum);
    }
  }

  kd::Places places;
  nanoflann::KDTreeSingleIndexAdaptor<kd::Metric, kd::Places, 4, std::size_t> index;
};

SPATIALFIT_INLINE NeighbourSearch::NeighbourSearch(MatrixView points) : tree_{std::make_shared<const Tree>(points)} {}

SPATIALFIT_INLINE NeighbourSearch::NeighbourSearch(const Sites& sites, std::string_view where)
    : NeighbourSearch{sites.cartesian(where)} {
  sphere_ = sites.sphere();
}

SPATIALFIT_INLINE Index NeighbourSearch::size() const { return std::ssize(tree_->places.rows); }

SPATIALFIT_INLINE bool NeighbourSearch::has_coincident_points() const {
  return std::ssize(tree_->places.points) < size();
}

SPATIALFIT_INLINE const std::vector<Index>& NeighbourSearch::spatial_order() const { return tree_->places.rows; }

SPATIALFIT_INLINE const SearchPoint& NeighbourSearch::point(Index index) const {
  return tree_->places.points[tree_->places.place_of[index]];
}

SPATIALFIT_INLINE void NeighbourSearch::nearest(const SearchPoint& centre, Index count, Eligible eligible,
                                                std::vector<Neighbour>& found) const {
  tree_->collect_nearest(centre, count, eligible, found);
  kd::take_roots(found);
  kd::break_ties(centre, found);
  if (!found.empty() && std::ssize(found) > count) found.resize(count);
  if (sphere_) tree_->to_arcs(centre, *sphere_, found);
}

SPATIALFIT_INLINE void NeighbourSearch::within(const SearchPoint& centre, Interval band, Eligible eligible,
                                               std::vector<Neighbour>& found) const {
  if (sphere_) band = {kd::chord_of_arc(band.lower, *sphere_), kd::chord_of_arc(band.upper, *sphere_)};
  kd::Collector collector{tree_->places, centre, eligible, found};
  collector.keep_within(band.upper);
  tree_->index.findNeighbors(collector, centre.data(), {});
  kd::take_roots(found);
  band = {band.lower - kd::rounding_slack(centre, band.lower), band.upper + kd::rounding_slack(centre, band.upper)};
  std::erase_if(found, [band](Neighbour neighbour) { return !band.contains(neighbour.distance); });
  if (sphere_) tree_->to_arcs(centre, *sphere_, found);
}

}  // namespace spatialfit::detail
