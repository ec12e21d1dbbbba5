#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>

#include <spatialfit/core/error.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.hpp>
#include <spatialfit/linalg/detail/sparse/pattern.hpp>

namespace spatialfit::detail {
namespace sparse {

/// Calls visit(slot, value) for each stored entry, column by column.
template <std::invocable<Index, double> Visit>
void for_each_slot(const FrontTree& tree, const Eigen::SparseMatrix<double>& matrix, const Visit& visit) {
  const SparseGraph& graph = tree.graph;
  assert(matrix.rows() == graph.size() && matrix.cols() == graph.size());
  for (int j = 0; j < graph.size(); ++j) {
    const auto first = graph.nodes.begin() + graph.start[j];
    const auto last = graph.nodes.begin() + graph.start[j + 1];
    auto next = first;
    for (Eigen::SparseMatrix<double>::InnerIterator entry{matrix, j}; entry; ++entry) {
      const int i = entry.index();
      if (i == j) {
        visit(j, entry.value());
        continue;
      }
      if (next == last || *next != i) next = std::lower_bound(first, last, i);
      if (next == last || *next != i) {
        throw InvalidArgument(message("SparsePattern: entry (", i, ", ", j, ") lies outside the pattern"));
      }
      visit(tree.slot(tree.links[next++ - graph.nodes.begin()]), entry.value());
    }
  }
}

}  // namespace sparse

SPATIALFIT_INLINE SparsePattern::SparsePattern(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry) {
  assert(matrix.rows() == matrix.cols());
  tree_ = std::make_shared<const FrontTree>(plan_fronts(graph_of(matrix), symmetry == Symmetry::Symmetric ? 1 : 2));
}

SPATIALFIT_INLINE Index SparsePattern::size() const { return tree_->graph.size(); }

SPATIALFIT_INLINE Symmetry SparsePattern::symmetry() const {
  return tree_->sides == 1 ? Symmetry::Symmetric : Symmetry::General;
}

SPATIALFIT_INLINE Index SparsePattern::slot_count() const { return tree_->slot_count(); }

SPATIALFIT_INLINE Index SparsePattern::factor_entries() const { return tree_->sides * tree_->side_size; }

SPATIALFIT_INLINE double SparsePattern::flops() const { return tree_->sides * tree_->flops; }

SPATIALFIT_INLINE double SparsePattern::cycles() const { return tree_->sides * tree_->cost; }

SPATIALFIT_INLINE Eigen::VectorXd SparsePattern::identity() const {
  constexpr double one = 1.0;
  return diagonal({&one, size(), 0});
}

SPATIALFIT_INLINE Eigen::VectorXd SparsePattern::diagonal(VectorView entries) const {
  Eigen::VectorXd values = Eigen::VectorXd::Zero(slot_count());
  view(values).head(size()).assign(entries);
  return values;
}

SPATIALFIT_INLINE Eigen::VectorXd SparsePattern::place(const Eigen::SparseMatrix<double>& matrix) const {
  Eigen::VectorXd values = Eigen::VectorXd::Zero(slot_count());
  sparse::for_each_slot(*tree_, matrix, [&](Index slot, double value) { values[slot] = value; });
  return values;
}

SPATIALFIT_INLINE std::vector<Index> SparsePattern::slots_of(const Eigen::SparseMatrix<double>& matrix) const {
  std::vector<Index> found;
  found.reserve(matrix.nonZeros());
  sparse::for_each_slot(*tree_, matrix, [&](Index slot, double /*value*/) { found.push_back(slot); });
  return found;
}

SPATIALFIT_INLINE Eigen::SparseMatrix<double> SparsePattern::to_matrix(VectorView values) const {
  assert(values.size() == slot_count());
  const SparseGraph& graph = tree_->graph;
  Eigen::SparseMatrix<double> matrix(size(), size());
  matrix.reserve(size() + std::ssize(graph.nodes));
  for (int j = 0; j < graph.size(); ++j) {
    const auto append = [&](int p) { matrix.insertBack(graph.nodes[p], j) = values[tree_->slot(tree_->links[p])]; };
    matrix.startVec(j);
    int p = graph.start[j];
    for (; p < graph.start[j + 1] && graph.nodes[p] < j; ++p) append(p);
    matrix.insertBack(j, j) = values[j];
    for (; p < graph.start[j + 1]; ++p) append(p);
  }
  matrix.finalize();
  return matrix;
}

SPATIALFIT_INLINE double SparsePattern::trace_of_product(VectorView a, VectorView b) const {
  assert(a.size() == slot_count() && b.size() == slot_count());
  const Index n = size();
  const double diagonal = a.head(n).dot(b.head(n));
  if (tree_->sides == 1) return diagonal + 2.0 * a.tail(slot_count() - n).dot(b.tail(slot_count() - n));
  double total = diagonal;
  for (Index slot = n; slot < a.size(); slot += 2) total += a[slot] * b[slot + 1] + a[slot + 1] * b[slot];
  return total;
}

}  // namespace spatialfit::detail
