/// The two exact reductions that come before an approximation of the field: group effects are taken out of the
/// covariance, and then the rows of each site are replaced by their mean.
#pragma once

#include <memory>
#include <utility>

#include <spatialfit/geostat/detail/solvers/collapsed.hpp>
#include <spatialfit/geostat/detail/solvers/grouped.hpp>

namespace spatialfit::detail {

struct PooledRows {
  /// Pools up to `most_effects` effects, and collapses repeated sites if `merge` is set.
  PooledRows(SharedRows given, const CovarianceModel& model, Index most_effects, bool merge)
      : rows{std::move(given)},
        effects{std::make_shared<const PooledEffects>(*rows, model, most_effects)},
        means{std::make_shared<const SiteMeans>(rows, model, effects->kept_terms, merge)} {}

  /// Whether neither reduction changes anything.
  [[nodiscard]] bool trivial() const { return effects->empty() && means->trivial(); }
  [[nodiscard]] const CovarianceRows& sites() const { return *means->sites(); }
  /// The covariance that is left for the sites.
  [[nodiscard]] CovarianceModel site_model(const CovarianceModel& model) const {
    return means->of(effects->remainder(model));
  }

  /// Turns a solver for the sites into one for the rows without their pooled effects.
  [[nodiscard]] SharedSolver solver_of_remainder(SharedSolver of_sites) const {
    if (means->trivial()) return of_sites;
    return std::make_shared<const CollapsedSolver>(means, std::move(of_sites));
  }
  /// Turns a solver for the sites into one for the rows.
  [[nodiscard]] SharedSolver solver(SharedSolver of_sites) const {
    SharedSolver rest = solver_of_remainder(std::move(of_sites));
    if (effects->empty()) return rest;
    return std::make_shared<const GroupedSolver>(rows, effects, std::move(rest));
  }

  SharedRows rows;
  std::shared_ptr<const PooledEffects> effects;
  std::shared_ptr<const SiteMeans> means;
};

}  // namespace spatialfit::detail
