#pragma once

#include <utility>
#include <vector>

#include <spatialfit/geometry/detail/z_order.hpp>
#include <spatialfit/geostat/approximation.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/solvers/pooled_effects.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE PooledEffects::PooledEffects(const CovarianceRows& rows, const CovarianceModel& model, Index most) {
  const std::vector<Index> all_variances = model.variances(TermKind::Random);
  std::vector<GroupEffects> groups;
  Eigen::VectorXd counts(rows.random_terms());
  for (Index k = 0; k < counts.size(); ++k) counts[k] = static_cast<double>(groups.emplace_back(rows, k).count());
  for (const Index k : ascending_order(counts)) {
    const bool fits = starts.back() + groups[k].count() <= most;
    (fits ? terms : kept_terms).push_back(k);
    if (!fits) continue;
    variances.push_back(all_variances[k]);
    starts.push_back(starts.back() + groups[k].count());
  }
  loadings.effects = starts.back();
  for (Index i = 0; !empty() && i < rows.size(); ++i) {
    for (Index t = 0; t < std::ssize(terms); ++t) {
      loadings.effect.push_back(starts[t] + groups[terms[t]].of_row[i]);
      loadings.value.push_back(rows.slopes(i, terms[t]));
    }
    loadings.starts.push_back(std::ssize(loadings.effect));
  }
}

SPATIALFIT_INLINE CovarianceModel PooledEffects::remainder(const CovarianceModel& model) const {
  Theta theta = model.theta();
  for (const Index k : variances) theta[k] = 0.0;
  return model.at(std::move(theta));
}

SPATIALFIT_INLINE PooledEffects::OfTargets PooledEffects::of_targets(const CovarianceRows& rows,
                                                                     const CovarianceRows& targets,
                                                                     const CovarianceModel& model) const {
  // Effects are numbered as their first rows appear, so those of `rows` keep their numbers and new ones follow.
  const CovarianceRows both = rows.followed_by(targets);
  std::vector<GroupEffects> groups;
  groups.reserve(terms.size());
  for (const Index k : terms) groups.emplace_back(both, k);
  OfTargets result{{loadings.effects}, Eigen::VectorXd::Zero(targets.size())};
  for (Index j = 0; j < targets.size(); ++j) {
    for (Index t = 0; t < std::ssize(terms); ++t) {
      const Index effect = starts[t] + groups[t].of_row[rows.size() + j];
      const double slope = targets.slopes(j, terms[t]);
      if (effect < starts[t + 1]) {
        result.loadings.effect.push_back(effect);
        result.loadings.value.push_back(slope);
      } else {
        result.unseen_variance[j] += model.theta()[variances[t]] * square(slope);
      }
    }
    result.loadings.starts.push_back(std::ssize(result.loadings.effect));
  }
  return result;
}

SPATIALFIT_INLINE bool has_unpooled_scatter(const CovarianceRows& rows, const CovarianceModel& model) {
  const PooledEffects pooled{rows, model};
  for (const Index term : pooled.kept_terms) {
    // A row is close to its group if another row of it comes shortly before along the Z-order.
    const GroupEffects groups{rows, term};
    std::vector<Index> last_seen(groups.count(), absent);
    Index distant = 0;
    Index position = 0;
    for (const Index row : z_order(rows.coordinates)) {
      const Index last = std::exchange(last_seen[groups.of_row[row]], ++position);
      if (last != absent && position - last > Vecchia{}.neighbours) ++distant;
    }
    if (2 * distant > rows.size() - groups.count()) return true;
  }
  return false;
}

}  // namespace spatialfit::detail
