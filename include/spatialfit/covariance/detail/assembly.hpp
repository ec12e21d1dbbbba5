/// The one place where covariances and their derivatives are computed. Pairs of rows are listed in a PairBatch, in
/// whatever order the caller wants its results, and evaluated as flat arrays: a column of a large matrix, the packed
/// triangles of several small blocks and the entries of a sparse pattern all run the same vectorised code.
#pragma once

#include <span>
#include <vector>

#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/detail/parameter.hpp>
#include <spatialfit/covariance/detail/rows.hpp>

namespace spatialfit::detail {

/// A list of pairs, and the storage for their results: one to a thread. Nothing allocates after the first use.
/// The first `size` rows of each array count, and a caller with a layout of its own may fill them itself.
struct PairBatch {
  /// Room for `capacity` pairs of rows with the dimension, random terms and partition of `like`.
  PairBatch(const CovarianceRows& like, Index capacity);

  void clear();
  /// Appends the pairs (a[first + i], b[j]) for i < count.
  void add_run(const CovarianceRows& a, Index first, Index count, const CovarianceRows& b, Index j);
  /// Appends the pairs (a[rows[i]], b[j]).
  void add_rows(const CovarianceRows& a, std::span<const Index> rows, const CovarianceRows& b, Index j);
  /// Appends column j of the lower triangle of rows [j, end), which begins with the diagonal.
  void add_lower_column(const CovarianceRows& rows, Index j, Index end);
  /// Appends the lower triangle of rows [first, first + count), packed column by column.
  void add_triangle(const CovarianceRows& rows, Index first, Index count);

  /// After CovarianceAssembly::evaluate.
  [[nodiscard]] auto covariances() const { return results.col(0).head(size); }
  [[nodiscard]] auto derivatives(Index k) const { return results.col(1 + k).head(size); }

  Index size = 0;
  Eigen::ArrayXXd differences;  ///< Of each coordinate.
  Eigen::ArrayXXd shared;       ///< z_i z_j [same group], for each random term.
  Eigen::ArrayXd connected;     ///< [same partition]; empty without a partition.
  std::vector<Index> diagonal;  ///< The positions of the pairs of a row with itself, which get the nugget.
  Eigen::ArrayXXd results;      ///< The covariance, then its derivative in each wanted parameter.
  Eigen::ArrayXXd scratch;
};

/// The covariance at one value of the parameters. Making one may tabulate the correlation function (0.1 ms for the
/// Matern); after that it is immutable and serves any number of threads.
class CovarianceAssembly {
 public:
  CovarianceAssembly(const CorrelationFunction& correlation, CovarianceParameters parameters,
                     ParameterList wanted = {});

  [[nodiscard]] const CovarianceParameters& parameters() const { return parameters_; }
  /// The parameters in which derivatives are taken.
  [[nodiscard]] ParameterList wanted() const { return wanted_; }

  /// Fills batch.results, leaving the pairs as they are.
  void evaluate(PairBatch& batch) const;

  /// out(i, j) = C(a[a_first + i], b[b_first + j]), without any nugget.
  void fill(const CovarianceRows& a, Index a_first, const CovarianceRows& b, Index b_first,
            Eigen::Ref<Eigen::MatrixXd> out) const;
  /// The lower triangle of the covariance matrix of rows [first, first + out.rows()), nugget included.
  void fill_lower(const CovarianceRows& rows, Index first, Eigen::Ref<Eigen::MatrixXd> out) const;
  /// The variance of one row, nugget included.
  [[nodiscard]] double variance(const CovarianceRows& rows, Index i) const;

 private:
  void scale_distances(PairBatch& batch, Index first, Index count) const;
  void evaluate_span(PairBatch& batch, Index first, Index count) const;

  CovarianceParameters parameters_;
  std::vector<Parameter> wanted_;
  Kernel kernel_;
  Length length_;
  double cosine_;
  double sine_;
  bool wants_slope_ = false;
  bool wants_shape_ = false;
  bool rotates_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/assembly.ipp>
#endif
