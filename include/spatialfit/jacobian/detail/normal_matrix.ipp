#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/jacobian/detail/normal_matrix.hpp>

namespace spatialfit::detail {

/// The lower triangle of W'W, with a stored zero wherever only W or W' has an entry. Eigen's product and sums would
/// give the same, but their temporaries cost as much as the rest of a fit.
inline Eigen::SparseMatrix<double> lower_gram_with_links(const Eigen::SparseMatrix<double>& w) {
  using Entry = Eigen::SparseMatrix<double>::InnerIterator;
  const Eigen::SparseMatrix<double> transpose = w.transpose();
  Eigen::SparseMatrix<double> lower(w.rows(), w.cols());
  lower.reserve(3 * w.nonZeros());
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(w.cols());
  std::vector<Index> last_column(w.cols(), -1);
  std::vector<Index> rows;
  for (Index j = 0; j < w.cols(); ++j) {
    const auto add = [&](Index i, double value) {
      if (i < j) return;
      if (std::exchange(last_column[i], j) != j) rows.push_back(i);
      sums[i] += value;
    };
    for (Entry from_j{transpose, j}; from_j; ++from_j) add(from_j.index(), 0.0);
    for (Entry to_j{w, j}; to_j; ++to_j) {
      add(to_j.index(), 0.0);
      for (Entry other{transpose, to_j.index()}; other; ++other) add(other.index(), to_j.value() * other.value());
    }
    std::ranges::sort(rows);
    lower.startVec(j);
    for (const Index i : rows) lower.insertBack(i, j) = std::exchange(sums[i], 0.0);
    rows.clear();
  }
  lower.finalize();
  return lower;
}

SPATIALFIT_INLINE bool is_small_or_dense(const Weights& weights) {
  const Index n = weights.size();
  return n <= 100 || weights.matrix().nonZeros() > n * n / 20;
}

// The neighbours of one unit are all linked in W'W, so a hub puts a dense block into it.
SPATIALFIT_INLINE bool NormalMatrix::is_sparse() const {
  const Neighbours& neighbours = weights_.neighbours();
  std::size_t most = 0;
  for (Index i = 0; i < neighbours.size(); ++i) most = std::max(most, neighbours.of(i).size());
  return most <= 5000 && !is_small_or_dense(weights_);
}

SPATIALFIT_INLINE const NormalMatrix::Analysis& NormalMatrix::analysis() const {
  return analysis_.get([this] {
    const Eigen::SparseMatrix<double>& w = weights_.matrix();
    const Eigen::SparseMatrix<double> product = lower_gram_with_links(w);
    const SparsePattern pattern{product, Symmetry::Symmetric};
    Eigen::MatrixXd terms(pattern.slot_count(), 2);
    prefer_huge_pages(terms.data(), sizeof(double) * terms.size());
    terms.col(0).setZero();
    const std::vector<Index> slots = pattern.slots_of(w);
    for (Index k = 0; k < w.nonZeros(); ++k) terms(slots[k], 0) += w.coeffs()[k];
    terms.col(0).head(w.cols()) *= 2.0;
    terms.col(1) = pattern.place(product);
    return Analysis{pattern, std::move(terms)};
  });
}

}  // namespace spatialfit::detail
