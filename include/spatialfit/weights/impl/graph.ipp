#pragma once

#include <algorithm>
#include <numeric>
#include <utility>

#include <spatialfit/core/check.hpp>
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
  detail::LinkRows rows{neighbours.size()};
  std::vector<Index> reached_from(neighbours.size(), -1);
  std::vector<Index> front;
  std::vector<Index> next;
  for (Index i = 0; i < neighbours.size(); ++i) {
    reached_from[i] = i;
    front.assign(1, i);
    for (Index step = 1; step <= order && !front.empty(); ++step) {
      next.clear();
      for (const Index unit : front) {
        for (const int j : neighbours.of(unit)) {
          if (std::exchange(reached_from[j], i) == i) continue;
          next.push_back(j);
          if (step == order || options.cumulative) rows.add(j);
        }
      }
      front.swap(next);
    }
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
