/// The rows on which each conditional of Vecchia's approximation is given. In each partition the rows are put in
/// max-min order, and each takes its m nearest earlier ones. That needs O(n log n + n m) time and 4 n m bytes.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/progress.hpp>
#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit::detail {

/// Rows are held at positions that follow the Z-order, so that consecutive conditionals share most of their neighbours
/// and find them in the cache.
struct VecchiaPlan {
  CovarianceRows rows{};  ///< The rows by position. Their numbers are the rows of the data.
  Index neighbours = 0;   ///< m
  /// Each conditional has m + 1 positions here: its neighbours, nearest first and -1 for a missing one, then its row.
  LargeVector<int> members{};
  std::vector<Index> sequence{};  ///< The conditionals from coarse to fine. Each comes after those of its neighbours.

  [[nodiscard]] Index size() const { return std::ssize(members) / (neighbours + 1); }
  [[nodiscard]] std::span<const int> members_of(Index k) const {
    return std::span<const int>{members}.subspan(k * (neighbours + 1), neighbours + 1);
  }
  [[nodiscard]] std::span<const int> given(Index k) const { return members_of(k).first(neighbours); }

  /// Takes `count` of the conditionals, on at most `most` neighbours: the first count / 2, which tell most about the
  /// range, and an even sample of the others. Their product is a composite likelihood for the same parameters.
  [[nodiscard]] VecchiaPlan sample(Index count, Index most) const;
};

/// Throws LimitExceeded if a plan of this size and its use would not fit in memory.
void check_vecchia_fits(Index rows, Index neighbours);

/// Conditional k is that of the row at position k. Distances are those of the model's leading field.
[[nodiscard]] std::shared_ptr<const VecchiaPlan> plan_vecchia(const CovarianceRows& rows, const CovarianceModel& model,
                                                              Vecchia options, const ProgressCallback& progress = {});

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/vecchia_plan.ipp>
#endif
