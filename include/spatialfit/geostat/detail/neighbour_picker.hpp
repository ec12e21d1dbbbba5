/// Chooses the observed rows from which a target is kriged, among those of its partition.
///
/// By distance this is a tree search. By covariance it is several: if the correlation falls with distance and the
/// random terms are intercepts, then of the rows that share a given set of groups with the target, only the nearest can
/// be among the best. Otherwise every row of the partition is tried, which takes O(n) for a target.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/detail/problem.hpp>

namespace spatialfit::detail {

/// Safe to share among threads. Its trees are built as they are needed.
class NeighbourPicker {
 public:
  struct Query {
    const CovarianceRows& targets;
    Index target;
    Eigen::Vector3d point;                     ///< Its isotropic coordinates.
    const std::function<bool(Index)>& admits;  ///< Whether an observed row may be used.
  };

  /// One to a thread.
  struct Workspace {
    std::vector<Neighbour> found{};
    std::vector<Index> candidates{};
    std::vector<std::pair<double, Index>> ranking{};
    std::optional<PairBatch> batch{};
  };

  /// Chooses among the observed rows `pool`, in ascending order.
  NeighbourPicker(std::shared_ptr<const GeostatProblem> problem, const CovarianceParameters& parameters,
                  std::vector<Index> pool);

  /// Whether the rule by covariance can use trees.
  [[nodiscard]] static bool searches_by_covariance(const GeostatProblem& problem);

  /// Fills `chosen`, ending with -1 if there are too few rows.
  void pick(const Query& query, NeighbourRule rule, Workspace& work, std::span<int> chosen) const;

 private:
  static constexpr Index most_terms = 3;
  /// The partition, then the group in each random term of a set, and 0 for the other terms.
  using Key = std::array<int, 1 + most_terms>;
  struct Group {
    std::vector<Index> rows;
    Lazy<NeighbourSearch> search;
  };

  [[nodiscard]] static Key key_of(const CovarianceRows& rows, Index i, unsigned terms);
  /// Adds to the candidates the `count` nearest rows that share the target's groups in the terms whose bits are set.
  void add_nearest(const Query& query, unsigned terms, Index count, Workspace& work) const;
  void keep_most_correlated(const Query& query, Index count, Workspace& work) const;

  std::shared_ptr<const GeostatProblem> problem_;
  CovarianceAssembly assembly_;
  std::vector<Index> pool_;
  bool searches_;
  std::array<Lazy<std::map<Key, Group>>, 1U << most_terms> groups_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/neighbour_picker.ipp>
#endif
