#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/weights/graph.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Neighbours with_values(const Neighbours& neighbours,
                                         const std::function<double(const Link&)>& value) {
  detail::LinkRows rows{neighbours.size(), neighbours.link_count()};
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (detail::LinkMatrix::InnerIterator link{neighbours.matrix(), i}; link; ++link) {
      rows.add(link.col(), value({i, link.col(), link.value()}));
    }
    rows.end_row();
  }
  return neighbours.with_links_of(Neighbours{rows});
}

SPATIALFIT_INLINE Neighbours binary(const Neighbours& neighbours) {
  return with_values(neighbours, [](const Link& /*link*/) { return 1.0; });
}

SPATIALFIT_INLINE Neighbours symmetrised(const Neighbours& neighbours) {
  const detail::LinkMatrix& forward = neighbours.matrix();
  const detail::LinkMatrix reverse = forward.transpose();
  detail::LinkRows rows{neighbours.size(), neighbours.link_count()};
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (detail::LinkMatrix::InnerIterator link{forward, i}; link; ++link) rows.add(link.col(), link.value());
    for (detail::LinkMatrix::InnerIterator link{reverse, i}; link; ++link) {
      if (forward.coeff(i, link.col()) == 0.0) rows.add(link.col(), link.value());
    }
    rows.end_row();
  }
  return neighbours.with_links_of(Neighbours{rows});
}

SPATIALFIT_INLINE Neighbours higher_order(const Neighbours& neighbours, Index order, const OrderOptions& options) {
  detail::check_at_least("higher_order", "order", order, 1);
  std::vector<bool> seen(neighbours.size());
  std::vector<Index> reached;
  const auto linked = [&](Index origin) {  // breadth first; the last step reached those from `front` on
    reached.assign(1, origin);
    seen[origin] = true;
    std::size_t front = 0;
    for (Index step = 0; step < order && front < reached.size(); ++step) {
      for (const std::size_t end = reached.size(); front < end; ++front) {
        for (const int unit : neighbours.of(reached[front])) {
          if (!seen[unit]) reached.push_back(unit);
          seen[unit] = true;
        }
      }
    }
    for (const Index unit : reached) seen[unit] = false;
    return std::span{reached}.subspan(options.cumulative ? 1 : front);
  };
  detail::forecast_graph_size(neighbours.size(), [&](Index i) { return std::ssize(linked(i)); });
  detail::LinkRows rows{neighbours.size()};
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (const Index unit : linked(i)) rows.add(unit);
    rows.end_row();
  }
  return neighbours.with_links_of(Neighbours{rows});
}

SPATIALFIT_INLINE Components components(const Neighbours& neighbours) {
  std::vector<Index> parent(neighbours.size());  // a forest whose roots are each component's first unit
  std::iota(parent.begin(), parent.end(), Index{0});
  const auto root = [&](Index unit) {
    while (parent[unit] != unit) unit = parent[unit] = parent[parent[unit]];
    return unit;
  };
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (const int j : neighbours.of(i)) {
      const Index a = root(i);
      const Index b = root(j);
      parent[std::max(a, b)] = std::min(a, b);
    }
  }
  Components result{.labels = std::vector<Index>(parent.size())};
  for (Index i = 0; i < neighbours.size(); ++i) {
    result.labels[i] = parent[i] == i ? result.count++ : result.labels[parent[i]];
  }
  return result;
}

}  // namespace spatialfit
