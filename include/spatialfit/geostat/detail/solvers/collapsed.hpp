/// The covariance of rows with repeated sites, from that of the sites' means. Let D hold the noise of the rows and D_m
/// that of the means, let B_m be the covariance of the means, and let Z have the means Z_m and the deviations Z_w:
///
///     log|B| = log|B_m| + log|D| - log|D_m|,     Z'B^-1 Z = Z_m'B_m^-1 Z_m + Z_w'D^-1 Z_w.
///
/// This is exact, and adds O(n) time to whatever solver treats the means.
#pragma once

#include <memory>
#include <utility>

#include <spatialfit/geostat/detail/solvers/site_means.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>

namespace spatialfit::detail {

class CollapsedSolver final : public CovarianceSolver {
 public:
  /// `of_sites` is a solver for means->sites(), which must not be trivial.
  CollapsedSolver(std::shared_ptr<const SiteMeans> means, SharedSolver of_sites)
      : means_{std::move(means)}, of_sites_{std::move(of_sites)} {}

  /// The shares of the rows must not vary, so the model must have one noise term, or none that is wanted.
  [[nodiscard]] SPATIALFIT_INLINE std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                                        ParameterList wanted) const override;
  [[nodiscard]] SPATIALFIT_INLINE FactorResult factorise(const CovarianceModel& model) const override;
  [[nodiscard]] SPATIALFIT_INLINE SharedSolver pilot(const CovarianceModel& model, Index coefficients,
                                                     const ProgressCallback& progress) const override;

 private:
  std::shared_ptr<const SiteMeans> means_;
  SharedSolver of_sites_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/collapsed.ipp>
#endif
