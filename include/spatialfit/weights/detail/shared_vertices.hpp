/// Which shapes have vertices in common. Vertices are hashed into small square cells, so time and memory grow in
/// proportion to their number.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/geometry/polygons.hpp>

namespace spatialfit::detail {

/// Finds the vertices within `snap` of a vertex. Those whose cells hash alike form a circular list.
class VertexGrid {
 public:
  VertexGrid(std::span<const Vertex> vertices, double snap)
      : vertices_{vertices},
        radius_{snap * (1.0 + 8 * epsilon)},
        per_cell_{1.0 / std::max({snaps_per_cell * snap, typical_step(vertices) / cells_per_step, least_cell})},
        heads_(std::bit_ceil(vertices.size() + 1), -1),
        next_(vertices.size()) {
    for (int v = 0; v < std::ssize(vertices); ++v) {
      next_[v] = static_cast<int>(bucket(cell(vertices[v].x), cell(vertices[v].y)));
    }
    // The buckets are found first, so that the processor can wait for many of them at once here.
    for (int v = 0; v < std::ssize(vertices); ++v) {
      const int last = std::exchange(heads_[next_[v]], v);
      next_[v] = last < 0 ? v : std::exchange(next_[last], v);
    }
  }

  [[nodiscard]] bool are_close(Vertex a, Vertex b) const {
    return square(a.x - b.x) + square(a.y - b.y) <= square(radius_);
  }

  /// Calls visit(v) at least once for each vertex v that is close to the vertex `centre`.
  template <std::invocable<int> Visit>
  void visit_close(int centre, Visit&& visit) const {
    const Vertex point = vertices_[centre];
    const Vertex low{cell(point.x - radius_), cell(point.y - radius_)};
    const Vertex high{cell(point.x + radius_), cell(point.y + radius_)};
    for (int across = 0; across <= high.x - low.x; ++across) {
      for (int up = 0; up <= high.y - low.y; ++up) {
        const int first = low == high ? centre : heads_[bucket(low.x + across, low.y + up)];
        for (int v = first; v >= 0; v = next_[v] == first ? -1 : next_[v]) {
          if (are_close(vertices_[v], point)) visit(v);
        }
      }
    }
  }

 private:
  /// Cells are wider than the snap, so that most queries look into one, and far narrower than an edge, so that they
  /// hold no other vertex. The least width keeps the number of a cell finite.
  static constexpr double snaps_per_cell = 4.0;
  static constexpr double cells_per_step = 1024.0;
  static constexpr double least_cell = 1e-100;
  /// This shift, in cells, keeps round coordinates off the borders of the cells.
  static constexpr double cell_offset = -0.0858;

  /// Returns the median length of about 256 edges. Unlike the extent of the map, it is not upset by a stray vertex.
  static double typical_step(std::span<const Vertex> vertices) {
    std::vector<double> steps{0.0};
    for (std::size_t v = 1; v < vertices.size(); v += 2 * (vertices.size() / 512) + 1) {
      steps.push_back(std::abs(vertices[v].x - vertices[v - 1].x) + std::abs(vertices[v].y - vertices[v - 1].y));
    }
    std::sort(steps.begin(), steps.end());
    return steps[steps.size() / 2];
  }

  /// The number of a cell is kept as a double, which cannot overflow. Without SSE4.1, rounding to the nearest is far
  /// quicker than rounding down. Adding 0 turns -0 into 0, whose bits the hash would tell apart.
  [[nodiscard]] double cell(double coordinate) const { return std::rint(coordinate * per_cell_ + cell_offset) + 0.0; }

  [[nodiscard]] std::size_t bucket(double column, double row) const {
    const auto mix = [](std::uint64_t bits) { return (bits ^ (bits >> 32U)) * 0x9E3779B97F4A7C15U; };
    const std::uint64_t hash = mix(mix(mix(std::bit_cast<std::uint64_t>(column)) + std::bit_cast<std::uint64_t>(row)));
    return static_cast<std::size_t>(hash >> 32U) & (heads_.size() - 1);
  }

  std::span<const Vertex> vertices_;
  double radius_;
  double per_cell_;
  LargeVector<int> heads_;
  LargeVector<int> next_;
};

/// How one shape meets another: the first pair of close vertices, and whether either side has a second.
struct VertexContact {
  int shape;
  Vertex mine;
  Vertex theirs;
  bool second_mine = false;
  bool second_theirs = false;
  bool common_edge = false;  ///< Two consecutive vertices of one are close to two consecutive vertices of the other.

  [[nodiscard]] bool at_two_vertices() const { return second_mine && second_theirs; }
};

class SharedVertices {
 public:
  SharedVertices(const Polygons& polygons, double snap)
      : vertices_{polygons.vertices()},
        grid_{vertices_, snap},
        paired_(vertices_.size()),
        contact_of_(polygons.size(), -1) {
    ring_of_.reserve(vertices_.size());
    rings_.reserve(polygons.size() + 1);
    first_ring_.reserve(polygons.size() + 1);
    for (int shape = 0; shape < polygons.size(); ++shape) {
      first_ring_.push_back(static_cast<int>(rings_.size()));
      for (Index k = 0, count = polygons.ring_count(shape); k < count; ++k) {
        const auto begin = static_cast<int>(ring_of_.size());
        ring_of_.insert(ring_of_.end(), polygons.ring(shape, k).size(), static_cast<int>(rings_.size()));
        rings_.push_back({shape, begin});
      }
    }
    first_ring_.push_back(static_cast<int>(rings_.size()));
    rings_.push_back({-1, static_cast<int>(vertices_.size())});
  }

  /// Returns a contact for each other shape that has a vertex close to one of this shape. It is valid until the next
  /// call.
  [[nodiscard]] const std::vector<VertexContact>& contacts_of(Index shape) {
    contacts_.clear();
    for (int ring = first_ring_[shape]; ring < first_ring_[shape + 1]; ++ring) {
      const int end = rings_[ring + 1].begin;
      for (int before = end - 1, v = rings_[ring].begin; v < end; before = v++) {
        grid_.visit_close(v, [&](int theirs) {
          if (rings_[ring_of_[theirs]].shape != shape) add(before, v, theirs);
        });
      }
    }
    for (const VertexContact& contact : contacts_) contact_of_[contact.shape] = -1;
    return contacts_;
  }

  /// Tells for each vertex whether the edge that ends there is also another shape's, once all shapes have been asked
  /// for.
  [[nodiscard]] std::span<const char> paired() const { return paired_; }

 private:
  struct RingStart {
    int shape;
    int begin;
  };

  /// Notes that the vertex `mine`, which follows `before`, is close to the vertex `theirs`.
  void add(int before, int mine, int theirs) {
    const RingStart* ring = &rings_[ring_of_[theirs]];
    int& known = contact_of_[ring->shape];
    if (known < 0) {
      known = static_cast<int>(contacts_.size());
      contacts_.push_back({ring->shape, vertices_[mine], vertices_[theirs]});
    }
    VertexContact& contact = contacts_[known];
    contact.second_mine |= contact.mine != vertices_[mine];
    contact.second_theirs |= contact.theirs != vertices_[theirs];
    const int previous = theirs == ring->begin ? ring[1].begin - 1 : theirs - 1;
    const int next = theirs + 1 == ring[1].begin ? ring->begin : theirs + 1;
    if (grid_.are_close(vertices_[next], vertices_[before]) ||
        grid_.are_close(vertices_[previous], vertices_[before])) {
      contact.common_edge = true;
      paired_[mine] = 1;
    }
  }

  std::span<const Vertex> vertices_;
  VertexGrid grid_;
  LargeVector<int> ring_of_;
  std::vector<RingStart> rings_;  // One more entry marks the end of the last ring.
  std::vector<int> first_ring_;
  std::vector<char> paired_;
  std::vector<VertexContact> contacts_;
  std::vector<int> contact_of_;
};

}  // namespace spatialfit::detail
