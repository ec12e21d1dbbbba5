/// The likelihood of independent blocks, with its derivatives and expected information. B is the block-diagonal part of
/// S, and blocks of s rows take O(n s^2) time.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include <spatialfit/geostat/detail/solvers/block_plan.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>

namespace spatialfit::detail {

class BlockSolver final : public CovarianceSolver {
 public:
  /// Throws LimitExceeded if the threads could not hold the largest block with its derivatives in the free parameters.
  BlockSolver(std::shared_ptr<const BlockPlan> plan, const CovarianceModel& model);

  [[nodiscard]] SPATIALFIT_INLINE std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                                        ParameterList wanted) const override;
  [[nodiscard]] SPATIALFIT_INLINE FactorResult factorise(const CovarianceModel& model) const override;
  /// The pilot takes an even sample of the blocks.
  [[nodiscard]] SPATIALFIT_INLINE SharedSolver pilot(const CovarianceModel& model, Index coefficients,
                                                     const ProgressCallback& progress) const override;

 private:
  std::shared_ptr<const BlockPlan> plan_;
};

/// It keeps no numbers, since factorising a block again costs little more than using its factor. B must not be
/// singular.
class BlockFactor final : public CovarianceFactor {
 public:
  BlockFactor(std::shared_ptr<const BlockPlan> plan, const CovarianceModel& model)
      : plan_{std::move(plan)}, assembly_{model} {}

  [[nodiscard]] SPATIALFIT_INLINE Eigen::MatrixXd solve(Eigen::MatrixXd m) const override;
  [[nodiscard]] SPATIALFIT_INLINE Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override;
  [[nodiscard]] SPATIALFIT_INLINE Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override;
  [[nodiscard]] SPATIALFIT_INLINE Eigen::VectorXd inverse_diagonal() const override;

  /// The first row that the others of its block determine, or `absent`.
  [[nodiscard]] Index singular_row() const;

 private:
  /// Changes each block's rows of M, given the lower triangle of its covariance matrix or, if `factorised`, its factor.
  [[nodiscard]] Eigen::MatrixXd by_blocks(Eigen::MatrixXd m, bool factorised,
                                          void (*change)(Eigen::MatrixXd& block, Eigen::MatrixXd& rows)) const;
  [[nodiscard]] Eigen::MatrixXd covariance(Index block) const;

  std::shared_ptr<const BlockPlan> plan_;
  CovarianceAssembly assembly_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/blocks.ipp>
#endif
