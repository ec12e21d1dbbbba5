/// What a geostatistical model is, and how it is estimated.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <optional>
#include <string>
#include <string_view>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/parameters.hpp>
#include <spatialfit/covariance/space_time.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit {

/// The method by which the covariance parameters are estimated.
enum class Estimation {
  Reml,                 ///< Restricted maximum likelihood.
  Ml,                   ///< Maximum likelihood.
  SemivariogramWls,     ///< Weighted least squares on the empirical semivariogram.
  CompositeLikelihood,  ///< The composite likelihood of the differences of all pairs.
};

/// Returns the name of the method, as summaries print it.
[[nodiscard]] constexpr std::string_view to_string(Estimation method) {
  if (method == Estimation::Reml) return "REML";
  if (method == Estimation::Ml) return "ML";
  return method == Estimation::SemivariogramWls ? "semivariogram weighted least squares" : "composite likelihood";
}

/// Whether a fit by this method has a log-likelihood, as those by REML and ML do.
[[nodiscard]] constexpr bool has_likelihood(Estimation method) {
  return method == Estimation::Reml || method == Estimation::Ml;
}

/// The weight of a bin of N pairs at mean distance h, where the model's semivariance is g.
enum class WlsWeights {
  Cressie,                   ///< N / g^2
  CressieRoot,               ///< N / g
  CressieNoPairs,            ///< 1 / g^2
  CressieRootNoPairs,        ///< 1 / g
  Pairs,                     ///< N
  PairsOverDistance,         ///< N / h
  PairsOverSquaredDistance,  ///< N / h^2
  Equal,                     ///< 1
};

/// Defines the loss of weighted least squares, which is the sum of weight (gamma - g)^2 over the bins of the empirical
/// semivariogram.
struct SemivariogramLoss {
  WlsWeights weights = WlsWeights::Cressie;  ///< The weight of each bin.
  Index bins = 15;                           ///< The number of bins, which are equally wide.
  std::optional<double> cutoff{};  ///< The end of the last bin. The default is half the sites' bounding diagonal.
  bool robust = false;             ///< Whether gamma is Cressie and Hawkins' robust estimator.

  /// Compares every member.
  friend bool operator==(const SemivariogramLoss&, const SemivariogramLoss&) = default;
};

/// Controls the search for the covariance parameters, which makes local searches from several starts.
struct CovarianceSearchOptions {
  double tolerance = 1e-6;    ///< A local search ends once a step promises less log-likelihood than this.
  int max_evaluations = 200;  ///< A local search ends after this many, with Termination::EvaluationLimit.
  bool scan = true;           ///< Whether to look for other optima. If false, one search runs from `start`.
};

/// Defines a geostatistical model and the method by which it is fitted.
struct GeostatOptions {
  CorrelationFunction covariance = Covariance::Exponential;  ///< A Covariance, the caller's own Correlation, or a sum.
  Estimation method = Estimation::Reml;                      ///< How the covariance parameters are estimated.
  CovarianceValues known{};  ///< These values are held fixed, and the other parameters are estimated.
  CovarianceValues start{};  ///< This start is tried beside those that the data suggest.
  /// Whether to estimate the rotation and the axis ratio of sites in a plane, or the vertical range of sites with three
  /// coordinates, unless they are known. A start for one of these parameters implies that it is estimated.
  bool anisotropy = false;
  std::string random{};               ///< Random effects, such as "~ farm/plot + (depth | crew)".
  std::string partition{};            ///< A column of the design's table. Rows with different labels are independent.
  SemivariogramLoss semivariogram{};  ///< The loss that Estimation::SemivariogramWls minimises.
  Approximation approximation{};      ///< How the covariance matrix is treated.
  CovarianceSearchOptions search{};   ///< When the search ends, and how widely it looks.
  ProgressCallback progress{};        ///< It hears of each evaluation of the search, and can cancel it.
  TimeModel time{};                   ///< Separable or MetricTime makes the covariance one of space and time.
  /// Whether to estimate the rotation and the axis ratio in the plane of the first two coordinates. For sites with
  /// three, this and `anisotropy` together give each of three axes a range.
  bool horizontal_anisotropy = false;
  std::string precision{};       ///< A column of positive weights. The nugget of a row is divided by its weight.
  std::string error_variance{};  ///< A column of known variances, which are added to the nugget of each row.
  /// What becomes of a row that has a response, but misses a value in any other column that the model uses.
  Missing missing = Missing::Fail;
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
