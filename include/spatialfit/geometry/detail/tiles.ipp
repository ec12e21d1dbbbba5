#pragma once

#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::vector<std::vector<Index>> parts_in_z_order(MatrixRef points, const Eigen::VectorXi& partition) {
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

SPATIALFIT_INLINE Tiles::Tiles(MatrixRef points, const Eigen::VectorXi& partition) {
  for (const std::vector<Index>& part : parts_in_z_order(points, partition)) {
    const Index part_start = std::ssize(tiles_);
    for (Index done = 0; done < std::ssize(part); done += most_points) {
      tiles_.push_back({std::ssize(order_) + done, std::min(most_points, std::ssize(part) - done), part_start});
    }
    order_.insert(order_.end(), part.begin(), part.end());
  }
  points_ = select_rows(points, order_);
  for (Tile& tile : tiles_) {
    tile.lowest.head(points.cols()) = points_.middleRows(tile.first, tile.size).colwise().minCoeff().transpose();
    tile.highest.head(points.cols()) = points_.middleRows(tile.first, tile.size).colwise().maxCoeff().transpose();
    slack_ = std::max(slack_, 16.0 * epsilon * tile.lowest.abs().max(tile.highest.abs()).maxCoeff());
  }
}

SPATIALFIT_INLINE void Tiles::distances(Index j, Index first, Eigen::Ref<Eigen::ArrayXd> out) const {
  const auto along = [&](Index k) { return points_.col(k).array().segment(first, out.size()) - points_(j, k); };
  if (points_.cols() == 1) out = along(0).abs();
  if (points_.cols() == 2) out = (along(0).square() + along(1).square()).sqrt();
  if (points_.cols() == 3) out = (along(0).square() + along(1).square() + along(2).square()).sqrt();
}

SPATIALFIT_INLINE double Tiles::diameter() const {
  double largest = 0.0;
  Eigen::ArrayXd run(most_points);
  // A first pass over one point of each tile raises the bound, so that the second opens few pairs of tiles.
  for (const bool whole : {false, true}) {
    for (Index a = 0; a < std::ssize(tiles_); ++a) {
      for (Index b = tiles_[a].part_start; b <= a; ++b) {
        const Tile& one = tiles_[a];
        const Tile& other = tiles_[b];
        if ((one.highest - other.lowest).max(other.highest - one.lowest).square().sum() <= square(largest)) continue;
        for (Index j = one.first; j < one.first + (whole ? one.size : 1); ++j) {
          const auto found = run.head(whole ? other.size : 1);
          distances(j, other.first, run.head(found.size()));
          largest = std::max(largest, found.maxCoeff());
        }
      }
    }
  }
  return largest;
}

}  // namespace spatialfit::detail
