#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geometry/detail/maxmin.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_plan.hpp>

namespace spatialfit::detail {
namespace vecchia_plan {

/// Queries go to a thread this many at a time, so that each run stays in one part of the tree.
inline constexpr Index queries_per_task = 2048;

/// Fills the members of the part that starts at position `first`. The later half of the order is served by a tree of
/// all points, the quarter before it by a tree of the first half, and so on. At least half of the points that a query
/// meets are then earlier ones, and all the trees cost as much as two.
inline void find_earlier_neighbours(MatrixView points, const std::vector<Index>& order, Index first, VecchiaPlan& plan,
                                    ProgressCounter& progress) {
  const Index m = plan.neighbours;
  for (Index count = std::ssize(order), lowest = 0; count > 0; count = lowest) {
    lowest = count > 2 * (m + 1) ? count / 2 : 0;
    const NeighbourSearch search{points.gather_rows(std::span{order}.first(count))};
    parallel_chunks(count, queries_per_task, [&](Index begin, Index end) {
      std::vector<Neighbour> found;
      Index done = 0;
      for (Index k = begin; k < end; ++k) {
        const Index rank = search.spatial_order()[k];
        if (rank < lowest) continue;
        search.nearest(search.point(rank), m, {.before = rank}, found);
        int* const members = &plan.members[(first + order[rank]) * (m + 1)];
        for (Index i = 0; i < m; ++i)
          members[i] = i < std::ssize(found) ? static_cast<int>(first + order[found[i].index]) : -1;
        members[m] = static_cast<int>(first + order[rank]);
        ++done;
      }
      progress.advance(done);
    });
  }
}

}  // namespace vecchia_plan

SPATIALFIT_INLINE void check_vecchia_fits(Index rows, Index neighbours) {
  Conditionals::require_memory("Vecchia", neighbours);
  check_dense_fits("Vecchia", rows, neighbours, 1, "use fewer neighbours");
}

SPATIALFIT_INLINE std::shared_ptr<const VecchiaPlan> plan_vecchia(const CovarianceRows& rows,
                                                                  const CovarianceModel& model, Vecchia options,
                                                                  const ProgressCallback& progress) {
  check_at_least("Vecchia", "neighbours", options.neighbours, 1);
  const Eigen::MatrixXd points = model.isotropic_coordinates(rows.coordinates);
  const std::vector<std::vector<Index>> parts = parts_in_z_order(points, rows.partition);
  VecchiaPlan plan;
  for (const std::vector<Index>& part : parts)
    plan.neighbours = std::max(plan.neighbours, std::min(options.neighbours, std::ssize(part) - 1));
  check_vecchia_fits(rows.size(), plan.neighbours);
  plan.members.resize(rows.size() * (plan.neighbours + 1));

  ProgressCounter ordered{progress, "ordering the sites", rows.size()};
  ProgressCounter counter{progress, "finding neighbours", rows.size()};
  std::vector<Index> row_at;
  Eigen::VectorXd depth(rows.size());  // It tells how far through its part's order each entry of the sequence is.
  for (const std::vector<Index>& part : parts) {
    const Index first = std::ssize(row_at);
    const Eigen::MatrixXd sites = view(points).gather_rows(part);
    // A few thousand sites are ordered at once, so only more than that report it.
    const std::vector<Index> order = maxmin_order(sites, options.seed, rows.size() > exact_limit ? &ordered : nullptr);
    vecchia_plan::find_earlier_neighbours(sites, order, first, plan, counter);
    row_at.insert(row_at.end(), part.begin(), part.end());
    for (Index rank = 0; rank < std::ssize(order); ++rank) {
      plan.sequence.push_back(first + order[rank]);
      depth[first + rank] = static_cast<double>(rank) / static_cast<double>(order.size());
    }
  }
  if (parts.size() > 1) {
    std::vector<Index> interleaved = ascending_order(depth);
    for (Index& k : interleaved) k = plan.sequence[k];
    plan.sequence = std::move(interleaved);
  }
  plan.rows = rows.select(row_at);
  return std::make_shared<const VecchiaPlan>(std::move(plan));
}

SPATIALFIT_INLINE VecchiaPlan VecchiaPlan::sample(Index count, Index most) const {
  count = std::min(count, size());
  const Index coarse = count / 2;
  std::vector<Index> chosen(count);  // It runs from coarse to fine.
  for (Index k = 0; k < count; ++k)
    chosen[k] = sequence[k < coarse ? k : coarse + (k - coarse) * (size() - coarse) / (count - coarse)];
  std::vector<Index> ascending = chosen;
  std::sort(ascending.begin(), ascending.end());

  VecchiaPlan sampled{.neighbours = std::min(most, neighbours)};
  sampled.members.reserve(count * (sampled.neighbours + 1));
  std::vector<int> new_position(rows.size(), -1);
  std::vector<Index> kept;
  const auto keep = [&](int position) {
    if (position >= 0 && new_position[position] < 0) {
      new_position[position] = static_cast<int>(kept.size());
      kept.push_back(position);
    }
    sampled.members.push_back(position < 0 ? position : new_position[position]);
  };
  for (Index k = 0; k < count; ++k) {
    for (const int position : given(ascending[k]).first(sampled.neighbours)) keep(position);
    keep(members_of(ascending[k]).back());
    sampled.sequence.push_back(std::lower_bound(ascending.begin(), ascending.end(), chosen[k]) - ascending.begin());
  }
  sampled.rows = rows.select(kept);
  return sampled;
}

}  // namespace spatialfit::detail
