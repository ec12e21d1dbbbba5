/// A fitted spatial generalised linear model. S is the covariance matrix of u over the observed rows, l is the log
/// density of a row, and D holds the curvatures -l'' at the joint mode of beta and u = S alpha. Then
///
///     G = (I + D S)^-1 D,     V = (X'G X)^-1,
///     ML:    -2 log-likelihood = -2 sum l + alpha'S alpha + log|I + D S|
///     REML:  -2 log-likelihood = -2 sum l + alpha'S alpha + log|I + D S| + log|X'G X| - p log(2 pi)
///
/// For a Gaussian response G = S^-1, and these are the exact likelihoods of geostat/fit.hpp.
/// Vectors with a value for each row run over the observed rows: those that have a response, in their order.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/latent/options.hpp>
#include <spatialfit/latent/prediction.hpp>

namespace spatialfit {

namespace detail {
struct LatentState;
}

/// The kinds of residual, given the fitted field. A Gaussian response has its raw residual from the trend as its
/// deviance residual, and its standardised error of leave-one-out prediction as its Pearson residual.
enum class GlmResidual {
  Deviance,  ///< The signed root of twice the log density that the row would gain at its own best eta.
  Pearson,   ///< The raw residual over the standard deviation that the family gives it.
  Raw,       ///< The response less its fitted value.
};

/// The result of SpatialGlm::fit. It is immutable, cheap to copy and safe to share among threads. The first prediction
/// factorises the precision of the field at the mode, and the fit keeps that factor.
class SpatialGlmFit {
 public:
  /// Wraps the library's own state. A program gets its fits from SpatialGlm::fit.
  explicit SpatialGlmFit(std::shared_ptr<const detail::LatentState> state) : state_{std::move(state)} {}

  /// @name What was fitted, and how
  /// @{

  /// Returns the options as they were given.
  [[nodiscard]] const SpatialGlmOptions& options() const;
  /// Returns the design of the observed rows.
  [[nodiscard]] const Design& design() const;
  /// Returns the number of trials in each row, which is 1 unless they were given.
  [[nodiscard]] const Eigen::VectorXd& trials() const;
  /// Returns the sites of the observed rows. It throws for an areal field.
  [[nodiscard]] const Sites& sites() const;
  /// Returns n, the number of observed rows.
  [[nodiscard]] Index observations() const { return design().rows(); }
  /// Returns the rows of the data that were fitted.
  [[nodiscard]] const std::vector<Index>& observed_rows() const;
  /// Returns the rows of the data that were set aside because they have no response.
  [[nodiscard]] const std::vector<Index>& missing_rows() const;
  /// Returns the treatment of the field that was really used, which is Exact or Vecchia.
  [[nodiscard]] Approximation approximation() const;
  /// Describes that treatment in plain words.
  [[nodiscard]] std::string approximation_text() const;
  /// Tells whether the covariance of the field is exact. The Laplace approximation is made either way.
  [[nodiscard]] bool exact() const { return std::holds_alternative<Exact>(approximation()); }
  /// Tells why the search stopped, what it cost and which estimates lie on a bound.
  [[nodiscard]] const SearchSummary& search() const;
  /// Returns the doubts that a reader of the estimates should know.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// @}
  /// @name Estimates
  /// @{

  /// Returns beta, on the scale of the link.
  [[nodiscard]] const Eigen::VectorXd& coefficients() const;
  /// Returns the standard errors of the coefficients.
  [[nodiscard]] Eigen::VectorXd standard_errors() const;
  /// Returns V, the covariance matrix of the coefficients.
  [[nodiscard]] const Eigen::MatrixXd& covariance() const;
  /// Returns the coefficients with their names, standard errors and z tests.
  [[nodiscard]] CoefficientTable coefficient_table() const;
  /// Returns the covariance parameters. An areal field sets only the partial sill and the nugget here.
  [[nodiscard]] const CovarianceParameters& parameters() const;
  /// Returns phi. It throws if the family has no dispersion.
  [[nodiscard]] double dispersion() const;
  /// Returns the autoregressive parameter. It throws unless the field is areal.
  [[nodiscard]] double rho() const;
  /// Returns the variance of the field on an island. It throws unless the field is areal and has one.
  [[nodiscard]] double island() const;
  /// Lists all the parameters that the model has, known ones included, with the dispersion last.
  [[nodiscard]] const std::vector<ParameterEstimate>& parameter_estimates() const;
  /// Returns the columns parameter, estimate, standard_error and status ("estimated", "known" or "on a bound").
  [[nodiscard]] Table parameter_table() const;
  /// Returns the number of parameters other than beta that were estimated.
  [[nodiscard]] Index estimated_parameters() const;
  /// Returns the n x n matrix S, as the fit treats it.
  [[nodiscard]] Eigen::MatrixXd covariance_matrix() const;
  /// Returns the predicted effects of each random term.
  [[nodiscard]] std::vector<RandomEffects> random_effects() const;

  /// @}
  /// @name Quality of fit, and tests
  /// @{

  /// Returns the maximised likelihood, which counts the estimated parameters and, for ML, the coefficients.
  [[nodiscard]] Likelihood likelihood() const;
  /// Returns the log-likelihood, restricted for REML.
  [[nodiscard]] double log_likelihood() const;
  /// Returns Akaike's information criterion.
  [[nodiscard]] double aic() const { return likelihood().aic(); }
  /// Returns Akaike's criterion with the correction for few rows.
  [[nodiscard]] double aicc() const { return likelihood().aicc(); }
  /// Returns the Bayesian information criterion.
  [[nodiscard]] double bic() const { return likelihood().bic(); }
  /// Returns the sum of the squared deviance residuals. For a Gaussian response it is r'S^-1 r, as in GeostatFit.
  [[nodiscard]] double deviance() const;
  /// Tests for each term of the formula whether its coefficients are 0.
  [[nodiscard]] std::vector<TestResult> anova() const;
  /// Tests whether L beta = 0, for a matrix L with p columns and independent rows.
  [[nodiscard]] TestResult contrast_test(MatrixRef contrast) const;

  /// @}
  /// @name Diagnostics
  /// @{

  /// Returns eta at the mode, with the offset and the field.
  [[nodiscard]] const Eigen::VectorXd& linear_predictor() const;
  /// Returns u at the mode, which is the field with the nugget and any random effects.
  [[nodiscard]] const Eigen::VectorXd& latent_field() const;
  /// Returns the mean of each response at the mode. A Gaussian response is its own eta, so it gets its trend instead.
  [[nodiscard]] Eigen::VectorXd fitted() const;
  /// Returns the residuals of one kind.
  [[nodiscard]] Eigen::VectorXd residuals(GlmResidual kind = GlmResidual::Deviance) const;
  /// Returns the columns row, response, link, field, fitted, residual, deviance and pearson.
  [[nodiscard]] Table diagnostics() const;

  /// @}
  /// @name Prediction
  /// @{

  /// Predicts at the rows of a table that has the predictors, the coordinates and any grouping columns. It throws for
  /// an areal field, as the next two do.
  [[nodiscard]] GlmPrediction predict(const Table& new_data, const GlmPredictionOptions& options = {}) const;
  /// Predicts at the rows of a table whose sites are given apart.
  [[nodiscard]] GlmPrediction predict(const Table& new_data, const Sites& sites,
                                      const GlmPredictionOptions& options = {}) const;
  /// Predicts at rows of the model matrix. The model must have no offset, random effects or partition.
  [[nodiscard]] GlmPrediction predict(MatrixRef x, const Sites& sites, const GlmPredictionOptions& options = {}) const;
  /// Predicts at missing_rows().
  [[nodiscard]] GlmPrediction predict_missing(const GlmPredictionOptions& options = {}) const;
  /// Predicts the eta of each observed row from all the data, its own response included. This is the smoothed map.
  [[nodiscard]] GlmPrediction predict_observed(const GlmPredictionOptions& options = {}) const;
  /// Predicts each observed row from all the rows of the other folds, so the neighbourhood is not read. Given folds
  /// each get a mode of their own. By default each row is left out by one Newton step from the mode of the fit.
  [[nodiscard]] GlmCrossValidation cross_validate(const CrossValidationOptions& options = {}) const;

  /// @}
  /// @name Refits and draws
  /// @{

  /// Fits the same data with other options.
  [[nodiscard]] SpatialGlmFit with_options(SpatialGlmOptions options) const;
  /// Fits another formula to the same table. It throws if the response did not come from a table.
  [[nodiscard]] SpatialGlmFit with_formula(std::string_view formula) const;
  /// Fits another response, as SpatialGlm::fit(y) does.
  [[nodiscard]] SpatialGlmFit with_response(VectorRef y) const;
  /// Returns a function that draws a new field and a new response for the observed rows, with the estimates as the
  /// truth. It factorises the covariance once, and may be called from many threads.
  [[nodiscard]] std::function<Eigen::VectorXd(RandomStream&)> sampler() const;

  /// @}

  /// Returns the internal state, which is for the library's own use.
  [[nodiscard]] const detail::LatentState& state() const { return *state_; }

 private:
  std::shared_ptr<const detail::LatentState> state_;
};

/// Draws a new response from the fit. It factorises the covariance at each call; for many draws keep fit.sampler().
template <RandomGenerator G>
[[nodiscard]] Eigen::VectorXd simulate(const SpatialGlmFit& fit, G& generator) {
  auto&& stream = detail::as_stream(generator);
  return fit.sampler()(stream);
}

/// It takes what the fit already holds, and factorises nothing. Its residuals are the deviance residuals.
[[nodiscard]] FitSummary summarise(const SpatialGlmFit& fit, SummaryDepth depth = SummaryDepth::Tests);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/latent/impl/fit.ipp>
#include <spatialfit/latent/impl/summary.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
