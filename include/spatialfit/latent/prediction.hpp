/// The options and the results of prediction from a spatial generalised linear model. A target with design row x0,
/// offset o0, variance s0 and covariances c with the observed rows has an eta that is nearly normal given the data,
/// with
///
///     mean = o0 + x0'beta + c'alpha,     variance = s0 - c'G c + q'V q,     q = x0 - X'G c.
///
/// latent/fit.hpp defines alpha, G and V. The covariance parameters are taken as known.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/latent/families.hpp>

namespace spatialfit {

/// Says what is predicted.
struct GlmPredictionOptions {
  /// An Observation is the eta of a row, with its nugget. The Signal leaves out the nugget, and the Trend the whole
  /// field.
  Predictand predictand = Predictand::Observation;
  /// Whether eta includes the offset. Without it, a model of counts predicts a rate or a relative risk.
  bool offset = true;
  bool standard_errors = true;  ///< Without them, a target takes far less time.
};

/// Holds predictions of eta, and carries them to the mean mu of the response. For a binomial response mu is a
/// probability. All but response() need the standard errors.
struct GlmPrediction {
  Prediction link{};        ///< The predictions and their standard errors on the scale of the link.
  ResponseFamily family{};  ///< The family whose link that is.

  /// Returns mu at the predicted eta, which is the median of mu.
  [[nodiscard]] Eigen::VectorXd response() const;
  /// Returns the standard error of that, by the delta method.
  [[nodiscard]] Eigen::VectorXd response_standard_error() const;
  /// Returns mu at the two ends of the interval for eta. It is an interval for mu, and not for a new response.
  [[nodiscard]] Eigen::MatrixXd response_intervals(double level = 0.95) const;
  /// Returns the mean of mu, which is the value to sum over targets.
  [[nodiscard]] Eigen::VectorXd expected_response() const;
  /// Returns the probability that mu is above the threshold.
  [[nodiscard]] Eigen::VectorXd exceedance(double threshold) const;
  /// Returns the columns link and response and, if there are standard errors, the columns link_standard_error,
  /// response_standard_error, lower and upper. The interval is for mu.
  [[nodiscard]] Table to_table(double level = 0.95) const;
};

/// Holds each observed row as predicted from the other folds, with the covariance parameters and the dispersion held
/// fixed and the coefficients estimated anew. The `prediction` of the base is the mean and the standard deviation of a
/// new response, so its errors are those of y.
struct GlmCrossValidation : CrossValidation {
  Prediction link{};              ///< The prediction of each row's eta.
  Eigen::VectorXd log_density{};  ///< The logarithm of the predictive density of each response.

  /// Returns the mean of the log densities. The larger it is, the better a model predicts.
  [[nodiscard]] double log_score() const;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/latent/impl/prediction.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
