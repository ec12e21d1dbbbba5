/// Local statistics say where a variable clusters. With z = y - mean(y) and v = z'z / n, unit i has
///
///     Moran's I_i = z_i (W z)_i / v,       G_i = (W y)_i / (sum(y) - y_i),       G*_i = (W* y)_i / sum(y),
///
/// where W* links each unit to itself by 1 before the style is applied. I_i is high where a unit is like its
/// neighbours, and the statistics of Getis and Ord are high where the values are. n counts islands too.
///
/// A permutation keeps the value of unit i, and draws those of its neighbours from the other n - 1 without replacement.
/// One permutation of all units takes O(links) time.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/dependence.hpp>
#include <spatialfit/inference/multiple_tests.hpp>

namespace spatialfit {

struct LocalOptions {
  Index permutations = 999;  ///< With 0, the p-values come from the normal approximation alone.
  /// Greater looks for a unit that is like its neighbours by Moran's I, and for high values by G and G*.
  Alternative alternative = Alternative::TwoSided;
  std::uint64_t seed = default_seed;  ///< A seed gives the same p-values on any number of threads.
  Missing missing = Missing::Fail;    ///< With Omit or Exclude, the units without a value leave the weights too.
  /// Says whether the mean and the variance of Moran's I keep the value of the unit, as a permutation does, or shuffle
  /// all n values. It does not change G or G*.
  bool conditional = true;
  ProgressCallback progress{};
};

/// The class of a unit. A value is high if it is above the mean, and so is a lag.
enum class Cluster {
  HighHigh,        ///< By Moran's I, a high value lies among high ones.
  LowLow,          ///< By Moran's I, a low value lies among low ones.
  HighLow,         ///< By Moran's I, a high value lies among low ones.
  LowHigh,         ///< By Moran's I, a low value lies among high ones.
  High,            ///< G or G* is above its expectation, which is a hot spot.
  Low,             ///< G or G* is not above its expectation, which is a cold spot.
  NotSignificant,  ///< The p-value is above the level.
  Island,          ///< The unit has no neighbours.
  Missing,         ///< The unit has no value.
};

/// Returns "High-High", "Low-Low", "High-Low", "Low-High", "High", "Low", "Not significant", "Island" or "Missing".
[[nodiscard]] std::string_view to_string(Cluster cluster);

/// A unit is significant if its p-value, after the adjustment, is at most the level.
struct Significance {
  double level = 0.05;
  Adjustment adjustment = Adjustment::None;
};

/// The vectors run over the rows used or, with Missing::Exclude, over all rows. A value that would be 0 / 0, such as
/// the z of an island, is NaN. It prints with << as the counts of its clusters.
struct LocalStatistics {
  std::string name{};
  std::string variable{};
  Index data_rows = 0;             ///< The data had so many rows, those without a value included.
  std::vector<Index> rows{};       ///< Each entry belongs to this row of the data.
  std::vector<std::string> ids{};  ///< These are the ids of the entries, if the data had ids.
  Eigen::VectorXd statistic{};
  Eigen::VectorXd expected{};
  Eigen::VectorXd variance{};
  Eigen::VectorXd z{};
  Eigen::VectorXd normal_p_value{};
  /// With permutations, this is (1 + m) / (1 + permutations), where m of them are at least as extreme as the data; a
  /// two-sided p-value is twice the lesser tail, and at most 1. Without them it is normal_p_value.
  Eigen::VectorXd p_value{};
  std::vector<Cluster> quadrants{};  ///< This is the class of each unit, whether or not it is significant.
  Index permutations = 0;
  Alternative alternative = Alternative::TwoSided;
  std::vector<std::string> warnings{};

  /// Returns the quadrants, with NotSignificant for the units that are not.
  [[nodiscard]] std::vector<Cluster> clusters(const Significance& significance = {}) const;
  /// Returns a table with the columns row, id (if there are ids), statistic, expected, variance, z, normal_p_value,
  /// p_value, fdr_p_value (adjusted for the false discovery rate), quadrant and cluster.
  [[nodiscard]] Table to_table(const Significance& significance = {}) const;
};

/// A vector is taken in the order of the weights. A table's rows are matched to them by id, if both have ids.
[[nodiscard]] LocalStatistics local_moran(VectorRef y, const Weights& weights, const LocalOptions& options = {});
[[nodiscard]] LocalStatistics local_moran(const Table& data, std::string_view column, const Weights& weights,
                                          const LocalOptions& options = {});

/// Computes G, which leaves the unit's own value out.
[[nodiscard]] LocalStatistics getis_ord(VectorRef y, const Weights& weights, const LocalOptions& options = {});
[[nodiscard]] LocalStatistics getis_ord(const Table& data, std::string_view column, const Weights& weights,
                                        const LocalOptions& options = {});

/// Computes G*, which counts the unit among its neighbours. The weights are given without self-links.
[[nodiscard]] LocalStatistics getis_ord_star(VectorRef y, const Weights& weights, const LocalOptions& options = {});
[[nodiscard]] LocalStatistics getis_ord_star(const Table& data, std::string_view column, const Weights& weights,
                                             const LocalOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/local_statistics.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
