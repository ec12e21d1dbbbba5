#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/detail/prediction/kriging_tiles.hpp>

namespace spatialfit::detail {
namespace kriging_tiles {

/// A target's reach is the distance within which it has this many sites, which is long in a gap.
inline constexpr Index sites_in_reach = 64;
/// The margin of a tile is this many times the longest reach, so that it spans the gaps on its border.
inline constexpr double reaches_in_margin = 3.0;
/// The reach is measured at about this many targets of a tile.
inline constexpr Index sampled_targets = 1024;

inline double margin_for(const NeighbourSearch& search, MatrixView targets) {
  std::vector<Neighbour> found;
  double reach = 0.0;
  for (Index j = 0; j < targets.rows(); j += 1 + targets.rows() / sampled_targets) {
    search.nearest(padded_point(targets, j), sites_in_reach, {}, found);
    reach = std::max(reach, found.back().distance);
  }
  return reaches_in_margin * reach;
}

/// Drops the sites of a tile that lie beyond its margin, and halves it across its widest side until it is small enough.
inline void cut(const NeighbourSearch& search, MatrixView sites, MatrixView targets, Index most_points,
                KrigingTile tile, std::vector<KrigingTile>& tiles) {
  const Eigen::MatrixXd own = targets.gather_rows(tile.targets);
  const double margin = margin_for(search, own);
  Index axis = 0;
  Interval widest;
  for (Index k = 0; k < own.cols(); ++k) {
    const Interval side{view(own).col(k).smallest(), view(own).col(k).largest()};
    Index kept = 0;
    for (const Index i : tile.sites) {
      if (side.lower - margin <= sites(i, k) && sites(i, k) <= side.upper + margin) tile.sites[kept++] = i;
    }
    tile.sites.resize(kept);
    if (side.width() <= widest.width()) continue;
    widest = side;
    axis = k;
  }
  const bool fits = std::ssize(tile.sites) + own.rows() <= most_points;
  // Halving a box that is narrower than its margin sheds few sites, and pays only if the targets are the many.
  if (fits || widest.width() == 0.0 || (widest.width() <= margin && 2 * own.rows() <= most_points)) {
    tile.sites.shrink_to_fit();
    return tiles.push_back(std::move(tile));
  }
  for (const bool lower : {true, false}) {
    KrigingTile half{.sites = tile.sites};
    for (Index j = 0; j < own.rows(); ++j) {
      if ((2.0 * (own(j, axis) - widest.lower) < widest.width()) == lower) half.targets.push_back(tile.targets[j]);
    }
    cut(search, sites, targets, most_points, std::move(half), tiles);
  }
}

}  // namespace kriging_tiles

SPATIALFIT_INLINE std::vector<KrigingTile> cut_into_tiles(MatrixView sites, MatrixView targets, Index most_points) {
  KrigingTile whole{all_indices(sites.rows()), all_indices(targets.rows())};
  std::vector<KrigingTile> tiles;
  if (sites.rows() + targets.rows() <= most_points) {
    tiles.push_back(std::move(whole));
  } else {
    kriging_tiles::cut(NeighbourSearch{sites}, sites, targets, most_points, std::move(whole), tiles);
  }
  return tiles;
}

}  // namespace spatialfit::detail
