#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geometry/detail/edge_contacts.hpp>
#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/detail/shared_vertices.hpp>

namespace spatialfit {
namespace detail::contiguity {

/// The links by shared vertices, with what the search for near misses needs.
struct VertexLinks {
  Neighbours neighbours;
  std::vector<char> paired;  ///< It tells for each vertex whether the edge that ends there is another shape's too.
  std::vector<Link> without_edge{};  ///< These rook links have two vertices in common but no edge between them.
};

inline VertexLinks link_by_vertices(const Polygons& polygons, Contiguity rule, double snap) {
  check_graph_size("vertices", static_cast<double>(polygons.vertices().size()));
  // A planar map averages fewer than six rook neighbours, and a square grid has eight queen neighbours.
  LinkRows rows{polygons.size(), (rule == Contiguity::Queen ? 8 : 6) * polygons.size()};
  SharedVertices shared{polygons, snap};
  const auto links = [rule](const VertexContact& contact) {
    return rule == Contiguity::Queen || contact.at_two_vertices();
  };
  forecast_graph_size(polygons.size(), [&](Index i) {
    const std::vector<VertexContact>& contacts = shared.contacts_of(i);
    return std::count_if(contacts.begin(), contacts.end(), links);
  });
  std::vector<Link> without_edge;
  for (Index i = 0; i < polygons.size(); ++i) {
    for (const VertexContact& contact : shared.contacts_of(i)) {
      if (!links(contact)) continue;
      rows.add(contact.shape);
      if (rule == Contiguity::Rook && !contact.common_edge && i < contact.shape)
        without_edge.push_back({i, contact.shape});
    }
    rows.end_row();
  }
  return {Neighbours{rows}, {shared.paired().begin(), shared.paired().end()}, std::move(without_edge)};
}

inline bool meets_rule(const EdgeContact& contact, Contiguity rule) {
  return rule == Contiguity::Queen ? contact.touches : contact.shares_edge();
}

inline Neighbours link_by_edges(const Polygons& polygons, Contiguity rule, double snap) {
  std::vector<Link> links;
  for (const EdgeContact& contact : edge_contacts(polygons, snap).pairs) {
    if (!meets_rule(contact, rule)) continue;
    links.push_back({contact.first, contact.second});
    links.push_back({contact.second, contact.first});
  }
  return {polygons.size(), links};
}

/// Returns a round snap that bridges a gap, also across the diagonal where two such gaps cross.
inline double snap_to_bridge(double gap) {
  const double needed = 1.5 * gap;
  const double decade = std::pow(10.0, std::floor(std::log10(needed)));
  return decade * (needed <= 2 * decade ? 2 : needed <= 5 * decade ? 5 : 10);
}

/// Returns those of the links whose shapes do not run side by side. Both lists ascend by their first shape.
inline std::vector<Link> at_points_only(const std::vector<Link>& links, const std::vector<EdgeContact>& contacts) {
  std::vector<Link> found;
  auto first = contacts.begin();
  for (const Link& link : links) {
    while (first != contacts.end() && first->first < link.from) ++first;
    bool side_by_side = false;
    for (auto contact = first; contact != contacts.end() && contact->first == link.from; ++contact) {
      side_by_side = side_by_side || (contact->second == link.to && (contact->shares_edge() || contact->is_seam()));
    }
    if (!side_by_side) found.push_back(link);
  }
  return found;
}

/// Returns a warning for each way in which the links differ from what the eye sees on the map.
inline std::vector<std::string> near_misses(const Neighbours& neighbours, const EdgeContacts& loose,
                                            const std::vector<Link>& without_edge, Contiguity rule, bool by_edges) {
  std::vector<Link> junctions;
  std::vector<Link> seams;
  double widest = 0.0;
  for (const EdgeContact& contact : loose.pairs) {
    const std::span<const int> linked = neighbours.of(contact.first);
    if (std::binary_search(linked.begin(), linked.end(), contact.second)) continue;
    if (meets_rule(contact, rule)) {
      junctions.push_back({contact.first, contact.second});
    } else if (contact.is_seam()) {
      seams.push_back({contact.first, contact.second});
      widest = std::max(widest, contact.gap);
    }
  }
  const auto pairs = [&](const std::vector<Link>& links) {
    return message(loose.complete ? "" : "at least ", counted(std::ssize(links), "pair"), " of shapes (",
                   links.size() > 1 ? "such as " : "", neighbours.describe(links[0].from), " and ",
                   neighbours.describe(links[0].to), links.size() > 1 ? ") are" : ") is");
  };
  std::vector<std::string> warnings;
  if (!seams.empty()) {
    warnings.push_back(message(pairs(seams), " not linked because of a hairline gap or overlap; to add the links, ",
                               remedies::snap(), ' ', snap_to_bridge(widest),
                               by_edges ? "" : message(" and, if the corners do not match, ", remedies::edges())));
  }
  if (by_edges) return warnings;
  if (!junctions.empty()) {
    warnings.push_back(message(pairs(junctions), " in contact but not linked, for want of common vertices, as where a ",
                               "corner lies on a neighbour's edge; to add the links, ", remedies::edges()));
  }
  if (const std::vector<Link> doubtful = at_points_only(without_edge, loose.pairs);
      loose.complete && !doubtful.empty()) {
    warnings.push_back(message(pairs(doubtful), " linked by the rook's rule for meeting at separate points, with no ",
                               "common edge; to require one, ", remedies::edges()));
  }
  return warnings;
}

/// The units get the ids of `table`, if it has any.
inline Neighbours link_shapes(const Polygons& polygons, const Table& table, Contiguity rule,
                              const ContiguityOptions& options) {
  check_non_negative("contiguity_neighbours", "snap", options.snap);
  const VertexLinks by_vertices = link_by_vertices(polygons, rule, options.snap);
  Neighbours neighbours = options.edges ? link_by_edges(polygons, rule, options.snap) : by_vertices.neighbours;
  if (table.has_ids()) neighbours = neighbours.with_ids(table.ids(), table.id_name());
  const EdgeContacts loose = loose_edge_contacts(polygons, options.snap, by_vertices.paired);
  return neighbours.with_warnings(near_misses(neighbours, loose, by_vertices.without_edge, rule, options.edges));
}

}  // namespace detail::contiguity

SPATIALFIT_INLINE Neighbours contiguity_neighbours(const Polygons& polygons, Contiguity rule,
                                                   const ContiguityOptions& options) {
  return detail::contiguity::link_shapes(polygons, {}, rule, options);
}

SPATIALFIT_INLINE Neighbours contiguity_neighbours(const Features& features, Contiguity rule,
                                                   const ContiguityOptions& options) {
  return detail::contiguity::link_shapes(features.polygons(), features.table(), rule, options);
}

}  // namespace spatialfit
