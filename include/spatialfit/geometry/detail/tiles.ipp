#pragma once

#include <cassert>

#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geometry/detail/z_order.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace tiling {

/// Returns the square of the least distance between the boxes of two tiles.
inline double squared_gap(const Tile& a, const Tile& b) {
  double sum = 0.0;
  for (int k = 0; k < 4; ++k) sum += square(std::max({a.lowest[k] - b.highest[k], b.lowest[k] - a.highest[k], 0.0}));
  return sum;
}

/// Returns the square of the greatest distance between the boxes of two tiles.
inline double squared_span(const Tile& a, const Tile& b) {
  double sum = 0.0;
  for (int k = 0; k < 4; ++k) sum += square(std::max(a.highest[k] - b.lowest[k], b.highest[k] - a.lowest[k]));
  return sum;
}

}  // namespace tiling

SPATIALFIT_INLINE std::vector<std::vector<Index>> parts_in_z_order(MatrixView points,
                                                                   const Eigen::VectorXi& partition) {
  const std::vector<Index> order = z_order(points);
  if (partition.size() == 0) return {order};
  std::vector<Index> labels(order.size());
  for (Index k = 0; k < std::ssize(order); ++k) labels[k] = partition[order[k]];
  std::vector<std::vector<Index>> parts = rows_by_label(labels);
  for (std::vector<Index>& part : parts) {
    for (Index& row : part) row = order[row];
  }
  return parts;
}

SPATIALFIT_INLINE Tiles::Tiles(MatrixView points, const Eigen::VectorXi& partition) {
  for (const std::vector<Index>& part : parts_in_z_order(points, partition)) {
    const Index part_start = std::ssize(tiles_);
    for (Index done = 0; done < std::ssize(part); done += most_points) {
      tiles_.push_back({std::ssize(order_) + done, std::min(most_points, std::ssize(part) - done), part_start});
    }
    order_.insert(order_.end(), part.begin(), part.end());
  }
  points_ = points.gather_rows(order_);
  for (Index k = 0; k < points.cols(); ++k) {
    const VectorView axis = view(points_).col(k);
    slack_ = std::max(slack_, 16.0 * epsilon * axis.largest_abs());
    for (Tile& tile : tiles_) {
      tile.lowest[k] = axis.segment(tile.first, tile.size).smallest();
      tile.highest[k] = axis.segment(tile.first, tile.size).largest();
    }
  }
}

SPATIALFIT_INLINE void Tiles::distances(Index j, Index first, VectorSpan out) const {
  assert(out.size() <= most_points && out.step() == 1);
  const Kernels& set = kernels();
  std::array<double, 4 * most_points> storage;
  const Panel differences{storage.data(), most_points};
  for (Index k = 0; k < points_.cols(); ++k) {
    set.affine(differences.col(k), 1.0, &points_(first, k), -points_(j, k), out.size());
  }
  set.distances(out.data(), 1.0, differences, points_.cols(), out.size());
}

SPATIALFIT_INLINE Index Tiles::task_count() const {
  constexpr Index least_tiles = 4;  // A task with fewer tiles would not repay its state.
  constexpr Index most_tasks = 32;  // Each task holds a state until the end.
  return std::clamp<Index>(std::ssize(tiles_) / least_tiles, 1, most_tasks);
}

SPATIALFIT_INLINE void Tiles::run_task(Index task, double radius, ProgressCounter& progress,
                                       FunctionRef<void(const Tile&, const Tile&)> visit) const {
  for (Index a = task; a < std::ssize(tiles_); a += task_count()) {
    for (Index b = tiles_[a].part_start; b <= a; ++b) {
      if (tiling::squared_gap(tiles_[a], tiles_[b]) <= square(radius + slack_)) visit(tiles_[a], tiles_[b]);
    }
    progress.advance();
  }
}

SPATIALFIT_INLINE double Tiles::diameter() const {
  double largest = 0.0;
  Eigen::VectorXd run(most_points);
  // A first pass over one point of each tile raises the bound, so that the second opens few pairs of tiles.
  for (const bool whole : {false, true}) {
    for (Index a = 0; a < std::ssize(tiles_); ++a) {
      for (Index b = tiles_[a].part_start; b <= a; ++b) {
        const Tile& one = tiles_[a];
        const Tile& other = tiles_[b];
        if (tiling::squared_span(one, other) <= square(largest)) continue;
        for (Index j = one.first; j < one.first + (whole ? one.size : 1); ++j) {
          const VectorSpan found = view(run).head(whole ? other.size : 1);
          distances(j, other.first, found);
          largest = std::max(largest, found.largest());
        }
      }
    }
  }
  return largest;
}

}  // namespace spatialfit::detail
