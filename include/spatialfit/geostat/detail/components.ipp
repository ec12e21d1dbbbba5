#pragma once

#include <array>
#include <map>

#include <spatialfit/geostat/detail/components.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE ResidualParts split_residuals(const FittedField& field) {
  const FieldEstimates& fit = field.estimates();
  const CovarianceRows& rows = field.problem().rows;
  const std::vector<Index> blocks = field.model()->solver->blocks();
  const Eigen::VectorXd weights = field.factor().solve(fit.residuals);
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(rows.size());
  ResidualParts parts{.spatial = zero, .random = zero, .nugget = fit.parameters.nugget * weights};
  for (Index k = 0; k < rows.random_terms(); ++k) {
    // A group has an effect of its own in each partition and block.
    const auto piece = [&](Index i) {
      return std::array<Index, 3>{rows.groups(i, k), rows.partitioned() ? rows.partition[i] : 0,
                                  blocks.empty() ? 0 : blocks[i]};
    };
    std::map<std::array<Index, 3>, double> effects;
    for (Index i = 0; i < rows.size(); ++i)
      effects[piece(i)] += fit.parameters.random[k] * rows.slopes(i, k) * weights[i];
    for (Index i = 0; i < rows.size(); ++i) parts.random[i] += rows.slopes(i, k) * effects[piece(i)];
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(std::ssize(field.problem().coder.groups(k)));
    Eigen::VectorXd counts = sums;
    for (const auto& [key, effect] : effects) {
      sums[key[0]] += effect;
      counts[key[0]] += 1.0;
    }
    parts.effects.emplace_back(sums.cwiseQuotient(counts));
  }
  if (fit.parameters.partial_sill > 0.0) parts.spatial = fit.residuals - parts.random - parts.nugget;
  return parts;
}

}  // namespace spatialfit::detail
