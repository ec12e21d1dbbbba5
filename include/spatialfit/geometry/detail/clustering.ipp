#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>

namespace spatialfit::detail {
namespace kmeans {

/// The groups need only be compact, not optimal, so the iteration may end early.
inline constexpr int max_rounds = 20;
/// A thread takes this many points at once, which is about a millisecond of work.
inline constexpr Index points_per_task = 4096;
/// The iteration ends once fewer than one point in this many moves.
inline constexpr Index settled = 100;

inline std::vector<Index> nearest_centres(const Eigen::MatrixXd& points, const Eigen::MatrixXd& centres) {
  const NeighbourSearch search{centres};
  std::vector<Index> labels(points.rows());
  parallel_chunks(points.rows(), points_per_task, [&](Index begin, Index end) {
    std::vector<Neighbour> found;
    for (Index i = begin; i < end; ++i) {
      search.nearest(padded_point(points, i), 1, {}, found);
      labels[i] = found.front().index;
    }
  });
  return labels;
}

inline void move_centres(const Eigen::MatrixXd& points, const std::vector<Index>& labels, Eigen::MatrixXd& centres) {
  std::vector<double> sizes(centres.rows());
  for (const Index label : labels) ++sizes[label];
  for (Index k = 0; k < centres.cols(); ++k) {
    std::vector<double> shifts(centres.rows());
    for (Index i = 0; i < points.rows(); ++i) shifts[labels[i]] += points(i, k) - centres(labels[i], k);
    for (Index g = 0; g < centres.rows(); ++g) centres(g, k) += shifts[g] / std::max(sizes[g], 1.0);
  }
}

/// Halves the largest groups until there are `count`. Repeated points leave fewer, as their centres coincide.
inline void split_largest(std::vector<std::vector<Index>>& groups, Index count) {
  const auto smaller = [](const std::vector<Index>& a, const std::vector<Index>& b) {
    return a.size() != b.size() ? a.size() < b.size() : a.front() < b.front();
  };
  while (std::ssize(groups) < count) {
    std::vector<Index>& largest = *std::max_element(groups.begin(), groups.end(), smaller);
    std::vector<Index> half(largest.begin() + std::ssize(largest) / 2, largest.end());
    largest.resize(largest.size() / 2);
    groups.push_back(std::move(half));
  }
}

}  // namespace kmeans

SPATIALFIT_INLINE std::vector<Index> kmeans_groups(MatrixView points, Index count, std::uint64_t seed) {
  const Index n = points.rows();
  const std::vector<Index> order = z_order(points);
  const Eigen::MatrixXd sorted = points.gather_rows(order);
  Eigen::MatrixXd centres(count, points.cols());
  RandomStream stream{seed};
  for (Index g = 0; g < count; ++g) {
    const Index first = g * n / count;
    view(centres).row(g).assign(view(sorted).row(first + stream.below((g + 1) * n / count - first)));
  }
  std::vector<Index> labels = kmeans::nearest_centres(sorted, centres);
  for (int round = 1; round < kmeans::max_rounds; ++round) {
    kmeans::move_centres(sorted, labels, centres);
    const std::vector<Index> before = std::exchange(labels, kmeans::nearest_centres(sorted, centres));
    Index moved = 0;
    for (Index i = 0; i < n; ++i) moved += labels[i] != before[i] ? 1 : 0;
    if (moved * kmeans::settled < n) break;
  }
  std::vector<std::vector<Index>> groups = rows_by_label(labels);
  kmeans::split_largest(groups, count);
  for (Index g = 0; g < count; ++g) {
    for (const Index position : groups[g]) labels[order[position]] = g;
  }
  return labels;
}

SPATIALFIT_INLINE std::vector<Index> random_groups(Index n, Index count, std::uint64_t seed) {
  std::vector<Index> labels = RandomStream{seed}.permutation(n);
  for (Index& label : labels) label %= count;
  return labels;
}

SPATIALFIT_INLINE std::vector<std::vector<Index>> rows_by_label(const std::vector<Index>& labels) {
  std::vector<KeyedRow> keyed(labels.size());
  for (Index i = 0; i < std::ssize(labels); ++i) keyed[i] = {labels[i], i};
  std::vector<std::vector<Index>> groups;
  for (const Index row : rows_by_key(keyed)) {
    if (groups.empty() || labels[groups.back().front()] != labels[row]) groups.emplace_back();
    groups.back().push_back(row);
  }
  return groups;
}

}  // namespace spatialfit::detail
