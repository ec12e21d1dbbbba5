/// Cuts a large kriging problem into boxes of targets, each with the sites in and well around it.
#pragma once

#include <vector>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

struct KrigingTile {
  std::vector<Index> sites{};
  std::vector<Index> targets{};
};

/// So many points take about half a gigabyte in joint kriging, and the margins of such a tile add a few per cent.
inline constexpr Index most_tile_points = 500'000;

/// The coordinates are isotropic. Every target is in one tile, and up to `most_points` sites and targets make a single
/// one. A tile is larger only where its margin alone holds that many sites.
[[nodiscard]] std::vector<KrigingTile> cut_into_tiles(MatrixView sites, MatrixView targets,
                                                      Index most_points = most_tile_points);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/kriging_tiles.ipp>
#endif
