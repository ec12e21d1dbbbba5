/// Neighbours from polygons that touch. A vertex is shared if it lies within `snap` of a vertex of the other shape;
/// all rings count. Shapes that meet along an edge but have no vertex there in common do not touch by this rule.
/// Vertices are hashed into small square cells, so time and memory grow in proportion to their number.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/geometry/features.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// How much two shapes must share to be neighbours.
enum class Contiguity {
  Queen,  ///< The shapes share a vertex.
  Rook,   ///< Each shape has two or more distinct shared vertices.
};

struct ContiguityOptions {
  double snap = 1.5e-8;  ///< It has the unit of the coordinates. Raise it to bridge gaps and overlaps.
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
