/// The facts about a weights matrix that one checks before fitting with it.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// The sums in the moments of Moran's I and Geary's C.
struct WeightSums {
  double s0 = 0.0;  ///< sum_ij w_ij
  double s1 = 0.0;  ///< sum_ij (w_ij + w_ji)^2 / 2
  double s2 = 0.0;  ///< sum_i (row sum i + column sum i)^2
};

[[nodiscard]] WeightSums weight_sums(const Weights& weights);

struct WeightsSummary {
  Index units = 0;
  Index links = 0;
  Style style = Style::Row;
  Index min_neighbours = 0;
  Index max_neighbours = 0;
  double mean_neighbours = 0.0;
  std::vector<Index> units_by_count{};    ///< Entry k: how many units have k neighbours.
  std::vector<Index> islands{};           ///< Rows without neighbours.
  std::vector<std::string> island_ids{};  ///< Their ids, if the units have ids.
  Index components = 0;
  bool symmetric = false;       ///< W
  bool base_symmetric = false;  ///< B
  bool similar_to_symmetric = false;
  WeightSums sums{};

  /// One row, with a column for each number; flags are 0 or 1.
  [[nodiscard]] Table to_table() const;
};

/// Linear in the links.
[[nodiscard]] WeightsSummary summary(const Weights& weights);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/summary.ipp>
#endif
