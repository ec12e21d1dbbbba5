/// The facts about a weights matrix that one checks before fitting with it.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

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

/// Computes the three sums, in time that is linear in the links.
[[nodiscard]] WeightSums weight_sums(const Weights& weights);

/// The size, the connectedness and the symmetry of a weights matrix. It prints with <<.
struct WeightsSummary {
  Index units = 0;
  Index links = 0;
  Style style = Style::Row;
  Index min_neighbours = 0;
  Index max_neighbours = 0;
  double mean_neighbours = 0.0;
  std::vector<Index> units_by_count{};    ///< Entry k counts the units that have k neighbours.
  std::vector<Index> islands{};           ///< These rows have no neighbours.
  std::vector<std::string> island_ids{};  ///< It holds the islands' ids, if the units have ids.
  Index components = 0;
  bool symmetric = false;       ///< It tells whether W is symmetric.
  bool base_symmetric = false;  ///< It tells whether the base matrix B is symmetric.
  bool similar_to_symmetric = false;
  WeightSums sums{};

  /// Returns one row, with a column for each number. Flags are 0 or 1.
  [[nodiscard]] Table to_table() const;
};

/// Summarises the weights, in time that is linear in the links.
[[nodiscard]] WeightsSummary summary(const Weights& weights);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/summary.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
