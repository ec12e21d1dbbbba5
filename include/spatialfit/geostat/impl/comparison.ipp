#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/detail/model/covariance_options.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {

namespace detail::comparison {

/// Ten blocks leave nine tenths of the rows to krige from, and still make gaps that are a third of the region across.
inline constexpr Index spatial_folds = 10;

inline void require_comparable(const GeostatFit& a, const GeostatFit& b) {
  const GeostatOptions& first = a.options();
  const GeostatOptions& second = b.options();
  if (has_likelihood(first.method) && has_likelihood(second.method)) {
    return check_comparable("GeostatComparison", a.likelihood(), b.likelihood());
  }
  const auto same = [](MatrixView x, MatrixView y) { return fingerprint(x) == fingerprint(y); };
  const bool same_data =
      same(a.design().response(), b.design().response()) && same(a.design().matrix(), b.design().matrix()) &&
      same(a.design().offset(), b.design().offset()) && same(a.sites().coordinates(), b.sites().coordinates()) &&
      a.sites().sphere().value_or(Sphere{0.0}).radius == b.sites().sphere().value_or(Sphere{0.0}).radius &&
      first.partition == second.partition;
  if (same_data && first.method == second.method && first.semivariogram == second.semivariogram) return;
  throw InvalidArgument(
      "GeostatComparison: a semivariogram fit can be compared only with others of the same method, loss, partition, "
      "sites, response and predictors");
}

inline double score(const GeostatFit& fit, Ranking ranking) {
  if (!has_likelihood(fit.options().method)) return fit.loss();
  return ranking == Ranking::Aic ? fit.aic() : ranking == Ranking::Aicc ? fit.aicc() : fit.bic();
}

}  // namespace detail::comparison

SPATIALFIT_INLINE GeostatComparison::GeostatComparison(std::vector<GeostatFit> fits, Ranking ranking)
    : fits_{std::move(fits)} {
  detail::check_at_least("GeostatComparison", "the number of models", std::ssize(fits_), 1);
  if (ranking == Ranking::SpatialFolds) {
    rank_by({.folds = std::min(detail::comparison::spatial_folds, fits_.front().observations()),
             .method = FoldMethod::Spatial,
             .progress = fits_.front().options().progress});
    return;
  }
  for (const GeostatFit& fit : fits_) {
    detail::comparison::require_comparable(fits_.front(), fit);
    scores_.push_back(detail::comparison::score(fit, ranking));
  }
  order_ = detail::ascending_order({scores_.data(), std::ssize(scores_)});
}

SPATIALFIT_INLINE GeostatComparison::GeostatComparison(std::vector<GeostatFit> fits,
                                                       const CrossValidationOptions& validation)
    : fits_{std::move(fits)} {
  detail::check_at_least("GeostatComparison", "the number of models", std::ssize(fits_), 1);
  rank_by(validation);
}

SPATIALFIT_INLINE void GeostatComparison::rank_by(const CrossValidationOptions& validation) {
  const auto same = [](detail::MatrixView x, detail::MatrixView y) {
    return detail::fingerprint(x) == detail::fingerprint(y);
  };
  for (const GeostatFit& fit : fits_) {
    if (same(fit.design().response(), fits_.front().design().response()) &&
        same(fit.sites().coordinates(), fits_.front().sites().coordinates()))
      continue;
    throw InvalidArgument(
        "GeostatComparison: cross-validation can rank only fits of the same response at the same sites");
  }
  CrossValidationOptions options = validation;
  for (const GeostatFit& fit : fits_) {
    CrossValidation result = fit.cross_validate(options);
    scores_.push_back(result.root_mean_squared_error());
    options.index = std::move(result.fold);  // Every fit meets the same folds, even if it measures distance otherwise.
  }
  order_ = detail::ascending_order({scores_.data(), std::ssize(scores_)});
  validated_ = true;
}

SPATIALFIT_INLINE Table GeostatComparison::to_table() const {
  const std::vector<std::string> columns = best().statistics().names();
  Eigen::MatrixXd statistics(std::ssize(fits_), std::ssize(columns));
  std::vector<std::string> names;
  std::vector<double> differences;
  for (Index i = 0; i < statistics.rows(); ++i) {
    const Table row = fits_[order_[i]].statistics();
    for (Index j = 0; j < statistics.cols(); ++j)
      statistics(i, j) = row.has(columns[j]) ? row.numbers(columns[j])[0] : detail::nan;
    names.push_back(fits_[order_[i]].options().covariance.name());
    const double score = scores_[order_[i]];
    differences.push_back(score == scores_[order_.front()] ? 0.0 : score - scores_[order_.front()]);
  }
  Table table;
  table.add("model", detail::as_numbers(order_)).add("covariance", names);
  for (Index j = 0; j < statistics.cols(); ++j) table.add(columns[j], detail::view(statistics).col(j).copy());
  if (validated_) table.add("rmspe", detail::VectorView{scores_.data(), std::ssize(scores_)}.gather(order_));
  return table.add("difference", differences);
}

SPATIALFIT_INLINE GeostatComparison compare_covariances(const Design& design, const Sites& sites,
                                                        const std::vector<CorrelationFunction>& covariances,
                                                        const GeostatOptions& options, Ranking ranking) {
  std::vector<GeostatOptions> models(covariances.size());
  for (std::size_t i = 0; i < models.size(); ++i)
    models[i] = detail::options_for_function(options, covariances[i], covariances);
  return compare_models(design, sites, models, ranking);
}

SPATIALFIT_INLINE GeostatComparison compare_models(const Design& design, const Sites& sites,
                                                   const std::vector<GeostatOptions>& models, Ranking ranking) {
  std::vector<Geostat> checked;  // Every model is checked before any is fitted.
  checked.reserve(models.size());
  for (const GeostatOptions& options : models) checked.emplace_back(design, sites, options);
  std::vector<GeostatFit> fits;
  fits.reserve(models.size());
  for (const Geostat& model : checked) fits.push_back(model.fit());
  return GeostatComparison{std::move(fits), ranking};
}

}  // namespace spatialfit
