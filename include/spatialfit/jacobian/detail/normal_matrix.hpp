/// The matrix A'A = I - rho (W + W') + rho^2 W'W for A = I - rho W, analysed once for every rho.
#pragma once

#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/jacobian/detail/tuning.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/pattern.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// The lower triangle of W'W, with a stored zero wherever only W or W' has an entry. A general product and two sums
/// would give the same, but their temporaries cost as much as the rest of a fit.
inline SparseMatrix lower_gram_with_links(const SparseMatrix& w) {
  using Entry = SparseMatrix::InnerIterator;
  const SparseMatrix transpose = transposed(w);
  ColumnBuilder lower{w.rows(), w.cols(), 3 * w.nonZeros()};
  for (Index j = 0; j < w.cols(); ++j, lower.next_column()) {
    const auto add = [&](Index i, double value) {
      if (i >= j) lower.add(i, value);
    };
    for (Entry from_j{transpose, j}; from_j; ++from_j) add(from_j.index(), 0.0);
    for (Entry to_j{w, j}; to_j; ++to_j) {
      add(to_j.index(), 0.0);
      for (Entry other{transpose, to_j.index()}; other; ++other) add(other.index(), to_j.value() * other.value());
    }
  }
  return lower.finish();
}

/// Whether n solves with A are quicker than any use of its sparsity.
[[nodiscard]] inline bool is_small_or_dense(const Weights& weights) {
  const double share = static_cast<double>(weights.matrix().nonZeros()) / static_cast<double>(weights.matrix().size());
  return weights.size() <= jacobian_tuning::solves_are_quick_order || share > jacobian_tuning::solves_are_quick_share;
}

struct NormalMatrix {
  SparsePattern pattern;
  LargeBuffer values;

  /// The two columns hold the values of W + W' and of W'W.
  [[nodiscard]] MatrixSpan terms() const { return {values.data(), pattern.slot_count(), 2, 1, pattern.slot_count()}; }

  [[nodiscard]] static NormalMatrix analyse(const Weights& weights) {
    const SparseMatrix& w = weights.matrix();
    const SparseMatrix product = lower_gram_with_links(w);
    const SparsePattern pattern{product, Symmetry::Symmetric};
    NormalMatrix normal{pattern, LargeBuffer{2 * pattern.slot_count()}};
    const VectorSpan both_ways = normal.terms().col(0);
    both_ways.fill(0.0);
    const std::vector<Index> places = pattern.slots_of(w);
    for (Index k = 0; k < w.nonZeros(); ++k) both_ways[places[k]] += stored_values(w)[k];
    both_ways.head(w.cols()) *= 2.0;
    normal.terms().col(1).assign(pattern.place(product));
    return normal;
  }

  /// Whether the matrix is sparse enough, and large enough, to be worth forming.
  [[nodiscard]] static bool is_worthwhile(const Weights& weights) {
    const Neighbours& neighbours = weights.neighbours();
    for (Index i = 0; i < neighbours.size(); ++i) {
      if (std::ssize(neighbours.of(i)) > jacobian_tuning::largest_hub) return false;
    }
    return !is_small_or_dense(weights);
  }
};

}  // namespace spatialfit::detail
