/// Several geostatistical models of the same data, fitted in one call and ranked.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <vector>

#include <spatialfit/geostat/geostat.hpp>

namespace spatialfit {

/// The criterion by which fits are ranked. An information criterion applies to likelihood fits only.
enum class Ranking {
  Aic,
  Aicc,
  Bic,
  /// The root mean squared error of kriging each of ten compact blocks from the others. It judges prediction across
  /// gaps, where the likelihood judges mostly the shortest distances.
  SpatialFolds,
};

/// Holds fits of the same data, and their order from the best to the worst.
class GeostatComparison {
 public:
  /// Refuses fits that cannot be compared, as likelihood_ratio_test does. Semivariogram fits must share their sites,
  /// formula and loss, by which they are then ranked. Ties keep their order.
  explicit GeostatComparison(std::vector<GeostatFit> fits, Ranking ranking = Ranking::Aicc);
  /// Ranks fits of the same response and sites by the root mean squared error of this cross-validation. They may differ
  /// in anything else.
  GeostatComparison(std::vector<GeostatFit> fits, const CrossValidationOptions& validation);

  /// Returns the fits in the order in which they were given.
  [[nodiscard]] const std::vector<GeostatFit>& fits() const { return fits_; }
  /// Returns positions in fits(), the best first.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  /// Returns the fit that ranks first.
  [[nodiscard]] const GeostatFit& best() const { return fits_[order_.front()]; }
  /// Returns a row for each fit, the best first. The columns are model (its position), covariance, those of
  /// GeostatFit::statistics(), rmspe if the ranking is by cross-validation, and difference, by which the fit trails the
  /// best.
  [[nodiscard]] Table to_table() const;

 private:
  void rank_by(const CrossValidationOptions& validation);

  std::vector<GeostatFit> fits_;
  std::vector<double> scores_;
  std::vector<Index> order_;
  bool validated_ = false;
};

/// Fits and ranks a model for each covariance function, with the other options in common. A known or starting
/// value goes to the functions that have its parameter.
[[nodiscard]] GeostatComparison compare_covariances(const Design& design, const Sites& sites,
                                                    const std::vector<CorrelationFunction>& covariances,
                                                    const GeostatOptions& options = {},
                                                    Ranking ranking = Ranking::Aicc);

/// Fits and ranks a model for each set of options, which may differ in starts, known values, anisotropy or random
/// effects.
[[nodiscard]] GeostatComparison compare_models(const Design& design, const Sites& sites,
                                               const std::vector<GeostatOptions>& models,
                                               Ranking ranking = Ranking::Aicc);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/comparison.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
