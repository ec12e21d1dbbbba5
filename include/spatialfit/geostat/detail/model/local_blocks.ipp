#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/detail/model/local_blocks.hpp>

namespace spatialfit::detail {
namespace local_blocks {

inline constexpr std::string_view where = "LocalBlocks";

inline std::vector<Index> labels_from_column(const GeostatInputs& inputs, const std::string& column) {
  std::vector<Index> labels = Grouping{inputs.design.data().labels(column)}.codes();
  const Index gap = position_in(labels, Grouping::none);
  if (gap == absent) return labels;
  throw InvalidArgument(
      message(where, ": column '", column, "' is missing in ", inputs.describe_row(gap), "; give every row a block"));
}

inline std::vector<Index> labels_from_index(const GeostatInputs& inputs, const std::vector<Index>& index) {
  check_same_rows(where, "index", std::ssize(index), "the data", inputs.full_design.rows());
  std::vector<Index> labels = inputs.observed;
  for (Index& label : labels) label = index[label];
  return labels;
}

inline std::vector<Index> labels(const GeostatInputs& inputs, const LocalBlocks& options) {
  if (!options.column.empty() && !options.index.empty()) {
    throw InvalidArgument(message(where, ": column and index each settle the blocks; give only one of them"));
  }
  if (!options.column.empty()) return labels_from_column(inputs, options.column);
  if (!options.index.empty()) return labels_from_index(inputs, options.index);
  const Index n = inputs.rows->size();
  check_at_least(where, "size", options.size, 1);
  const Index count = options.count.value_or(chunk_count(n, std::min(options.size, n)));
  check_within(where, "count", static_cast<double>(count), {1.0, static_cast<double>(n)});
  if (options.method == BlockMethod::Random) return random_groups(n, count, options.seed);
  return kmeans_groups(inputs.covariance.before_fit().isotropic_coordinates(inputs.rows->coordinates), count,
                       options.seed);
}

}  // namespace local_blocks

SPATIALFIT_INLINE std::shared_ptr<const BlockPlan> plan_local_blocks(const GeostatInputs& inputs,
                                                                     const LocalBlocks& options) {
  auto plan = std::make_shared<const BlockPlan>(*inputs.rows, rows_by_label(local_blocks::labels(inputs, options)));
  if (options.count && *options.count != plan->count()) {
    throw InvalidArgument(message("LocalBlocks: count is ", *options.count, ", but the labels make ", plan->count(),
                                  " blocks; leave it out"));
  }
  if (options.adjustment == VarianceAdjustment::Empirical && plan->count() < 2) {
    throw InvalidArgument("LocalBlocks: the empirical adjustment needs at least 2 blocks; use smaller ones");
  }
  return plan;
}

SPATIALFIT_INLINE std::uint64_t block_signature(const BlockPlan& plan) {
  std::uint64_t sum = 0;  // Each row adds a hash of itself and the first row of its block.
  for (Index block = 0; block < plan.count(); ++block) {
    const std::span<const Index> rows = plan.members(block);
    for (const Index row : rows)
      sum += RandomStream{static_cast<std::uint64_t>(rows.front()), static_cast<std::uint64_t>(row)}();
  }
  return sum;
}

}  // namespace spatialfit::detail
