#pragma once

#include <span>
#include <utility>

#include <spatialfit/covariance/detail/pair_arithmetic.hpp>
#include <spatialfit/covariance/detail/pair_batch.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE PairBatch::PairBatch(const CovarianceRows& like, Index capacity)
    : differences{capacity, like.dimension()},
      shared{capacity, like.random_terms()},
      connected{capacity, like.partitioned() ? 1 : 0} {}

SPATIALFIT_INLINE void PairBatch::clear() {
  size = 0;
  diagonal.clear();
  diagonal_rows.clear();
}

SPATIALFIT_INLINE void PairBatch::add_run(const CovarianceRows& a, Index first, Index count, const CovarianceRows& b,
                                          Index j) {
  if (count == 0) return;
  const auto next = [&](const MatrixSpan& array, Index k) { return array.col(k).segment(size, count); };
  for (Index d = 0; d < a.dimension(); ++d)
    pairwise::subtract(next(differences, d), &a.coordinates(first, d), b.coordinates(j, d));
  for (Index k = 0; k < a.random_terms(); ++k) {
    pairwise::match(next(shared, k), &a.groups(first, k), b.groups(j, k), b.slopes(j, k));
    next(shared, k) *= view(a.slopes).col(k).segment(first, count);
  }
  if (a.partitioned()) pairwise::match(next(connected, 0), &a.partition[first], b.partition[j], 1.0);
  size += count;
}

SPATIALFIT_INLINE void PairBatch::add_rows(const CovarianceRows& a, std::span<const Index> rows,
                                           const CovarianceRows& b, Index j) {
  const Index first = std::exchange(size, size + std::ssize(rows));
  for (Index d = 0; d < a.dimension(); ++d) {
    const double origin = b.coordinates(j, d);
    for (Index i = 0; i < std::ssize(rows); ++i) differences(first + i, d) = a.coordinates(rows[i], d) - origin;
  }
  for (Index k = 0; k < a.random_terms(); ++k) {
    for (Index i = 0; i < std::ssize(rows); ++i) {
      shared(first + i, k) = a.groups(rows[i], k) == b.groups(j, k) ? a.slopes(rows[i], k) * b.slopes(j, k) : 0.0;
    }
  }
  for (Index i = 0; a.partitioned() && i < std::ssize(rows); ++i)
    connected(first + i, 0) = a.part(rows[i]) == b.part(j) ? 1.0 : 0.0;
}

SPATIALFIT_INLINE void PairBatch::add_block(const CovarianceRows& rows, Index first, Index height, Index width) {
  for (Index j = 0; j < width; ++j) {
    mark_diagonal(size + j, rows, first + j);
    add_run(rows, first, height, rows, first + j);
  }
}

SPATIALFIT_INLINE void PairBatch::mark_diagonal(Index position, const CovarianceRows& rows, Index i) {
  diagonal.push_back(position);
  diagonal_rows.push_back(rows.number(i));
}

SPATIALFIT_INLINE void PairBatch::add_covariances(Index first, double variance, VectorView values) const {
  const VectorSpan to = covariances().segment(first, values.size());
  return blank ? pairwise::scale(to, variance, values) : to.add(variance, values);
}

}  // namespace spatialfit::detail
