/// What a geostatistical model is, and how it is estimated.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/parameters.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit {

enum class Estimation {
  Reml,                 ///< Restricted maximum likelihood.
  Ml,                   ///< Maximum likelihood.
  SemivariogramWls,     ///< Weighted least squares on the empirical semivariogram.
  CompositeLikelihood,  ///< The composite likelihood of the differences of all pairs.
};

[[nodiscard]] constexpr std::string_view to_string(Estimation method) {
  if (method == Estimation::Reml) return "REML";
  if (method == Estimation::Ml) return "ML";
  return method == Estimation::SemivariogramWls ? "semivariogram weighted least squares" : "composite likelihood";
}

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

/// The sum over the bins of the empirical semivariogram of weight (gamma - g)^2.
struct SemivariogramLoss {
  WlsWeights weights = WlsWeights::Cressie;
  Index bins = 15;
  std::optional<double> cutoff{};  ///< Default: half the diagonal of the bounding box of the sites.
  bool robust = false;             ///< Cressie and Hawkins' estimator of gamma.

  friend bool operator==(const SemivariogramLoss&, const SemivariogramLoss&) = default;
};

struct CovarianceSearchOptions {
  double tolerance = 1e-6;    ///< A climb ends once a further step promises less log-likelihood than this.
  int max_evaluations = 200;  ///< For each climb. On reaching it the fit reports Termination::EvaluationLimit.
  bool scan = true;           ///< Whether to look for other optima. If false, there is one climb, from `start`.
};

struct GeostatOptions {
  CorrelationFunction covariance = Covariance::Exponential;  ///< A Covariance, or the caller's own Correlation.
  Estimation method = Estimation::Reml;
  CovarianceValues known{};  ///< Held fixed. The other parameters of the model are estimated.
  CovarianceValues start{};  ///< Tried beside the starts that the data suggest.
  /// Estimate the rotation and the axis ratio, unless they are known. A start for either does the same.
  bool anisotropy = false;
  std::string random{};               ///< Random effects, such as "~ farm/plot + (depth | crew)".
  std::string partition{};            ///< A column of the design's table. Rows with different labels are independent.
  SemivariogramLoss semivariogram{};  ///< For Estimation::SemivariogramWls.
  Approximation approximation{};
  CovarianceSearchOptions search{};
  ProgressCallback progress{};  ///< Hears of each evaluation of the search, and can cancel it.
};

}  // namespace spatialfit
