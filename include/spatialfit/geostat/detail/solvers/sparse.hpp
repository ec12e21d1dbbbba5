/// The exact likelihood of a covariance whose fields have compact support. Only the pairs within the support are
/// linked, so S is factorised as a sparse matrix, and tr(S^-1 S_k) needs S^-1 on those links alone, which a selected
/// inversion gives. Wherever a model links too many pairs for that to pay, the dense solver takes over.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>

namespace spatialfit::detail {

struct SparseLinks;

class SparseSolver final : public CovarianceSolver {
 public:
  /// The solver then serves models with the same fields and the same known parameters as this one.
  SparseSolver(SharedRows rows, const CovarianceModel& model);

  /// The mean number of rows that are linked to a row, judged from a sample.
  [[nodiscard]] double links_per_row(const CovarianceModel& model) const;
  /// Whether the matrix is factorised as a sparse one.
  [[nodiscard]] bool is_sparse(const CovarianceModel& model) const;

  /// Throws LimitExceeded at a range for which the matrix would not fit in memory, and so does factorise().
  [[nodiscard]] SPATIALFIT_INLINE std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                                        ParameterList wanted) const override;
  [[nodiscard]] SPATIALFIT_INLINE FactorResult factorise(const CovarianceModel& model) const override;
  [[nodiscard]] SPATIALFIT_INLINE SharedSolver pilot(const CovarianceModel& model, Index coefficients,
                                                     const ProgressCallback& progress) const override;

 private:
  /// A distance in the search tree beyond which the covariance is 0, or infinity.
  [[nodiscard]] double support_radius(const CovarianceModel& model) const;
  /// Returns null if the matrix is not sparse.
  [[nodiscard]] std::shared_ptr<const SparseLinks> links(const CovarianceModel& model) const;
  /// Replaces `linked` by the other rows of the same partition that lie within the radius.
  void find_linked(Index row, double radius, std::vector<Neighbour>& found, std::vector<Index>& linked) const;

  SharedRows rows_;
  bool follows_metric_;  // Whether the tree measures distance as the one field does, and not as the crow flies.
  NeighbourSearch search_;
  double extent_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const SparseLinks> latest_;  // One analysis serves all ranges of the same radius.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/sparse.ipp>
#endif
