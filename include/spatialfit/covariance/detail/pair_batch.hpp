/// A list of pairs of rows, in whatever order the caller wants their covariances, held as flat arrays. A column of a
/// large matrix, the packed triangles of several small blocks and the entries of a sparse pattern are all such lists,
/// so they all run the same vectorised code.
#pragma once

#include <span>
#include <vector>

#include <spatialfit/covariance/detail/rows.hpp>
#include <spatialfit/linalg/detail/dense/aligned_matrix.hpp>

namespace spatialfit::detail {

/// Each thread has a batch of its own, in which nothing is allocated after the first use. The first `size` rows of
/// each array count, and a caller with a layout of its own may fill them itself.
struct PairBatch {
  /// Makes room for `capacity` pairs of rows with the dimension, random terms and partition of `like`.
  PairBatch(const CovarianceRows& like, Index capacity);

  [[nodiscard]] Index capacity() const { return differences.rows(); }
  void clear();
  /// Appends the pairs (a[first + i], b[j]) for i < count.
  void add_run(const CovarianceRows& a, Index first, Index count, const CovarianceRows& b, Index j);
  /// Appends the pairs (a[rows[i]], b[j]).
  void add_rows(const CovarianceRows& a, std::span<const Index> rows, const CovarianceRows& b, Index j);
  /// Appends columns [first, first + width) of the covariance matrix of `rows`, from row `first` on and `height` high.
  void add_block(const CovarianceRows& rows, Index first, Index height, Index width);
  /// Says that the pair at `position` is row i of `rows` with itself.
  void mark_diagonal(Index position, const CovarianceRows& rows, Index i);

  /// The results of CovarianceAssembly::evaluate.
  [[nodiscard]] VectorSpan covariances() const { return results.col(0).head(size); }
  [[nodiscard]] VectorSpan derivatives(Index k) const { return results.col(1 + k).head(size); }
  /// A column of results as the matrix that it fills column by column, each `height` high.
  [[nodiscard]] MatrixSpan as_matrix(Index column, Index height) const {
    return {results.col(column).data(), height, size / height, 1, height};
  }

  /// A term calls this to add `variance` times `values` to the covariances from `first` on.
  void add_covariances(Index first, double variance, VectorView values) const;

  Index size = 0;
  AlignedMatrix differences;         ///< The lag of each pair in each coordinate.
  AlignedMatrix shared;              ///< z_i z_j [same group], for each random term.
  AlignedMatrix connected;           ///< [same partition]. It has no column without a partition.
  std::vector<Index> diagonal;       ///< The positions of the pairs of a row with itself, which get the noise.
  std::vector<Index> diagonal_rows;  ///< The number of the row in each of those pairs.
  AlignedMatrix results;             ///< The covariance, then its derivative in each wanted parameter.
  AlignedMatrix scratch;             ///< A term may use it as it likes.
  bool blank = true;                 ///< No term has written the covariances yet, so the next one overwrites them.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/pair_batch.ipp>
#endif
