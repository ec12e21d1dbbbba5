#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/linalg/detail/sparse/ordering/graph.hpp>
#include <spatialfit/linalg/detail/spectrum/irreducible_blocks.hpp>

namespace spatialfit::detail {
namespace sparse {

/// Numbers the strongly connected components from 0, by Tarjan's search on a stack of its own.
inline LargeVector<int> strong_components(const Eigen::SparseMatrix<double>& a) {
  const auto n = static_cast<int>(a.rows());
  LargeVector<int> component(n, -1);
  LargeVector<int> low(n, -1);  // A node is known to reach this place in `open`, and none lower.
  LargeVector<int> open;
  std::vector<std::pair<Eigen::SparseMatrix<double>::InnerIterator, int>> path;
  const auto enter = [&](int node) {
    low[node] = static_cast<int>(open.size());
    path.emplace_back(Eigen::SparseMatrix<double>::InnerIterator{a, node}, low[node]);
    open.push_back(node);
  };
  for (int root = 0, count = 0; root < n; ++root) {
    if (low[root] < 0) enter(root);
    while (!path.empty()) {
      auto& [link, place] = path.back();
      const int node = open[place];
      if (link && low[link.index()] < 0) {
        enter(link.index());
      } else if (link) {
        if (component[link.index()] < 0) low[node] = std::min(low[node], low[link.index()]);
        ++link;
      } else {
        if (low[node] == place) {
          for (; std::ssize(open) > place; open.pop_back()) component[open.back()] = count;
          ++count;
        }
        path.pop_back();
      }
    }
  }
  return component;
}

}  // namespace sparse

SPATIALFIT_INLINE std::vector<Eigen::SparseMatrix<double>> irreducible_blocks(const Eigen::SparseMatrix<double>& a) {
  using Matrix = Eigen::SparseMatrix<double>;
  if (a.rows() == 0) return {};
  const LargeVector<int> component = sparse::strong_components(a);
  const int count = *std::max_element(component.begin(), component.end()) + 1;
  LargeVector<int> size(count);
  LargeVector<int> local(component.size());
  for (std::size_t i = 0; i < component.size(); ++i) local[i] = size[component[i]]++;
  const LargeVector<int> rank = positions_in(order_by_key(size, static_cast<int>(a.rows()) + 1));
  std::vector<Matrix> blocks(count);
  for (int c = 0; c < count; ++c) blocks[rank[c]].resize(size[c], size[c]);
  for (Index j = 0; j < a.cols(); ++j) {
    Matrix& block = blocks[rank[component[j]]];
    block.startVec(local[j]);
    for (Matrix::InnerIterator entry{a, j}; entry; ++entry) {
      if (component[entry.index()] != component[j]) continue;
      block.insertBackByOuterInnerUnordered(local[j], local[entry.index()]) = entry.value();
    }
  }
  for (Matrix& block : blocks) block.finalize();
  return blocks;
}

}  // namespace spatialfit::detail
