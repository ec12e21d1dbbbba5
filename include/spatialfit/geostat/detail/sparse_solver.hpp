/// The exact likelihood of a compactly supported covariance without random effects. Only pairs within the range are
/// linked, so S is factorised as a sparse matrix, and tr(S^-1 S_k) needs S^-1 on those links alone: a selected
/// inversion. At a range that links too many pairs for that to pay, the dense solver takes over.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/detail/problem.hpp>
#include <spatialfit/geostat/detail/solver.hpp>

namespace spatialfit::detail {

struct SparseLinks;

class SparseSolver final : public CovarianceSolver {
 public:
  explicit SparseSolver(std::shared_ptr<const GeostatProblem> problem,
                        std::shared_ptr<const CovarianceSolver> pilot = nullptr);

  /// How many rows lie within the range of a row on average, judged from a sample.
  [[nodiscard]] double links_per_row(const CovarianceParameters& parameters) const;

  /// These two throw LimitExceeded at a range for which the matrix would not fit in memory.
  [[nodiscard]] std::optional<GaussianTerms> evaluate(const CovarianceParameters& parameters, MatrixRef z,
                                                      ParameterList wanted) const override;
  [[nodiscard]] std::shared_ptr<const CovarianceFactor> factorise(
      const CovarianceParameters& parameters) const override;
  [[nodiscard]] Approximation approximation() const override { return Exact{}; }
  [[nodiscard]] std::string description(const CovarianceParameters& parameters) const override;
  [[nodiscard]] std::shared_ptr<const CovarianceSolver> pilot() const override { return pilot_; }

 private:
  [[nodiscard]] double reach(const CovarianceParameters& parameters) const;
  [[nodiscard]] bool is_sparse(const CovarianceParameters& parameters) const;
  /// Null if the matrix is not sparse.
  [[nodiscard]] std::shared_ptr<const SparseLinks> links(const CovarianceParameters& parameters) const;
  void linked_rows(Index row, double reach, std::vector<Neighbour>& found) const;

  std::shared_ptr<const GeostatProblem> problem_;
  std::shared_ptr<const CovarianceSolver> pilot_;
  NeighbourSearch search_;
  double extent_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const SparseLinks> latest_;  // analysed once for all ranges of the same reach
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/sparse_solver.ipp>
#endif
