#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/weights/contiguity.hpp>

namespace spatialfit {
namespace detail {

/// Finds the vertices within `snap` of a point, from chains of those whose cells hash alike.
class VertexGrid {
 public:
  VertexGrid(std::span<const Vertex> vertices, double snap)
      : vertices_{vertices},
        radius_{snap * (1.0 + 8 * epsilon)},
        per_cell_{1.0 / std::max({snaps_per_cell * snap, typical_step(vertices) / cells_per_step, least_cell})},
        heads_(std::bit_ceil(vertices.size() + 1), -1),
        next_(vertices.size()) {
    for (int v = 0; v < std::ssize(vertices); ++v) {
      next_[v] = std::exchange(heads_[bucket(cell(vertices[v].x), cell(vertices[v].y))], v);
    }
  }

  /// Calls visit(v) at least once for each such vertex.
  template <std::invocable<int> Visit>
  void visit_close(Vertex point, Visit&& visit) const {
    const Vertex low{cell(point.x - radius_), cell(point.y - radius_)};
    const Vertex high{cell(point.x + radius_), cell(point.y + radius_)};
    for (int across = 0; across <= high.x - low.x; ++across) {
      for (int up = 0; up <= high.y - low.y; ++up) {
        for (int v = heads_[bucket(low.x + across, low.y + up)]; v >= 0; v = next_[v]) {
          if (square(vertices_[v].x - point.x) + square(vertices_[v].y - point.y) <= square(radius_)) visit(v);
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

/// How the current shape meets another: the first pair of close vertices, and whether either side has a second.
struct Contact {
  int shape;
  Vertex mine;
  Vertex theirs;
  bool second_mine = false;
  bool second_theirs = false;
};

}  // namespace detail

SPATIALFIT_INLINE Neighbours contiguity_neighbours(const Polygons& polygons, Contiguity rule,
                                                   const ContiguityOptions& options) {
  detail::check_non_negative("contiguity_neighbours", "snap", options.snap);
  const std::span<const Vertex> vertices = polygons.vertices();
  detail::check_graph_size("vertices", static_cast<double>(vertices.size()));
  // A planar map averages fewer than six rook neighbours, and a square grid has eight queen neighbours.
  detail::LinkRows rows{polygons.size(), (rule == Contiguity::Queen ? 8 : 6) * polygons.size()};
  detail::LargeVector<int> owner;
  owner.reserve(vertices.size());
  for (int i = 0; i < polygons.size(); ++i) owner.insert(owner.end(), polygons.vertices(i).size(), i);

  const detail::VertexGrid grid{vertices, options.snap};
  std::vector<detail::Contact> contacts;
  std::vector<int> contact_of(polygons.size(), -1);
  const auto linked = [&](Index i) -> const std::vector<detail::Contact>& {
    contacts.clear();
    for (const Vertex& mine : polygons.vertices(i)) {
      grid.visit_close(mine, [&](int v) {
        if (owner[v] == i) return;
        int& known = contact_of[owner[v]];
        if (known < 0) {
          known = static_cast<int>(contacts.size());
          contacts.push_back({owner[v], mine, vertices[v]});
        }
        contacts[known].second_mine |= contacts[known].mine != mine;
        contacts[known].second_theirs |= contacts[known].theirs != vertices[v];
      });
    }
    for (const detail::Contact& contact : contacts) contact_of[contact.shape] = -1;
    if (rule == Contiguity::Rook) {
      std::erase_if(contacts,
                    [](const detail::Contact& contact) { return !contact.second_mine || !contact.second_theirs; });
    }
    return contacts;
  };
  detail::forecast_graph_size(polygons.size(), [&](Index i) { return std::ssize(linked(i)); });
  for (Index i = 0; i < polygons.size(); ++i) {
    for (const detail::Contact& contact : linked(i)) rows.add(contact.shape);
    rows.end_row();
  }
  return Neighbours{rows};
}

SPATIALFIT_INLINE Neighbours contiguity_neighbours(const Features& features, Contiguity rule,
                                                   const ContiguityOptions& options) {
  const Neighbours neighbours = contiguity_neighbours(features.polygons(), rule, options);
  const Table& table = features.table();
  return table.has_ids() ? neighbours.with_ids(table.ids(), table.id_name()) : neighbours;
}

}  // namespace spatialfit
