/// The columns v_c of a sparse matrix V, each of which links all its rows in a symmetric pattern. The slot of every
/// such pair is found once, so that V diag(w) V' and the forms v_c'H v_c take no index work. A column of m entries
/// takes 2 m (m + 1) bytes and O(m^2) time.
#pragma once

#include <algorithm>
#include <vector>

#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/pattern.hpp>

namespace spatialfit::detail {

/// Returns a matrix that stores an entry wherever V V' may have one.
[[nodiscard]] inline SparseMatrix clique_graph(SparseMatrix v) {
  std::fill_n(v.valuePtr(), v.nonZeros(), 1.0);
  return sparse_product(v, transposed(v));
}

/// Every V that is passed to it must store the same entries as the first.
class Cliques {
 public:
  Cliques() = default;

  /// `graph` stores both triangles of the pattern, which must include the clique_graph(v).
  Cliques(const SparseMatrix& v, const SparsePattern& pattern, const SparseMatrix& graph) {
    std::vector<Index> next(v.cols() + 1);  // It points to the first slot of each column that is still to be found.
    for (Index c = 0; c < v.cols(); ++c) {
      const Index count = v.outerIndexPtr()[c + 1] - v.outerIndexPtr()[c];
      next[c + 1] = next[c] + count * (count + 1) / 2;
    }
    slots_.resize(next.back());
    const std::vector<Index> graph_slots = pattern.slots_of(graph);
    const SparseMatrix columns_of = transposed(v);
    std::vector<int> slot_of_row(v.rows());
    for (Index j = 0; j < v.rows(); ++j) {
      for (Index p = graph.outerIndexPtr()[j]; p < graph.outerIndexPtr()[j + 1]; ++p)
        slot_of_row[graph.innerIndexPtr()[p]] = static_cast<int>(graph_slots[p]);
      for (SparseMatrix::InnerIterator column{columns_of, j}; column; ++column) {
        for (SparseMatrix::InnerIterator member{v, column.index()}; member && member.index() <= j; ++member)
          slots_[next[column.index()]++] = slot_of_row[member.index()];
      }
    }
  }

  /// Adds V diag(weights) V' to the values of a matrix on the pattern.
  void add_products(const SparseMatrix& v, VectorView weights, Eigen::VectorXd& values) const {
    const double* const entries = v.valuePtr();
    double* const sums = values.data();
    const int* slot = slots_.data();
    for (Index c = 0; c < v.cols(); ++c) {
      const int first = v.outerIndexPtr()[c];
      for (int p = first; p < v.outerIndexPtr()[c + 1]; ++p) {
        const double scale = weights[c] * entries[p];
        for (int q = first; q <= p; ++q) sums[*slot++] += scale * entries[q];
      }
    }
  }

  /// Returns the entries of H V at the places that V stores, for the values of a symmetric H on the pattern.
  [[nodiscard]] Eigen::VectorXd multiply_within(const Eigen::VectorXd& h, const SparseMatrix& v) const {
    Eigen::VectorXd product(v.nonZeros());
    const double* const entries = v.valuePtr();
    double* const sums = product.data();
    const int* slot = slots_.data();
    for (Index c = 0; c < v.cols(); ++c) {
      const int first = v.outerIndexPtr()[c];
      for (int p = first; p < v.outerIndexPtr()[c + 1]; ++p) {
        double sum = 0.0;
        for (int q = first; q < p; ++q) {
          const double link = h.data()[*slot++];
          sum += link * entries[q];
          sums[q] += link * entries[p];
        }
        sums[p] = sum + h.data()[*slot++] * entries[p];
      }
    }
    return product;
  }

  /// Returns v_c'H v_c for each column.
  [[nodiscard]] Eigen::VectorXd forms(const Eigen::VectorXd& h, const SparseMatrix& v) const {
    const Eigen::VectorXd terms = stored_values(v).times(multiply_within(h, v));
    const int* const start = v.outerIndexPtr();
    Eigen::VectorXd sums(v.cols());
    for (Index c = 0; c < v.cols(); ++c) sums[c] = view(terms).segment(start[c], start[c + 1] - start[c]).sum();
    return sums;
  }

 private:
  std::vector<int> slots_;  // Column by column, each entry has a slot with every entry up to itself.
};

}  // namespace spatialfit::detail
