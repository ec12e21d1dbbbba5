#pragma once

#include <algorithm>

#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit {

SPATIALFIT_INLINE WeightSums weight_sums(const Weights& weights) {
  using detail::view;
  const detail::SparseMatrix both =
      detail::combination(1.0, weights.matrix(), 1.0, detail::transposed(weights.matrix()));
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(weights.size());
  return {.s0 = view(weights.row_sums()).sum(),
          .s1 = 0.5 * detail::VectorView{both.valuePtr(), both.nonZeros()}.squared_norm(),
          .s2 = view(detail::multiply_vector(both, ones)).squared_norm()};
}

SPATIALFIT_INLINE WeightsSummary summary(const Weights& weights) {
  const Neighbours& neighbours = weights.neighbours();
  WeightsSummary result{.units = weights.size(),
                        .links = neighbours.link_count(),
                        .style = weights.style(),
                        .min_neighbours = weights.size(),
                        .islands = weights.islands(),
                        .components = components(neighbours).count,
                        .symmetric = weights.is_symmetric(),
                        .base_symmetric = neighbours.is_symmetric(),
                        .similar_to_symmetric = weights.is_similar_to_symmetric(),
                        .sums = weight_sums(weights)};
  for (Index i = 0; i < result.units; ++i) {
    const Index count = std::ssize(neighbours.of(i));
    result.min_neighbours = std::min(result.min_neighbours, count);
    result.max_neighbours = std::max(result.max_neighbours, count);
    result.units_by_count.resize(result.max_neighbours + 1);
    ++result.units_by_count[count];
    if (count == 0 && weights.has_ids()) result.island_ids.push_back(weights.ids()[i]);
  }
  result.mean_neighbours = static_cast<double>(result.links) / static_cast<double>(result.units);
  return result;
}

SPATIALFIT_INLINE Table WeightsSummary::to_table() const {
  Table table;
  table.add("style", std::vector<std::string>{std::string{to_string(style)}});
  const auto add = [&](const char* name, auto value) { table.add(name, std::vector{static_cast<double>(value)}); };
  add("units", units);
  add("links", links);
  add("min_neighbours", min_neighbours);
  add("mean_neighbours", mean_neighbours);
  add("max_neighbours", max_neighbours);
  add("islands", islands.size());
  add("components", components);
  add("symmetric", symmetric);
  add("base_symmetric", base_symmetric);
  add("similar_to_symmetric", similar_to_symmetric);
  add("s0", sums.s0);
  add("s1", sums.s1);
  add("s2", sums.s2);
  return table;
}

}  // namespace spatialfit
