#pragma once

#include <algorithm>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/detail/block_plan.hpp>

namespace spatialfit::detail {
namespace local_blocks {

inline constexpr std::string_view where = "LocalBlocks";

inline std::vector<Index> labels_from_column(const GeostatProblem& problem, const std::string& column) {
  std::vector<Index> labels = Grouping{problem.design.data().labels(column)}.codes();
  const Index gap = std::find(labels.begin(), labels.end(), Grouping::none) - labels.begin();
  if (gap == std::ssize(labels)) return labels;
  throw InvalidArgument(
      message(where, ": column '", column, "' is missing in ", problem.describe_row(gap), "; give every row a block"));
}

inline std::vector<Index> labels_from_index(const GeostatProblem& problem, const std::vector<Index>& index) {
  check_same_rows(where, "index", std::ssize(index), "the data", problem.full_design.rows());
  std::vector<Index> labels = problem.observed;
  for (Index& label : labels) label = index[label];
  return labels;
}

inline std::vector<Index> labels(const GeostatProblem& problem, const LocalBlocks& options) {
  if (!options.column.empty() && !options.index.empty()) {
    throw InvalidArgument(message(where, ": column and index each settle the blocks; give only one of them"));
  }
  if (!options.column.empty()) return labels_from_column(problem, options.column);
  if (!options.index.empty()) return labels_from_index(problem, options.index);
  const Index n = problem.rows.size();
  check_at_least(where, "size", options.size, 1);
  const Index count = options.count.value_or(chunk_count(n, std::min(options.size, n)));
  check_within(where, "count", static_cast<double>(count), {1.0, static_cast<double>(n)});
  if (options.method == BlockMethod::Random) return random_groups(n, count, options.seed);
  return kmeans_groups(problem.known_isotropic_coordinates(), count, options.seed);
}

}  // namespace local_blocks

SPATIALFIT_INLINE BlockPlan::BlockPlan(const CovarianceRows& observed, const std::vector<std::vector<Index>>& members)
    : starts{0} {
  for (const std::vector<Index>& block : members) {
    order.insert(order.end(), block.begin(), block.end());
    starts.push_back(std::ssize(order));
    largest = std::max(largest, std::ssize(block));
  }
  rows = observed.select(order);
}

SPATIALFIT_INLINE void BlockPlan::check_fits(const GeostatProblem& problem) const {
  const Index matrices = 2 + rows.dimension() + rows.random_terms() + 2 * std::ssize(problem.layout.free);
  const Index at_once = std::min<Index>(available_threads(), count());
  check_dense_fits("Geostat: the largest block", largest, largest, static_cast<int>(matrices * at_once),
                   "use smaller blocks, or .approximation = Vecchia{}");
}

SPATIALFIT_INLINE BlockPlan plan_blocks(const GeostatProblem& problem, const LocalBlocks& options) {
  BlockPlan plan{problem.rows, rows_by_label(local_blocks::labels(problem, options))};
  if (options.count && *options.count != plan.count()) {
    throw InvalidArgument(message("LocalBlocks: count is ", *options.count, ", but the labels make ", plan.count(),
                                  " blocks; leave it out"));
  }
  plan.check_fits(problem);
  if (options.adjustment == VarianceAdjustment::Empirical && plan.count() < 2) {
    throw InvalidArgument("LocalBlocks: the empirical adjustment needs at least 2 blocks; use smaller ones");
  }
  return plan;
}

}  // namespace spatialfit::detail
