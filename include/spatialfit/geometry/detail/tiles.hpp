/// A search for all pairs within a distance, a tile at a time. The points are sorted along the Z-order and cut into
/// short runs, each with its bounding box. Two tiles whose boxes lie too far apart are passed over, and the others give
/// a small rectangle of pairs in contiguous memory. It takes O(n) memory however many pairs there are.
#pragma once

#include <algorithm>
#include <concepts>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// The rows of each part in z_order. An empty `partition` makes one part.
[[nodiscard]] std::vector<std::vector<Index>> parts_in_z_order(MatrixRef points, const Eigen::VectorXi& partition);

struct Tile {
  Index first = 0;  ///< Its first position in Tiles::order().
  Index size = 0;
  Index part_start = 0;  ///< The first tile of the same part.
  Eigen::Array3d lowest = Eigen::Array3d::Zero();
  Eigen::Array3d highest = Eigen::Array3d::Zero();
};

class Tiles {
 public:
  static constexpr Index most_points = 128;

  /// Points of different parts make no pairs.
  Tiles(MatrixRef points, const Eigen::VectorXi& partition);

  /// The row at each position.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  /// By position.
  [[nodiscard]] const Eigen::MatrixXd& points() const { return points_; }
  /// The error that rounding the coordinates may cause in a distance.
  [[nodiscard]] double slack() const { return slack_; }
  /// The largest distance of any pair.
  [[nodiscard]] double diameter() const;

  /// The distances from the point at position j to those at first, first + 1, ...
  void distances(Index j, Index first, Eigen::Ref<Eigen::ArrayXd> out) const;

  /// Splits the work into tasks that do not depend on the number of threads. Each starts from a `make()` of its own and
  /// calls visit(state, a, b) for tiles b <= a that may hold a pair within `reach`. Returns the states.
  template <std::invocable Make, class Visit>
  auto for_pairs(double reach, const ProgressCallback& callback, std::string_view stage, Make make, Visit visit) const {
    const Index count = std::ssize(tiles_);
    std::vector<decltype(make())> states(std::clamp<Index>(count / 4, 1, 32));
    ProgressCounter progress{callback, stage, count};
    parallel_for(std::ssize(states), [&](Index task) {
      states[task] = make();
      for (Index a = task; a < count; a += std::ssize(states)) {
        for (Index b = tiles_[a].part_start; b <= a; ++b) {
          if (squared_gap(tiles_[a], tiles_[b]) <= square(reach + slack_)) visit(states[task], tiles_[a], tiles_[b]);
        }
        progress.advance();
      }
    });
    return states;
  }

  /// Calls visit(j, first, count) for runs of positions that together give each pair of the two tiles once.
  template <std::invocable<Index, Index, Index> Visit>
  static void for_runs(const Tile& a, const Tile& b, Visit visit) {
    for (Index j = a.first; j < a.first + a.size; ++j) {
      if (j > b.first) visit(j, b.first, std::min(b.size, j - b.first));
    }
  }

 private:
  [[nodiscard]] static double squared_gap(const Tile& a, const Tile& b) {
    return (a.lowest - b.highest).max(b.lowest - a.highest).max(0.0).square().sum();
  }

  std::vector<Index> order_;
  Eigen::MatrixXd points_;
  std::vector<Tile> tiles_;
  double slack_ = 0.0;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/tiles.ipp>
#endif
