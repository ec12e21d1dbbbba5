/// Where the boundaries of shapes meet, whether or not they have a vertex there. Edges are taken in short chains, and a
/// tree of the chains' boxes finds those that are close, in O(n log n) time for a map without many overlaps.
#pragma once

#include <span>
#include <vector>

#include <spatialfit/geometry/polygons.hpp>

namespace spatialfit::detail {

/// A gap is a hairline if it is narrower than this share of the smaller of its two rings. Streets and straits are
/// wider.
inline constexpr double hairline_share = 1e-3;

/// How the boundaries of two shapes meet.
struct EdgeContact {
  int first = 0;
  int second = 0;          ///< It is the greater of the two shapes.
  bool touches = false;    ///< The boundaries cross, or come within the snap.
  double shared = 0.0;     ///< They run within the snap of each other for this many snaps.
  double alongside = 0.0;  ///< They run within a hairline of each other for this many hairlines.
  double gap = 0.0;        ///< This is their greatest distance on that stretch.

  /// Two corners that are a snap apart overlap by less than two snaps along their edges.
  [[nodiscard]] bool shares_edge() const { return shared > 2.0; }
  /// A seam is a twentieth of its ring long, or more. Boundaries that merely part at a sharp angle make none.
  [[nodiscard]] bool is_seam() const { return alongside > 0.05 / hairline_share; }
};

struct EdgeContacts {
  std::vector<EdgeContact> pairs;  ///< They ascend by their first shape.
  bool complete = true;
};

/// Finds every pair of shapes whose boundaries come within `snap`. Hairlines are not measured.
[[nodiscard]] EdgeContacts edge_contacts(const Polygons& polygons, double snap);

/// Finds contacts and hairlines among the loose edges. `paired` tells for each vertex whether the edge that ends there
/// is also another shape's. In a map without overlaps such an edge has both sides filled, and can meet nothing else.
/// The search gives up, and is not complete, rather than take more than linear time among heaps of shapes.
[[nodiscard]] EdgeContacts loose_edge_contacts(const Polygons& polygons, double snap, std::span<const char> paired);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/edge_contacts.ipp>
#endif
