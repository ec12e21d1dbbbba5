/// A search for all pairs within a distance, a tile at a time. The points are sorted along the Z-order and cut into
/// short runs, each with its bounding box. Two tiles whose boxes lie too far apart are passed over, and the others give
/// a small rectangle of pairs in contiguous memory. It takes O(n) memory however many pairs there are.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/progress.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Returns the rows of each part in z_order. An empty `partition` makes one part.
[[nodiscard]] std::vector<std::vector<Index>> parts_in_z_order(MatrixView points, const Eigen::VectorXi& partition);

/// A run of points and its bounding box.
struct Tile {
  Index first = 0;  ///< The run begins at this position in Tiles::order().
  Index size = 0;
  Index part_start = 0;  ///< The tiles of its part begin with this one.
  std::array<double, 4> lowest{};
  std::array<double, 4> highest{};
};

class Tiles {
 public:
  /// The pairs of two such tiles fill 128 KiB, which stays in the second-level cache.
  static constexpr Index most_points = 128;

  /// Points of different parts make no pairs.
  Tiles(MatrixView points, const Eigen::VectorXi& partition);

  /// Returns the row at each position.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  /// Returns the coordinates at each position.
  [[nodiscard]] const Eigen::MatrixXd& points() const { return points_; }
  /// Returns the error that rounding the coordinates may cause in a distance.
  [[nodiscard]] double slack() const { return slack_; }
  /// Returns the largest distance of any pair.
  [[nodiscard]] double diameter() const;

  /// Writes the distances from the point at position j to those at first, first + 1, ..., of which there are at most
  /// most_points. `out` must be contiguous.
  void distances(Index j, Index first, VectorSpan out) const;

  /// Splits the work into tasks that do not depend on the number of threads. Each starts from a `make()` of its own and
  /// calls visit(state, a, b) for tiles b <= a that may hold a pair within `radius`. Returns the states.
  template <std::invocable Make, std::invocable<std::invoke_result_t<Make>&, const Tile&, const Tile&> Visit>
  auto for_pairs(double radius, const ProgressCallback& callback, std::string_view stage, Make make,
                 Visit visit) const {
    std::vector<decltype(make())> states(task_count());
    ProgressCounter progress{callback, stage, std::ssize(tiles_)};
    parallel_for(task_count(), [&](Index task) {
      states[task] = make();
      run_task(task, radius, progress, [&](const Tile& a, const Tile& b) { visit(states[task], a, b); });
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
  [[nodiscard]] Index task_count() const;
  void run_task(Index task, double radius, ProgressCounter& progress,
                FunctionRef<void(const Tile&, const Tile&)> visit) const;

  std::vector<Index> order_;
  Eigen::MatrixXd points_;
  std::vector<Tile> tiles_;
  double slack_ = 0.0;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/tiles.ipp>
#endif
