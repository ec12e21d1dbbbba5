/// The random terms whose effects are estimated from all rows at once, so that S = B + Z G Z'. The diagonal matrix G
/// holds the variances of the q effects, and B is the rest of the covariance.
#pragma once

#include <vector>

#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/geostat/detail/solvers/loadings.hpp>

namespace spatialfit::detail {

/// The effects make dense matrices of order q. With this many, those cost what an exact fit of exact_limit rows does.
inline constexpr Index most_pooled_effects = 2500;

struct PooledEffects {
  /// Takes the terms with the fewest groups, up to `most` effects in all.
  PooledEffects(const CovarianceRows& rows, const CovarianceModel& model, Index most = most_pooled_effects);

  [[nodiscard]] bool empty() const { return terms.empty(); }
  /// The model of B.
  [[nodiscard]] CovarianceModel remainder(const CovarianceModel& model) const;

  /// The loadings of new rows on the effects of `rows`, and the variance that each gets from groups that `rows` lack.
  struct OfTargets {
    Loadings loadings;
    Eigen::VectorXd unseen_variance;
  };
  [[nodiscard]] OfTargets of_targets(const CovarianceRows& rows, const CovarianceRows& targets,
                                     const CovarianceModel& model) const;

  std::vector<Index> terms;       ///< These columns of the rows' groups are pooled.
  std::vector<Index> kept_terms;  ///< The other columns stay in B.
  std::vector<Index> variances;   ///< The position in theta of each pooled term's variance.
  std::vector<Index> starts{0};   ///< The effects of each pooled term begin here. The last entry is q.
  Loadings loadings;
};

/// Whether a random term has too many groups to be pooled, and most of its rows lie far from the others of their group.
/// Near rows then say little of it.
[[nodiscard]] bool has_unpooled_scatter(const CovarianceRows& rows, const CovarianceModel& model);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/pooled_effects.ipp>
#endif
