/// Which sites have Voronoi cells with a side in common. These pairs are the edges of the Delaunay triangulation, less
/// those that are a matter of choice: an edge whose two opposite angles sum to pi, up to the rounding of the
/// coordinates, is a diagonal among points on one circle, or passes over a point on one line.
///
/// A sphere is projected stereographically, which keeps circles. Sites within a quarter turn of their mean are
/// projected from its antipode, so that no link goes round the back of the globe. Otherwise one of the sites is the
/// pole of the projection, and its neighbours are the corners of the convex hull of the others.
#pragma once

#include <string_view>
#include <vector>

#include <spatialfit/geometry/sites.hpp>

namespace spatialfit::detail {

/// Coincident sites share a cell.
struct VoronoiCells {
  std::vector<Index> cell_of;              ///< It has an entry for each site.
  std::vector<std::vector<Index>> sites;   ///< It lists the sites of each cell.
  std::vector<std::vector<Index>> beside;  ///< It lists the cells that share a side with each cell.
};

/// Throws, naming `where`, if the sites have three coordinates or one is missing.
[[nodiscard]] VoronoiCells voronoi_cells(const Sites& sites, std::string_view where);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/voronoi.ipp>
#endif
