/// The likelihood of independent blocks, with its derivatives and expected information: O(n s^2) time for blocks of s
/// rows. No factor is kept, as making one again costs little more than using it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/geostat/detail/block_plan.hpp>
#include <spatialfit/geostat/detail/solver.hpp>

namespace spatialfit::detail {

class BlockSolver final : public CovarianceSolver {
 public:
  BlockSolver(const std::shared_ptr<const GeostatProblem>& problem, const LocalBlocks& options)
      : BlockSolver{problem, plan_blocks(*problem, options), options} {}
  /// Without options the blocks are independent in the model, so it is exact. On some blocks it is a pilot alone.
  BlockSolver(std::shared_ptr<const GeostatProblem> problem, BlockPlan plan, std::optional<LocalBlocks> options);

  [[nodiscard]] std::optional<GaussianTerms> evaluate(const CovarianceParameters& parameters, MatrixRef z,
                                                      ParameterList wanted) const override;
  [[nodiscard]] std::shared_ptr<const CovarianceFactor> factorise(
      const CovarianceParameters& parameters) const override;
  [[nodiscard]] Approximation approximation() const override;
  [[nodiscard]] std::string description(const CovarianceParameters& parameters) const override;
  [[nodiscard]] std::uint64_t signature() const override;
  [[nodiscard]] std::shared_ptr<const CovarianceSolver> pilot() const override { return pilot_; }
  [[nodiscard]] std::optional<Eigen::MatrixXd> adjusted_covariance(const CovarianceParameters& parameters,
                                                                   MatrixRef z) const override;
  [[nodiscard]] std::vector<Index> blocks() const override;

 private:
  [[nodiscard]] Eigen::MatrixXd covariance_from_block_fits(const Eigen::MatrixXd& white) const;

  std::shared_ptr<const GeostatProblem> problem_;
  std::shared_ptr<const BlockPlan> plan_;
  std::optional<LocalBlocks> options_;
  std::shared_ptr<const CovarianceSolver> pilot_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/block_solver.ipp>
#endif
