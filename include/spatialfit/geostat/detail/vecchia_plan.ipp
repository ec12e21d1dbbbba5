#pragma once

#include <algorithm>
#include <numeric>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geometry/detail/maxmin.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geostat/detail/conditionals.hpp>
#include <spatialfit/geostat/detail/vecchia_plan.hpp>

namespace spatialfit::detail {
namespace vecchia {

/// Fills the columns of `members` for the part that starts at position `first`. The later half of the order is served
/// by a tree of all points, the quarter before by a tree of the first half, and so on: at least half of the points that
/// a query meets are earlier ones, and all the trees cost as much as two.
inline void find_earlier_neighbours(MatrixRef points, const std::vector<Index>& order, Index first,
                                    Eigen::MatrixXi& members, ProgressCounter& progress) {
  const Index m = members.rows() - 1;
  for (Index count = std::ssize(order), lowest = 0; count > 0; count = lowest) {
    lowest = count > 2 * (m + 1) ? count / 2 : 0;
    const NeighbourSearch search{select_rows(points, std::span{order}.first(count))};
    parallel_chunks(count, 2048, [&](Index begin, Index end) {
      std::vector<Neighbour> found;
      Index done = 0;
      for (Index k = begin; k < end; ++k) {
        const Index rank = search.spatial_order()[k];
        if (rank < lowest) continue;
        search.nearest(search.point(rank), m, {.before = rank}, found);
        int* column = members.col(first + order[rank]).data();
        for (Index i = 0; i < m; ++i) {
          column[i] = i < std::ssize(found) ? static_cast<int>(first + order[found[i].index]) : -1;
        }
        column[m] = static_cast<int>(first + order[rank]);
        ++done;
      }
      progress.advance(done);
    });
  }
}

}  // namespace vecchia

SPATIALFIT_INLINE VecchiaPlan plan_vecchia(const CovarianceRows& rows, Vecchia options, double rotation,
                                           double axis_ratio, const ProgressCallback& progress) {
  check_at_least("Vecchia", "neighbours", options.neighbours, 1);
  const Eigen::MatrixXd points = isotropic_coordinates(rows.coordinates, rotation, axis_ratio);
  const std::vector<std::vector<Index>> parts = parts_in_z_order(points, rows.partition);
  Index m = 0;
  for (const auto& part : parts) m = std::max(m, std::min(options.neighbours, std::ssize(part) - 1));
  Conditionals::check_fits("Vecchia", m);
  check_dense_fits("Vecchia", rows.size(), m, 1, "use fewer neighbours");

  VecchiaPlan plan{.members = Eigen::MatrixXi(m + 1, rows.size())};
  prefer_huge_pages(plan.members.data(), sizeof(int) * plan.members.size());
  ProgressCounter counter{progress, "finding neighbours", rows.size()};
  std::vector<double> depth;  // how far through its part's order each conditional of the sequence is
  for (const std::vector<Index>& part : parts) {
    const Index first = std::ssize(plan.order);
    const Eigen::MatrixXd sites = select_rows(points, part);
    const std::vector<Index> order = maxmin_order(sites, options.seed);
    vecchia::find_earlier_neighbours(sites, order, first, plan.members, counter);
    plan.order.insert(plan.order.end(), part.begin(), part.end());
    depth.resize(plan.order.size());
    for (Index rank = 0; rank < std::ssize(order); ++rank) {
      plan.sequence.push_back(first + order[rank]);
      depth[first + order[rank]] = static_cast<double>(rank) / static_cast<double>(order.size());
    }
  }
  if (parts.size() > 1) {
    std::stable_sort(plan.sequence.begin(), plan.sequence.end(), [&](Index a, Index b) { return depth[a] < depth[b]; });
  }
  plan.rows = rows.select(plan.order);
  return plan;
}

SPATIALFIT_INLINE VecchiaPlan VecchiaPlan::sample(Index count, Index most) const {
  count = std::min(count, size());
  const Index coarse = count / 2;
  std::vector<Index> chosen(count);  // from coarse to fine
  for (Index k = 0; k < count; ++k) {
    chosen[k] = sequence[k < coarse ? k : coarse + (k - coarse) * (size() - coarse) / (count - coarse)];
  }
  std::vector<Index> ascending = chosen;
  std::sort(ascending.begin(), ascending.end());

  const Index m = std::min(most, neighbours());
  VecchiaPlan sampled{.members = Eigen::MatrixXi(m + 1, count)};
  std::vector<int> new_position(order.size(), -1);
  std::vector<Index> kept;
  for (Index k = 0; k < count; ++k) {
    sampled.members.col(k) << members.col(ascending[k]).head(m), members(neighbours(), ascending[k]);
    for (int& member : sampled.members.col(k)) {
      if (member < 0) continue;
      if (new_position[member] < 0) {
        new_position[member] = static_cast<int>(kept.size());
        kept.push_back(member);
        sampled.order.push_back(order[member]);
      }
      member = new_position[member];
    }
    sampled.sequence.push_back(std::lower_bound(ascending.begin(), ascending.end(), chosen[k]) - ascending.begin());
  }
  sampled.rows = rows.select(kept);
  return sampled;
}

}  // namespace spatialfit::detail
