/// The exact likelihood on a dense Cholesky factor. A value takes n^3/3 flops and its derivatives n^3 in all, in one
/// n x n matrix. The derivatives B_k are never stored: strips of them are contracted with B^-1 as they are made.
/// With many rows, a search starts from the optimum of a close guide, and its short steps skip the inverse as
/// trace_anchor.hpp says. A fit then needs three or four factorisations and, as a rule, one inverse.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>

namespace spatialfit::detail {

class DenseSolver final : public CovarianceSolver {
 public:
  /// Throws LimitExceeded if the matrix would not fit in memory.
  explicit DenseSolver(SharedRows rows);

  [[nodiscard]] SPATIALFIT_INLINE std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                                        ParameterList wanted) const override;
  [[nodiscard]] SPATIALFIT_INLINE std::optional<GaussianTerms> evaluate_step(const CovarianceModel& model, MatrixView z,
                                                                             ParameterList wanted,
                                                                             TraceAnchor& anchor) const override;
  [[nodiscard]] SPATIALFIT_INLINE FactorResult factorise(const CovarianceModel& model) const override;
  [[nodiscard]] SPATIALFIT_INLINE SharedSolver pilot(const CovarianceModel& model, Index coefficients,
                                                     const ProgressCallback& progress) const override;

 private:
  /// Vecchia's approximation with many neighbours, or null if it would not repay its cost.
  [[nodiscard]] const SharedSolver& guide(const CovarianceModel& model, const ProgressCallback& progress) const;

  SharedRows rows_;
  Lazy<SharedSolver> guide_;
};

/// For each wanted parameter, tr(B^-1 B_k) and B_k U.
struct Contraction {
  Eigen::VectorXd traces;
  std::vector<Eigen::MatrixXd> products;
};

/// `inverse` holds both triangles of B^-1, or of any symmetric matrix that is to take its place.
[[nodiscard]] Contraction contract_derivatives(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                                               MatrixView inverse, MatrixView u);

/// Turns the lower triangle of the covariance matrix of the rows from `first` on into its Cholesky factor. Returns the
/// first row of the matrix that depends on those before it, or `absent`. Such a row has a pivot below `least_share`
/// of its variance.
[[nodiscard]] Index factorise_covariance(const CovarianceModel& model, const CovarianceRows& rows, Index first,
                                         MatrixSpan matrix, double least_share = least_pivot_share);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/dense.ipp>
#endif
