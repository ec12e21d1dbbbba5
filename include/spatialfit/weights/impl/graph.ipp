#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/weights/graph.hpp>

namespace spatialfit {
namespace detail {

inline Neighbours revalued(const Neighbours& neighbours, FunctionRef<double(const Link&)> value) {
  LinkRows rows{neighbours.size(), neighbours.link_count()};
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (LinkMatrix::InnerIterator link{neighbours.matrix(), i}; link; ++link) {
      rows.add(link.col(), value({i, link.col(), link.value()}));
    }
    rows.end_row();
  }
  return neighbours.with_links_of(Neighbours{rows});
}

}  // namespace detail

SPATIALFIT_INLINE Neighbours with_values(const Neighbours& neighbours,
                                         const std::function<double(const Link&)>& value) {
  return detail::revalued(neighbours, value);
}

SPATIALFIT_INLINE Neighbours binary(const Neighbours& neighbours) {
  return detail::revalued(neighbours, [](const Link& /*link*/) { return 1.0; });
}

SPATIALFIT_INLINE Neighbours symmetrised(const Neighbours& neighbours) {
  const detail::LinkMatrix& forward = neighbours.matrix();
  const Eigen::SparseMatrix<double> by_column = forward;
  detail::LinkRows rows{neighbours.size(), neighbours.link_count()};
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (detail::LinkMatrix::InnerIterator link{forward, i}; link; ++link) rows.add(link.col(), link.value());
    for (Eigen::SparseMatrix<double>::InnerIterator link{by_column, i}; link; ++link) {
      if (forward.coeff(i, link.row()) == 0.0) rows.add(link.row(), link.value());
    }
    rows.end_row();
  }
  return neighbours.with_links_of(Neighbours{rows});
}

SPATIALFIT_INLINE Neighbours higher_order(const Neighbours& neighbours, Index order, const OrderOptions& options) {
  detail::check_at_least("higher_order", "order", order, 1);
  std::vector<bool> seen(neighbours.size());
  std::vector<Index> reached;
  // The search goes breadth first and stops at depth `order`. Its last step reached the units from `front` on.
  const auto linked = [&](Index origin) {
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

SPATIALFIT_INLINE std::vector<Index> linked_rows(const Neighbours& neighbours, const std::vector<Index>& rows) {
  const Neighbours among = neighbours.subset(rows);
  const Eigen::SparseMatrix<double> by_column = among.matrix();
  std::vector<Index> links_left(rows.size());
  for (Index i = 0; i < among.size(); ++i) links_left[i] = std::ssize(among.of(i));
  std::vector<Index> dropped = among.islands();
  for (std::size_t k = 0; k < dropped.size(); ++k) {
    for (Eigen::SparseMatrix<double>::InnerIterator link{by_column, dropped[k]}; link; ++link) {
      if (--links_left[link.row()] == 0) dropped.push_back(link.row());
    }
  }
  std::vector<Index> kept;
  for (Index i = 0; i < among.size(); ++i) {
    if (links_left[i] > 0) kept.push_back(rows[i]);
  }
  return kept;
}

SPATIALFIT_INLINE Components components(const Neighbours& neighbours) {
  // The parents form a forest whose roots are the first units of the components.
  std::vector<Index> parent = detail::all_indices(neighbours.size());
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
