/// Neighbours from the distances d between sites: Euclidean, or along great circles for sites on a sphere.
/// A site is never its own neighbour, though others in the same place are. The sites' ids carry over.
/// A missing coordinate is an error, unless Sites::with_missing allows it. Time is O(n log n) plus the number of links.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <optional>

#include <spatialfit/core/types.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// What to do if several sites are as far away as the k-th nearest.
enum class Ties {
  LowerRow,  ///< The lower rows win. If that chooses among sites in one place, the neighbours carry a warning.
  All,       ///< All are linked, so a site may get more than k neighbours, and the order of the rows does not matter.
};

struct NearestOptions {
  double power = 0.0;      ///< Links have the value d^-power: 1 gives inverse distances.
  bool symmetric = false;  ///< If it is true, each absent reverse link is added.
  Ties ties = Ties::LowerRow;
};

/// Links each site to the k nearest others.
[[nodiscard]] Neighbours nearest_neighbours(const Sites& sites, Index k, const NearestOptions& options = {});

struct BandOptions {
  double lower = 0.0;  ///< Above 0, the band is a ring.
  double power = 0.0;  ///< Links have the value d^-power: 1 gives inverse distances.
};

/// Links each site to the others with lower <= d <= upper. `upper` may be infinite.
[[nodiscard]] Neighbours band_neighbours(const Sites& sites, double upper, const BandOptions& options = {});

/// Returns the least `upper` of a band that leaves no island, which is the greatest distance from a site to its nearest
/// neighbour.
[[nodiscard]] double connecting_distance(const Sites& sites);

struct DelaunayOptions {
  double power = 0.0;  ///< Links have the value d^-power: 1 gives inverse distances.
};

/// Links the sites whose Voronoi cells share a side, on a line, in a plane or on a sphere. These are the edges of the
/// Delaunay triangulation, without the diagonals that are a matter of choice, so a square grid gets its rook
/// neighbours. Sites in one place are linked to each other, and have the same neighbours elsewhere.
[[nodiscard]] Neighbours delaunay_neighbours(const Sites& sites, const DelaunayOptions& options = {});

/// The shape K(u) of a kernel, for 0 <= u <= 1.
enum class WeightKernel {
  Rectangular,   ///< 1/2
  Triangular,    ///< 1 - u
  Epanechnikov,  ///< 3/4 (1 - u^2)
  Bisquare,      ///< 15/16 (1 - u^2)^2
  Tricube,       ///< 70/81 (1 - u^3)^3
  Triweight,     ///< 35/32 (1 - u^2)^3
};

/// The bandwidth h of a kernel. Give exactly one of the two.
struct Bandwidth {
  std::optional<double> window{};    ///< A site's h is this quantile, in (0, 1], of its distances to all n sites.
  std::optional<double> distance{};  ///< All sites have this h.
};

/// Links each site to the others with d <= h, with the value K(d / h) / h.
[[nodiscard]] Neighbours kernel_neighbours(const Sites& sites, WeightKernel kernel, const Bandwidth& bandwidth);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/points.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
