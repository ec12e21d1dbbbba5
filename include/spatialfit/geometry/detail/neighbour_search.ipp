#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>
#include <tuple>
#include <utility>

#include <nanoflann.hpp>

#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace kd {

/// Moves bit k of a 21-bit number to bit 3k.
inline std::uint64_t spread_bits(std::uint64_t x) {
  x = (x | x << 32U) & 0x001f00000000ffffU;
  x = (x | x << 16U) & 0x001f0000ff0000ffU;
  x = (x | x << 8U) & 0x100f00f00f00f00fU;
  x = (x | x << 4U) & 0x10c30c30c30c30c3U;
  return (x | x << 2U) & 0x1249249249249249U;
}

/// The distinct points, in Z-order, as nanoflann reads them.
struct Places {
  std::vector<Eigen::Vector3d> points;
  std::vector<Index> rows;      // grouped by place
  std::vector<Index> starts;    // of each place in rows, and the end
  std::vector<Index> place_of;  // each row

  explicit Places(MatrixRef coordinates) : rows{z_order(coordinates)}, place_of(rows.size()) {
    points.reserve(rows.size());
    starts.reserve(rows.size() + 1);
    for (Index k = 0; k < std::ssize(rows); ++k) {
      const Eigen::Vector3d point = padded_point(coordinates, rows[k]);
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
  [[nodiscard]] double kdtree_get_pt(std::size_t place, std::size_t axis) const { return points[place].data()[axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

inline double rounding_slack(const Eigen::Vector3d& centre, double distance) {
  return 8.0 * epsilon * (centre.lpNorm<Eigen::Infinity>() + distance);
}

/// The most points that a search within a guessed radius gathers before it gives up.
inline constexpr Index guess_capacity = 256;

/// Sorts at most guess_capacity points by counting the nearer ones: quadratic, but in vectors and without a branch.
inline void sort_by_counting(std::vector<Neighbour>& found) {
  const Index size = std::ssize(found);
  std::array<double, guess_capacity + max_lanes> distances;
  std::array<double, guess_capacity + max_lanes> ranks;
  std::array<Index, guess_capacity> indices;
  for (Index i = 0; i < size; ++i) std::tie(indices[i], distances[i]) = std::pair{found[i].index, found[i].distance};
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

  Collector(const Places& places, const Eigen::Vector3d& centre, Eligible eligible, std::vector<Neighbour>& found)
      : places_{places}, eligible_{eligible}, found_{found}, floor_{2e6 * square(rounding_slack(centre, 0.0))} {
    found_.clear();
    floor_ += std::numeric_limits<double>::min();
  }

  void keep_nearest(Index count) { count_ = count; }
  /// The search ends early if more than `capacity` are found.
  void keep_within(double radius, Index capacity = std::numeric_limits<Index>::max()) {
    bound_ = widened(square(radius));
    capacity_ = capacity;
  }

  /// After keep_within: sorts what was found, and tells whether it holds the `count` nearest and all their ties.
  bool sort_if_enough(Index count) {
    if (std::ssize(found_) < count || std::ssize(found_) > capacity_) return false;
    sort_by_counting(found_);
    const double needed = widened(found_[count - 1].distance);
    found_.erase(std::find_if(found_.begin() + count, found_.end(), [=](Neighbour n) { return n.distance > needed; }),
                 found_.end());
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

 private:
  /// Exceeds (d + slack)^2 without a square root, since 2 d slack <= 1e-6 d^2 + 1e6 slack^2.
  [[nodiscard]] double widened(double squared) const { return squared * (1.0 + 2e-6) + floor_; }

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
inline void break_ties(const Eigen::Vector3d& centre, std::vector<Neighbour>& found) {
  for (auto first = found.begin(); first != found.end();) {
    const double limit = first->distance + rounding_slack(centre, first->distance);
    auto end = first + 1;
    while (end != found.end() && end->distance <= limit) ++end;
    if (end - first > 1) std::sort(first, end, [](Neighbour a, Neighbour b) { return a.index < b.index; });
    first = end;
  }
}

inline double chord_of_arc(double arc, Sphere sphere) {
  if (arc > std::numbers::pi * sphere.radius) return arc;  // beyond every chord
  return 2.0 * sphere.radius * std::sin(0.5 * arc / sphere.radius);
}

}  // namespace kd

SPATIALFIT_INLINE Eigen::MatrixXd select_rows(MatrixRef matrix, std::span<const Index> rows) {
  Eigen::MatrixXd selected(std::ssize(rows), matrix.cols());
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < selected.rows(); ++i) selected(i, j) = matrix(rows[i], j);
  }
  return selected;
}

SPATIALFIT_INLINE std::vector<Index> z_order(MatrixRef points) {
  const Index n = points.rows();
  if (n == 0) return {};
  std::vector<std::pair<std::uint64_t, Index>> keys(n);
  const Eigen::RowVectorXd lowest = points.colwise().minCoeff();
  const double extent = (points.colwise().maxCoeff() - lowest).maxCoeff();
  constexpr double cells = 2097143.0;  // a prime below 2^21, so that regular grids keep clear of the cells' edges
  for (Index i = 0; i < n; ++i) {
    keys[i].second = i;
    for (Index k = 0; k < points.cols() && extent > 0.0 && extent < infinity; ++k) {
      const double cell = (points(i, k) - lowest[k]) / extent * cells + 0.3;
      keys[i].first |= kd::spread_bits(static_cast<std::uint64_t>(cell)) << k;
    }
  }
  std::sort(keys.begin(), keys.end(), [&points](const auto& a, const auto& b) {
    if (a.first != b.first) return a.first < b.first;
    for (Index k = 0; k < points.cols(); ++k) {
      if (points(a.second, k) != points(b.second, k)) return points(a.second, k) < points(b.second, k);
    }
    return a.second < b.second;
  });
  std::vector<Index> order(n);
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return key.second; });
  return order;
}

struct NeighbourSearch::Tree {
  using Metric = nanoflann::L2_Simple_Adaptor<double, kd::Places, double, std::size_t>;

  explicit Tree(MatrixRef points) : places{points}, index{3, places, nanoflann::KDTreeSingleIndexAdaptorParams{16}} {}

  /// Squared distances in ascending order, with any ties at the end. Most of the cost of a plain search is in keeping
  /// that order, so the radius that `found` last reached, a little widened, is tried first.
  void collect_nearest(const Eigen::Vector3d& centre, Index count, Eligible eligible,
                       std::vector<Neighbour>& found) const {
    if (count >= 10 && count <= kd::guess_capacity / 2 && std::ssize(found) + 1 >= count) {
      const double guess = found.back().distance * (1.0 + 1.2 / std::sqrt(static_cast<double>(count)));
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
  void to_arcs(const Eigen::Vector3d& centre, Sphere sphere, std::vector<Neighbour>& found) const {
    for (Neighbour& neighbour : found) {
      const double sum = (centre + places.points[places.place_of[neighbour.index]]).norm();
      neighbour.distance = 2.0 * sphere.radius * std::atan2(neighbour.distance, sum);
    }
  }

  kd::Places places;
  nanoflann::KDTreeSingleIndexAdaptor<Metric, kd::Places, 3, std::size_t> index;
};

SPATIALFIT_INLINE NeighbourSearch::NeighbourSearch(MatrixRef points) : tree_{std::make_shared<const Tree>(points)} {}

SPATIALFIT_INLINE NeighbourSearch::NeighbourSearch(const Sites& sites, std::string_view where)
    : tree_{std::make_shared<const Tree>(sites.cartesian(where))}, sphere_{sites.sphere()} {}

SPATIALFIT_INLINE Index NeighbourSearch::size() const { return std::ssize(tree_->places.rows); }

SPATIALFIT_INLINE const std::vector<Index>& NeighbourSearch::spatial_order() const { return tree_->places.rows; }

SPATIALFIT_INLINE const Eigen::Vector3d& NeighbourSearch::point(Index index) const {
  return tree_->places.points[tree_->places.place_of[index]];
}

SPATIALFIT_INLINE void NeighbourSearch::nearest(const Eigen::Vector3d& centre, Index count, Eligible eligible,
                                                std::vector<Neighbour>& found) const {
  tree_->collect_nearest(centre, count, eligible, found);
  kd::take_roots(found);
  kd::break_ties(centre, found);
  if (!found.empty() && std::ssize(found) > count) found.resize(count);
  if (sphere_) tree_->to_arcs(centre, *sphere_, found);
}

SPATIALFIT_INLINE void NeighbourSearch::within(const Eigen::Vector3d& centre, Interval band, Eligible eligible,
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
