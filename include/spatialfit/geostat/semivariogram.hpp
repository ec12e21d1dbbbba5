/// The empirical semivariogram of the residuals of ordinary least squares. A pair is two observed rows of one partition
/// at a distance h > 0, and d is the absolute difference of their residuals. With w = cutoff / bins, bin k = 1, 2, ...
/// holds the N pairs with (k - 1) w < h <= k w, and its semivariance is
///
///     mean(d^2) / 2,     or, robustly,     mean(sqrt d)^4 / (2 (0.457 + 0.494 / N))     (Cressie and Hawkins, 1980).
///
/// Time goes with the number of pairs within the cutoff, and memory with n. On a sphere h is the chord.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/geometry/sites.hpp>

namespace spatialfit {

/// Selects the pairs of a semivariogram, and defines its bins.
struct SemivariogramOptions {
  Index bins = 15;                 ///< The number of bins, which are equally wide.
  std::optional<double> cutoff{};  ///< Farther pairs are left out. The default is half the largest distance.
  bool robust = false;             ///< Whether to use Cressie and Hawkins' estimator.
  std::string partition{};         ///< A column of the design's table. Only rows with the same label make pairs.
  /// Keeps the pairs that lie within `tolerance` of this line, in radians anticlockwise from the x axis.
  std::optional<double> direction{};
  double tolerance = std::numbers::pi / 8;  ///< A pair may turn this far from `direction`, to either side.
  double rotation = 0.0;    ///< The angle of the long axis, if distance is measured as in an anisotropic covariance.
  double axis_ratio = 1.0;  ///< Distances across the long axis are divided by this.
  ProgressCallback progress{};  ///< It hears of the progress, and can cancel the work.
};

/// Holds an entry for every bin. An empty bin has no pairs, and its distance and semivariance are NaN.
struct Semivariogram {
  double cutoff = 0.0;             ///< The cutoff that was used.
  std::vector<Index> pairs{};      ///< The number of pairs in each bin.
  Eigen::VectorXd distance{};      ///< The mean of h in each bin.
  Eigen::VectorXd semivariance{};  ///< The estimate for each bin.

  /// Returns the columns lower, upper, pairs, distance and semivariance.
  [[nodiscard]] Table to_table() const;
};

/// Holds an entry for every pair within the cutoff, ordered by the second row and then the first.
struct SemivariogramCloud {
  double cutoff = 0.0;             ///< The cutoff that was used.
  std::vector<Index> first{};      ///< The earlier row of the data in each pair.
  std::vector<Index> second{};     ///< The later row.
  Eigen::VectorXd distance{};      ///< h
  Eigen::VectorXd semivariance{};  ///< d^2 / 2

  /// Returns the columns first, second, distance and semivariance.
  [[nodiscard]] Table to_table() const;
};

/// Computes the binned semivariogram. Rows without a response are left out.
[[nodiscard]] Semivariogram semivariogram(const Design& design, const Sites& sites,
                                          const SemivariogramOptions& options = {});

/// Lists every pair, so `bins` and `robust` have no effect. Throws LimitExceeded if the pairs would not fit in memory.
[[nodiscard]] SemivariogramCloud semivariogram_cloud(const Design& design, const Sites& sites,
                                                     const SemivariogramOptions& options = {});

namespace detail {

struct CovarianceRows;

/// Bins the given residuals. `options.partition` is not read, as the rows carry their own.
[[nodiscard]] Semivariogram bin_residuals(std::string_view where, const CovarianceRows& rows, VectorRef residuals,
                                          const SemivariogramOptions& options);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/semivariogram.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
