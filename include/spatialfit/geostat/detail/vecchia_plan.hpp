/// Which rows each conditional of Vecchia's approximation is given: in each partition the rows are put in max-min
/// order, and each has its m nearest earlier ones. It takes O(n log n + n m) time and 4 n m bytes.
#pragma once

#include <span>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/covariance/detail/rows.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit::detail {

/// Rows are held at positions that follow the Z-order, so that consecutive conditionals share most of their neighbours
/// and find them in the cache.
struct VecchiaPlan {
  std::vector<Index> order{};     ///< The row of the data at each position.
  CovarianceRows rows{};          ///< By position.
  Eigen::MatrixXi members{};      ///< A column a conditional: neighbours, nearest first or -1, then its own position.
  std::vector<Index> sequence{};  ///< The conditionals from coarse to fine; each comes after those of its neighbours.

  [[nodiscard]] Index size() const { return members.cols(); }
  [[nodiscard]] Index neighbours() const { return members.rows() - 1; }
  [[nodiscard]] std::span<const int> given(Index k) const { return {members.col(k).data(), &members(neighbours(), k)}; }
  [[nodiscard]] Index target(Index k) const { return members(neighbours(), k); }

  /// About `count` of the conditionals, on at most `most` neighbours: the first count / 2, which tell most about the
  /// range, and an even sample of the others. Their product is a composite likelihood for the same parameters.
  [[nodiscard]] VecchiaPlan sample(Index count, Index most) const;
};

/// Conditional k is that of position k. Distances are measured with the given anisotropy.
[[nodiscard]] VecchiaPlan plan_vecchia(const CovarianceRows& rows, Vecchia options, double rotation = 0.0,
                                       double axis_ratio = 1.0, const ProgressCallback& progress = {});

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/vecchia_plan.ipp>
#endif
