/// Neighbours from polygons that touch; all rings count. By default shapes touch where a vertex of one lies within
/// `snap` of a vertex of the other, which takes time in proportion to the vertices. The neighbours carry a warning if
/// that misses what the eye would see: a corner on another shape's edge, a hairline gap, or a rook link without an
/// edge.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/geometry/features.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// How much two shapes must share to be neighbours.
enum class Contiguity {
  Queen,  ///< The shapes share a vertex or, by edges, any point of their boundaries.
  Rook,   ///< Each shape has two distinct shared vertices or, by edges, they share a stretch longer than 2 snaps.
};

struct ContiguityOptions {
  double snap = 1.5e-8;  ///< It has the unit of the coordinates. Raise it to bridge gaps and overlaps.
  /// If it is true, whole edges are compared, as a GIS does, so it does not matter where the vertices lie. That takes
  /// O(n log n) time for n vertices.
  bool edges = false;
};

/// Links the shapes that touch, both ways and with the value 1.
[[nodiscard]] Neighbours contiguity_neighbours(const Polygons& polygons, Contiguity rule,
                                               const ContiguityOptions& options = {});
/// Links the features that touch, and gives them the ids of their table.
[[nodiscard]] Neighbours contiguity_neighbours(const Features& features, Contiguity rule,
                                               const ContiguityOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/contiguity.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
