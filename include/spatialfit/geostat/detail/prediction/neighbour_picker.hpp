/// Chooses the observed rows from which a target is kriged, among those of its partition.
///
/// By distance this is one tree search. By covariance it is several. If one field's correlation falls with distance and
/// the random terms are intercepts, then among the rows that share a given set of groups with the target, only the
/// nearest can be among the best. Otherwise every row of the partition is tried, which takes O(n) time for a target.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit::detail {

/// It is safe to share among threads, and builds its trees as they are needed.
class NeighbourPicker {
 public:
  struct Query {
    const CovarianceRows& targets;
    const Eigen::MatrixXd& points;  ///< The isotropic coordinates of the targets.
    Index target;
    std::span<const Index> fold;  ///< If the targets are the observed rows, this may give their folds.

    /// Whether an observed row may be used, which those in the target's own fold may not.
    [[nodiscard]] bool admits(Index row) const { return fold.empty() || fold[row] != fold[target]; }
  };

  /// Each thread has one of these.
  struct Workspace {
    std::vector<Neighbour> found{};
    std::vector<Index> candidates{};
    std::vector<std::pair<double, Index>> ranking{};
    std::optional<PairBatch> batch{};
  };

  /// Chooses among the rows in `pool`, which must ascend.
  NeighbourPicker(SharedRows rows, const CovarianceModel& model, std::vector<Index> pool)
      : rows_{std::move(rows)},
        assembly_{model},
        pool_{std::move(pool)},
        searches_{searches_by_covariance(*rows_, model)} {}

  /// Whether the rule by covariance can use trees.
  [[nodiscard]] static bool searches_by_covariance(const CovarianceRows& rows, const CovarianceModel& model);

  /// Fills `chosen`, and pads it with -1 if there are too few rows.
  void pick(const Query& query, NeighbourRule rule, Workspace& work, std::span<int> chosen) const;

 private:
  /// Every subset of the random terms has trees of its own, so only this many terms are searched.
  static constexpr Index most_terms = 3;
  /// The partition, and then the group in each random term of a subset, with 0 for the other terms.
  using Key = std::array<int, 1 + most_terms>;

  struct Group {
    std::vector<Index> rows;
    Lazy<NeighbourSearch> search;
  };

  [[nodiscard]] static Key key_of(const CovarianceRows& rows, Index i, unsigned terms);
  /// Adds to the candidates the `count` nearest rows that share the target's groups in the terms whose bits are set.
  void add_nearest(const Query& query, unsigned terms, Index count, Workspace& work) const;
  void keep_most_correlated(const Query& query, Index count, Workspace& work) const;

  SharedRows rows_;
  CovarianceAssembly assembly_;
  std::vector<Index> pool_;
  bool searches_;
  std::array<Lazy<std::map<Key, Group>>, 1U << most_terms> groups_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/prediction/neighbour_picker.ipp>
#endif
