#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/geometry/detail/edge_contacts.hpp>
#include <spatialfit/geometry/detail/z_order.hpp>

namespace spatialfit::detail {
namespace edges {

/// A chain has at most this many edges, which balances the size of the tree against the pairs within two chains.
inline constexpr std::size_t chain_length = 8;
/// The search among loose edges may compare this many pairs of chains for each chain, and this many more in all. A
/// tiling needs four for each.
inline constexpr Index pairs_per_chain = 16;
inline constexpr Index pairs_to_spare = 10'000;

struct Box {
  Vertex low{infinity, infinity};
  Vertex high{-infinity, -infinity};

  void add(const Box& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
  }
  [[nodiscard]] bool comes_within(double reach, const Box& other) const {
    return low.x - reach <= other.high.x && other.low.x - reach <= high.x && low.y - reach <= other.high.y &&
           other.low.y - reach <= high.y;
  }
  [[nodiscard]] double side() const { return std::max(high.x - low.x, high.y - low.y); }
  [[nodiscard]] double largest_coordinate() const { return std::max({-low.x, -low.y, high.x, high.y}); }
};

inline Box box_of(Vertex start, std::span<const Vertex> others) {
  Box box{start, start};
  for (const Vertex& vertex : others) box.add({vertex, vertex});
  return box;
}

struct Segment {
  Vertex from;
  Vertex to;

  [[nodiscard]] double squared_length() const { return square(to.x - from.x) + square(to.y - from.y); }
  [[nodiscard]] Box box() const { return box_of(from, {&to, 1}); }

  [[nodiscard]] double squared_distance_to(Vertex point) const {
    const double dot = (point.x - from.x) * (to.x - from.x) + (point.y - from.y) * (to.y - from.y);
    const double t = dot > 0.0 ? std::min(1.0, dot / squared_length()) : 0.0;
    return square(from.x - point.x + t * (to.x - from.x)) + square(from.y - point.y + t * (to.y - from.y));
  }
};

/// Consecutive edges of one ring.
struct Chain {
  Vertex start;
  std::span<const Vertex> ends;
  int shape;
  double hairline;
  Box box;

  [[nodiscard]] Segment edge(std::size_t k) const { return {k == 0 ? start : ends[k - 1], ends[k]}; }
};

/// Returns the edges that are not `skipped`, by ascending shape.
inline std::vector<Chain> chains_of(const Polygons& polygons, std::span<const char> skipped, double share) {
  std::vector<Chain> chains;
  const Vertex* const all = polygons.vertices().data();
  const auto wanted = [&](const Vertex& end) { return skipped.empty() || skipped[&end - all] == 0; };
  for (int shape = 0; shape < polygons.size(); ++shape) {
    for (Index number = 0; number < polygons.ring_count(shape); ++number) {
      const std::span<const Vertex> ring = polygons.ring(shape, number);
      double hairline = -1.0;
      for (std::size_t begin = 0, end = 0; begin < ring.size(); begin = std::max(end, begin + 1)) {
        for (end = begin; end < std::min(ring.size(), begin + chain_length) && wanted(ring[end]);) ++end;
        if (end == begin) continue;
        if (hairline < 0.0) hairline = share * box_of(ring[0], ring).side();
        const Vertex start = begin == 0 ? ring.back() : ring[begin - 1];
        const std::span<const Vertex> ends = ring.subspan(begin, end - begin);
        chains.push_back({start, ends, shape, hairline, box_of(start, ends)});
      }
    }
  }
  return chains;
}

/// A complete binary tree over the chains in Z-order. Node k has the children 2k and 2k + 1.
class ChainTree {
 public:
  explicit ChainTree(const std::vector<Chain>& chains) : leaves_{std::bit_ceil(chains.size())}, nodes_(2 * leaves_) {
    Eigen::MatrixXd corners(std::ssize(chains), 2);
    for (Index k = 0; k < corners.rows(); ++k) {
      corners(k, 0) = chains[k].box.low.x;
      corners(k, 1) = chains[k].box.low.y;
    }
    order_ = z_order(corners);
    for (std::size_t k = 0; k < chains.size(); ++k)
      nodes_[leaves_ + k] = {chains[order_[k]].box, chains[order_[k]].shape};
    for (std::size_t k = leaves_ - 1; k > 0; --k) {
      nodes_[k] = {nodes_[2 * k].box, std::max(nodes_[2 * k].last_shape, nodes_[2 * k + 1].last_shape)};
      nodes_[k].box.add(nodes_[2 * k + 1].box);
    }
  }

  /// Visits the chains of later shapes whose boxes come within `reach` of this chain's.
  void visit(const Chain& chain, double reach, FunctionRef<void(Index)> found) const {
    for (std::size_t k = 1; k > 0;) {
      const bool close = nodes_[k].last_shape > chain.shape && nodes_[k].box.comes_within(reach, chain.box);
      if (close && k < leaves_) {
        k *= 2;
        continue;
      }
      if (close) found(order_[k - leaves_]);
      k >>= std::countr_one(k);  // It climbs past the nodes that are second children.
      if (k > 0) ++k;
    }
  }

 private:
  struct Node {
    Box box;
    int last_shape = -1;
  };

  std::size_t leaves_;
  std::vector<Node> nodes_;
  std::vector<Index> order_;
};

/// Adds what two edges have in common. The shorter is measured in a frame in which the longer runs along the x axis.
inline void meet(Segment a, Segment b, double snap, double hairline, EdgeContact& contact) {
  if (a.squared_length() < b.squared_length()) std::swap(a, b);
  contact.touches =
      contact.touches || std::min({a.squared_distance_to(b.from), a.squared_distance_to(b.to),
                                   b.squared_distance_to(a.from), b.squared_distance_to(a.to)}) <= square(snap);
  const double length = std::sqrt(a.squared_length());
  if (length == 0.0) return;
  const Vertex axis{(a.to.x - a.from.x) / length, (a.to.y - a.from.y) / length};
  const auto in_frame = [&](Vertex point) {
    const Vertex d{point.x - a.from.x, point.y - a.from.y};
    return Vertex{d.x * axis.x + d.y * axis.y, d.y * axis.x - d.x * axis.y};
  };
  Vertex p = in_frame(b.from);
  Vertex q = in_frame(b.to);
  if (p.x > q.x) std::swap(p, q);
  if ((p.y < 0.0) != (q.y < 0.0) && Interval{0.0, length}.contains(p.x + (q.x - p.x) * p.y / (p.y - q.y))) {
    contact.touches = true;
  }

  const Interval overlap{std::max(p.x, 0.0), std::min(q.x, length)};
  if (!(overlap.width() > 0.0)) return;
  const auto distance_at = [&](double x) { return std::abs(p.y + (q.y - p.y) * (x - p.x) / (q.x - p.x)); };
  const double gap = std::max(distance_at(overlap.lower), distance_at(overlap.upper));
  if (gap <= snap) contact.shared += overlap.width() / snap;
  if (gap < hairline) {
    contact.alongside += overlap.width() / hairline;
    contact.gap = std::max(contact.gap, gap);
  }
}

inline void meet(const Chain& a, const Chain& b, double snap, EdgeContact& contact) {
  const double hairline = std::min(a.hairline, b.hairline);
  const double reach = std::max(snap, hairline);
  for (std::size_t i = 0; i < a.ends.size(); ++i) {
    const Box box = a.edge(i).box();
    if (!box.comes_within(reach, b.box)) continue;
    for (std::size_t j = 0; j < b.ends.size(); ++j) {
      if (box.comes_within(reach, b.edge(j).box())) meet(a.edge(i), b.edge(j), snap, hairline, contact);
    }
  }
}

/// The search stops once it has compared `budget` pairs of chains.
inline EdgeContacts contacts_among(const std::vector<Chain>& chains, Index shapes, double snap, Index budget) {
  // A vertex that was put on a slanting edge misses it by the rounding of its coordinates.
  constexpr double coordinate_rounding = 16 * epsilon;
  EdgeContacts result;
  if (chains.empty()) return result;
  const ChainTree tree{chains};
  std::vector<EdgeContact>& pairs = result.pairs;
  std::vector<Index> pair_of(shapes, -1);
  for (const Chain& mine : chains) {
    if (budget < 0) return {std::move(pairs), false};
    const double slack = snap + coordinate_rounding * mine.box.largest_coordinate();
    tree.visit(mine, std::max(slack, mine.hairline), [&](Index other) {
      const Chain& theirs = chains[other];
      Index& known = pair_of[theirs.shape];
      if (known < 0 || pairs[known].first != mine.shape) {
        known = std::ssize(pairs);
        pairs.push_back({.first = mine.shape, .second = theirs.shape});
      }
      meet(mine, theirs, std::max(slack, snap + coordinate_rounding * theirs.box.largest_coordinate()), pairs[known]);
      if (!pairs[known].touches && pairs[known].alongside == 0.0) {
        pairs.pop_back();  // An older pair has some contact, so this is the one just added.
        known = -1;
      }
      --budget;
    });
  }
  return result;
}

}  // namespace edges

SPATIALFIT_INLINE EdgeContacts edge_contacts(const Polygons& polygons, double snap) {
  return edges::contacts_among(edges::chains_of(polygons, {}, 0.0), polygons.size(), snap,
                               std::numeric_limits<Index>::max());
}

SPATIALFIT_INLINE EdgeContacts loose_edge_contacts(const Polygons& polygons, double snap,
                                                   std::span<const char> paired) {
  const std::vector<edges::Chain> chains = edges::chains_of(polygons, paired, hairline_share);
  return edges::contacts_among(chains, polygons.size(), snap,
                               edges::pairs_per_chain * std::ssize(chains) + edges::pairs_to_spare);
}

}  // namespace spatialfit::detail
