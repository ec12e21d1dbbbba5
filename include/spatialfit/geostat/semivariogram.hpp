/// The empirical semivariogram of the residuals of ordinary least squares. A pair is two observed rows of one partition
/// at a distance h > 0, and d is the absolute difference of their residuals. With w = cutoff / bins, bin k = 1, 2, ...
/// holds the N pairs with (k - 1) w < h <= k w, and its semivariance is
///
///     mean(d^2) / 2,     or, robustly,     mean(sqrt d)^4 / (2 (0.457 + 0.494 / N))     (Cressie and Hawkins, 1980).
///
/// Time goes with the number of pairs within the cutoff, and memory with n. On a sphere h is the chord.
#pragma once

#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/geometry/sites.hpp>

namespace spatialfit {

struct SemivariogramOptions {
  Index bins = 15;
  std::optional<double> cutoff{};  ///< Default: half the largest distance of any pair.
  bool robust = false;
  std::string partition{};  ///< A column of the design's table. Only rows with the same label make pairs.
  /// Keeps the pairs that lie within `tolerance` of this line, in radians anticlockwise from the x axis.
  std::optional<double> direction{};
  double tolerance = std::numbers::pi / 8;
  double rotation = 0.0;  ///< With `axis_ratio`, measures distance as an anisotropic covariance does.
  double axis_ratio = 1.0;
  ProgressCallback progress{};
};

/// An entry for every bin. An empty bin has no pairs, and NaN for the rest.
struct Semivariogram {
  double cutoff = 0.0;
  std::vector<Index> pairs{};
  Eigen::VectorXd distance{};  ///< The mean of h.
  Eigen::VectorXd semivariance{};

  /// Columns lower, upper, pairs, distance, semivariance.
  [[nodiscard]] Table to_table() const;
};

/// An entry for every pair within the cutoff, ordered by the second row and then the first.
struct SemivariogramCloud {
  double cutoff = 0.0;
  std::vector<Index> first{};  ///< Rows of the data, with first < second.
  std::vector<Index> second{};
  Eigen::VectorXd distance{};
  Eigen::VectorXd semivariance{};  ///< d^2 / 2

  /// Columns first, second, distance, semivariance.
  [[nodiscard]] Table to_table() const;
};

/// Rows without a response are left out.
[[nodiscard]] Semivariogram semivariogram(const Design& design, const Sites& sites,
                                          const SemivariogramOptions& options = {});

/// `bins` and `robust` have no effect. Throws LimitExceeded if the pairs would not fit in memory.
[[nodiscard]] SemivariogramCloud semivariogram_cloud(const Design& design, const Sites& sites,
                                                     const SemivariogramOptions& options = {});

namespace detail {

struct CovarianceRows;

/// The same for given residuals. `options.partition` is not read.
[[nodiscard]] Semivariogram bin_residuals(std::string_view where, const CovarianceRows& rows, VectorRef residuals,
                                          const SemivariogramOptions& options);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/semivariogram.ipp>
#endif
