/// Exact neighbour search in a k-d tree: O(n log n) to build, and O(log n) plus the output for a query.
///
/// Two distances are equal if rounding the coordinates could explain their difference: 8 epsilon times the size of the
/// coordinates involved. So ties, which go to the lower index, and the ends of a band, which are included, do not hang
/// on the last bit, on the origin or on the unit. Coincident points share one entry of the tree, so that any number of
/// copies costs no more than those that are returned.
#pragma once

#include <array>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/geometry/detail/z_order.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

struct Neighbour {
  Index index = 0;
  double distance = 0.0;
};

/// The points that a query may return.
struct Eligible {
  Index except = -1;
  Index before = std::numeric_limits<Index>::max();
};

/// A point has room for three coordinates of space and one of time.
using SearchPoint = std::array<double, 4>;

/// Returns a row of coordinates, padded with zeros.
[[nodiscard]] inline SearchPoint padded_point(MatrixView points, Index row) {
  SearchPoint point{};
  for (Index k = 0; k < points.cols(); ++k) point[k] = points(row, k);
  return point;
}

/// A search is cheap to copy, and safe to query from many threads. A query replaces the content of `found` and reuses
/// its storage.
class NeighbourSearch {
 public:
  /// Takes finite Cartesian coordinates in one to four columns.
  explicit NeighbourSearch(MatrixView points);
  /// Distances are those of Sites::distance. A missing coordinate is an error that names `where`.
  NeighbourSearch(const Sites& sites, std::string_view where);

  [[nodiscard]] Index size() const;
  [[nodiscard]] bool has_coincident_points() const;
  /// Returns the z_order of the points. Queries that follow it find the tree in the cache.
  [[nodiscard]] const std::vector<Index>& spatial_order() const;
  [[nodiscard]] const SearchPoint& point(Index index) const;

  /// Finds the `count` nearest eligible points (all, if there are fewer), by distance and then by index.
  void nearest(const SearchPoint& centre, Index count, Eligible eligible, std::vector<Neighbour>& found) const;
  /// Finds the eligible points whose distance lies in `band`, in no particular order.
  void within(const SearchPoint& centre, Interval band, Eligible eligible, std::vector<Neighbour>& found) const;

  /// These overloads search around a point of the set, and leave that point out.
  void nearest(Index index, Index count, std::vector<Neighbour>& found) const {
    nearest(point(index), count, {.except = index}, found);
  }
  void within(Index index, Interval band, std::vector<Neighbour>& found) const {
    within(point(index), band, {.except = index}, found);
  }

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
  std::optional<Sphere> sphere_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/neighbour_search.ipp>
#endif
