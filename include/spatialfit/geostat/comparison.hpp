/// Several geostatistical models of the same data, fitted in one call and ranked.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/geostat/geostat.hpp>

namespace spatialfit {

enum class Ranking { Aic, Aicc, Bic };

class GeostatComparison {
 public:
  /// Refuses fits that cannot be compared, as likelihood_ratio_test does. Semivariogram fits must share their sites,
  /// formula and loss, by which they are then ranked. Ties keep their order.
  explicit GeostatComparison(std::vector<GeostatFit> fits, Ranking ranking = Ranking::Aicc);

  /// In the order given.
  [[nodiscard]] const std::vector<GeostatFit>& fits() const { return fits_; }
  /// Positions in fits(), the best first.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  [[nodiscard]] const GeostatFit& best() const { return fits_[order_.front()]; }
  /// A row for each fit, the best first: model (its position), covariance, the columns of GeostatFit::statistics(), and
  /// difference, by which it trails the best.
  [[nodiscard]] Table to_table() const;

 private:
  std::vector<GeostatFit> fits_;
  std::vector<double> scores_;
  std::vector<Index> order_;
};

/// One fit for each covariance function, with the other options in common.
[[nodiscard]] GeostatComparison compare_covariances(const Design& design, const Sites& sites,
                                                    const std::vector<CorrelationFunction>& covariances,
                                                    const GeostatOptions& options = {},
                                                    Ranking ranking = Ranking::Aicc);

/// One fit for each set of options: other starts, known values, anisotropy or random effects.
[[nodiscard]] GeostatComparison compare_models(const Design& design, const Sites& sites,
                                               const std::vector<GeostatOptions>& models,
                                               Ranking ranking = Ranking::Aicc);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/comparison.ipp>
#endif
