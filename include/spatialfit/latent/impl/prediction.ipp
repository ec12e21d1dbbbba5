#pragma once

#include <cmath>
#include <string_view>

#include <spatialfit/core/error.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/latent/detail/families/quadrature.hpp>
#include <spatialfit/latent/prediction.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {
namespace detail {

inline const Eigen::VectorXd& link_errors(std::string_view function, const Prediction& link) {
  if (link.standard_error.size() == link.mean.size()) return link.standard_error;
  throw InvalidArgument(
      message("GlmPrediction::", function, ": there are no standard errors; predict with .standard_errors = true"));
}

}  // namespace detail

SPATIALFIT_INLINE Eigen::VectorXd GlmPrediction::response() const {
  return detail::view(link.mean).map([this](double eta) { return family.mean(eta); });
}

SPATIALFIT_INLINE Eigen::VectorXd GlmPrediction::response_standard_error() const {
  Eigen::VectorXd errors = detail::link_errors("response_standard_error", link);
  for (Index i = 0; i < errors.size(); ++i) errors[i] *= family.mean_slope(link.mean[i]);
  return errors;
}

SPATIALFIT_INLINE Eigen::MatrixXd GlmPrediction::response_intervals(double level) const {
  Eigen::MatrixXd ends = link.intervals(level);
  for (Index i = 0; i < ends.size(); ++i) ends(i) = family.mean(ends(i));
  return ends;
}

SPATIALFIT_INLINE Eigen::VectorXd GlmPrediction::expected_response() const {
  const Eigen::VectorXd& errors = detail::link_errors("expected_response", link);
  Eigen::VectorXd means(errors.size());
  for (Index i = 0; i < means.size(); ++i)
    means[i] = detail::normal_mean([&](double z) { return family.mean(link.mean[i] + errors[i] * z); });
  return means;
}

SPATIALFIT_INLINE Eigen::VectorXd GlmPrediction::exceedance(double threshold) const {
  const Eigen::VectorXd& errors = detail::link_errors("exceedance", link);
  const double level = family.link(threshold);
  if (std::isnan(level)) {
    throw InvalidArgument(detail::message("GlmPrediction::exceedance: the threshold is ", threshold,
                                          ", which the mean of the ", family.name(), " family cannot be"));
  }
  Eigen::VectorXd chances(errors.size());
  for (Index i = 0; i < chances.size(); ++i) {
    const double excess = link.mean[i] - level;
    chances[i] = errors[i] > 0.0 ? normal_cdf(excess / errors[i]) : excess > 0.0 ? 1.0 : 0.0;
  }
  return chances;
}

SPATIALFIT_INLINE Table GlmPrediction::to_table(double level) const {
  Table table;
  table.add("link", link.mean);
  if (link.standard_error.size() != link.mean.size()) return table.add("response", response());
  const Eigen::MatrixXd ends = response_intervals(level);
  table.add("link_standard_error", link.standard_error).add("response", response());
  table.add("response_standard_error", response_standard_error());
  return table.add("lower", detail::view(ends).col(0).copy()).add("upper", detail::view(ends).col(1).copy());
}

SPATIALFIT_INLINE double GlmCrossValidation::log_score() const { return detail::view(log_density).mean(); }

}  // namespace spatialfit
