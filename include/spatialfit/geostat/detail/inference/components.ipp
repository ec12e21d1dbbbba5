#pragma once

#include <vector>

#include <spatialfit/geostat/detail/inference/components.hpp>
#include <spatialfit/geostat/detail/inference/tables.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE ResidualParts split_residuals(const FittedState& state) {
  const CovarianceModel& model = state.model();
  const CovarianceRows& rows = state.rows();
  const Eigen::VectorXd& residuals = state.estimates().residuals;
  const Eigen::MatrixXd a = state.factor().solve(MatrixView{residuals}.copy());
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(rows.size());
  ResidualParts parts{zero, zero, zero};
  for (Index i = 0; i < rows.size(); ++i) parts.noise[i] = model.noise(rows, i) * a(i, 0);

  const BlockPlan* plan = state.prepared()->method.info.local_blocks.get();
  std::vector<Index> blocks(plan != nullptr ? rows.size() : 0);
  for (Index block = 0; plan != nullptr && block < plan->count(); ++block) {
    for (const Index row : plan->members(block)) blocks[row] = block;
  }
  const std::vector<Index> random = model.variances(TermKind::Random);
  for (Index k = 0; k < std::ssize(random); ++k) {
    const GroupEffects z{rows, k, blocks};
    const Eigen::VectorXd u = model.theta()[random[k]] * view(z.collect(a)).col(0);
    parts.random += z.spread(u);
    parts.effects.push_back(group_means(z, u, std::ssize(state.inputs().coder.groups(k))));
  }
  if (model.total(TermKind::Field) > 0.0) parts.spatial = view(residuals).plus(-1.0, parts.random) - parts.noise;
  return parts;
}

}  // namespace spatialfit::detail
