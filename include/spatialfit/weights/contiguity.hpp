/// Neighbours from polygons that touch. A vertex is shared if it lies within `snap` of a vertex of the other shape;
/// all rings count. Shapes that meet along an edge but have no vertex there in common do not touch by this rule.
/// Vertices are hashed into small square cells, so time and memory grow in proportion to their number.
#pragma once

#include <spatialfit/geometry/features.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

enum class Contiguity {
  Queen,  ///< The shapes share a vertex.
  Rook,   ///< Each has two or more distinct shared vertices.
};

struct ContiguityOptions {
  double snap = 1.5e-8;  ///< In the unit of the coordinates. Raise it to bridge gaps and overlaps.
};

/// Symmetric links of value 1.
[[nodiscard]] Neighbours contiguity_neighbours(const Polygons& polygons, Contiguity rule,
                                               const ContiguityOptions& options = {});
/// The same, with the ids of the features' table.
[[nodiscard]] Neighbours contiguity_neighbours(const Features& features, Contiguity rule,
                                               const ContiguityOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/contiguity.ipp>
#endif
