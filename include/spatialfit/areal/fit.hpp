/// A fitted areal model. Each model says that L (A y - o - Z beta) is white noise of variance sigma^2. Here o is the
/// offset, Z is X with any Durbin terms, and P = diag(precision weights). A is I - rho W if y is lagged, and is
/// otherwise the identity. The errors give L:
///
///     errors        F                       L                 c
///     independent   I                       P^1/2             0
///     SAR           I - sum lambda_j N_j    P^1/2 F           1
///     CAR           I - lambda N            L'L = P F         1/2
///     SMA           I + lambda N            P^1/2 F^-1        -1
///
///     log-likelihood = log|A| + c log|F| + log|P| / 2 - n (log(2 pi sigma^2) + 1) / 2,     sigma^2 = SSE / n.
///
/// detail::ConcentratedLikelihood computes it. Anselin (1988), Spatial Econometrics: Methods and Models, chapter 6.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/impacts.hpp>
#include <spatialfit/areal/options.hpp>
#include <spatialfit/areal/prediction.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

namespace detail {
struct ArealSolution;
struct EstimatedModel;
}  // namespace detail

/// The kinds of residual. The errors are u = A y - o - Z beta, and the noise is e = F u or, for SMA, e = F^-1 u.
enum class ArealResidual {
  Filtered,      ///< The noise e, which is y - fitted().
  Raw,           ///< The errors u, which keep their autocorrelation.
  Weighted,      ///< The noise times sqrt(p), which has one variance in all rows.
  Standardised,  ///< The weighted noise over sigma, which has variance 1.
};

/// The two forms of the Breusch-Pagan test.
enum class BreuschPagan {
  Studentised,  ///< Koenker's form, which does not assume normal noise.
  Normal,       ///< The original form, for normal noise.
};

/// The measures that take the place of R^2 in a spatial model.
enum class PseudoRSquared {
  Nagelkerke,   ///< It is 1 - exp(-2 (l - l0) / n), where l0 is the log-likelihood of a mean and the offset alone.
  Correlation,  ///< It is the squared correlation of y and fitted().
};

/// The result of fitting the model anew without each column of Z in turn, the intercept apart.
struct DropOne {
  std::vector<std::string> names{};
  Eigen::VectorXd log_likelihoods{};
  Eigen::VectorXd statistics{};  ///< These are likelihood-ratio statistics, on one degree of freedom.
  Eigen::VectorXd p_values{};

  /// Returns a table with the columns term, log_likelihood, statistic, p_value.
  [[nodiscard]] Table to_table() const;
};

/// The base of every areal fit. A fit is immutable and cheap to copy, and it may outlive its model.
/// Vectors with a value for each row run over the rows used or, with Missing::Exclude, over all rows.
class ArealFit {
 public:
  /// The library makes fits with this constructor. Call a model's fit() to get one.
  explicit ArealFit(std::shared_ptr<const detail::ArealSolution> solution) : solution_{std::move(solution)} {}

  // What was fitted, and how.

  /// Returns the name of the model, such as "Spatial lag model" or "Spatial Durbin error model".
  [[nodiscard]] std::string title() const;
  [[nodiscard]] const ArealOptions& options() const;
  /// Returns the design on the rows used, without Durbin terms.
  [[nodiscard]] Design design() const;
  /// Returns the weights that were given to the model, if any, in their order and for the rows used.
  [[nodiscard]] const std::vector<Weights>& weights() const;
  /// Returns the case weights p of the rows used, or nothing if all are 1. Car may have taken them from W.
  [[nodiscard]] Eigen::VectorXd precision_weights() const;
  /// Says how the log-determinants were computed. It is empty if none were needed.
  [[nodiscard]] std::string jacobian_name() const;
  [[nodiscard]] Index observations() const;
  /// Returns the rows of the data that were dropped for a missing value.
  [[nodiscard]] const std::vector<Index>& omitted_rows() const;
  /// Says how the search went. It counts every sparse factorisation for the estimates and their covariance, but not
  /// those that find an end of the feasible interval or fill the tables of refits.
  [[nodiscard]] const SearchSummary& search() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  // Estimates.

  /// Returns the names of the columns of Z.
  [[nodiscard]] const std::vector<std::string>& coefficient_names() const;
  [[nodiscard]] const Eigen::VectorXd& coefficients() const;
  /// The names are "rho" and "lambda" or, with several matrices, "lambda1", "lambda2", ... Least squares has none.
  [[nodiscard]] const std::vector<std::string>& spatial_names() const;
  [[nodiscard]] const Eigen::VectorXd& spatial_parameters() const;
  /// Returns the columns level and effect for the factor that options().absorb names. With an intercept, the effects
  /// are measured from the first level. Throws if no factor was absorbed.
  [[nodiscard]] Table absorbed_effects() const;
  /// Returns SSE / n or, for least squares with k columns, SSE / (n - k).
  [[nodiscard]] double sigma2() const;
  [[nodiscard]] double sse() const;
  /// Returns the share of the weighted squares of y - o that least squares explains. They are taken about their mean if
  /// there is an intercept, and otherwise about 0. Throws for a spatial model.
  [[nodiscard]] double r_squared() const;
  [[nodiscard]] double adjusted_r_squared() const;
  [[nodiscard]] double pseudo_r_squared(PseudoRSquared kind = PseudoRSquared::Nagelkerke) const;

  // The uncertainty of the estimates. Unless has_covariance() is true, the other functions here throw and say why.

  [[nodiscard]] bool has_covariance() const;
  /// Returns the covariance matrix of the coefficients, followed by the spatial parameters.
  [[nodiscard]] const Eigen::MatrixXd& full_covariance() const;
  /// Returns the correlation matrix of the coefficients, followed by the spatial parameters.
  [[nodiscard]] Eigen::MatrixXd correlation() const;
  /// Returns Wald intervals, with a row for each coefficient and spatial parameter that holds its two ends.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Returns the covariance matrix of the coefficients alone.
  [[nodiscard]] Eigen::MatrixXd covariance() const;
  [[nodiscard]] Eigen::VectorXd standard_errors() const;
  [[nodiscard]] CoefficientTable coefficient_table() const;
  [[nodiscard]] CoefficientTable spatial_table() const;
  /// Returns the impacts of each column of X, as if it could change alone.
  [[nodiscard]] Impacts impacts() const;
  /// Returns the impacts of each variable of the data, through all the terms that it enters, as average marginal
  /// effects.
  [[nodiscard]] Impacts marginal_impacts() const;

  // The likelihood.

  /// The likelihood counts as parameters the coefficients, any absorbed effects, the spatial parameters and sigma^2.
  [[nodiscard]] Likelihood likelihood() const;
  [[nodiscard]] double log_likelihood() const;
  [[nodiscard]] Index parameter_count() const { return likelihood().parameters; }
  [[nodiscard]] double aic() const { return likelihood().aic(); }
  [[nodiscard]] double bic() const { return likelihood().bic(); }
  /// Returns the least-squares fit, which has the same Z and P and no spatial parameter.
  [[nodiscard]] ArealFit ols() const;
  /// Returns the log-likelihood at these values of one spatial parameter, maximised over everything else.
  [[nodiscard]] Eigen::VectorXd profile(VectorRef values, Index parameter = 0) const;
  /// Returns the values about the estimate that a likelihood-ratio test would accept. The result stops at an end of the
  /// search interval, or of the feasible one, if the profile has not fallen far enough by then.
  [[nodiscard]] Interval profile_interval(double level = 0.95, Index parameter = 0) const;

  // Tests.

  /// Tests that every spatial parameter is 0, by comparing the fit with least squares.
  [[nodiscard]] TestResult likelihood_ratio_test() const;
  /// Tests that every spatial parameter is 0, from the estimates and their covariance.
  [[nodiscard]] TestResult wald_test() const;
  /// Tests whether the model is the right one: for residual autocorrelation in a lag model, and by Hausman's test in an
  /// error model. Other models return nothing. Throws unless has_covariance().
  [[nodiscard]] std::optional<TestResult> specification_test() const;
  /// Tests that the variance of the noise does not depend on the columns of L Z. Throws for CAR, whose L is not unique.
  [[nodiscard]] TestResult breusch_pagan_test(BreuschPagan form = BreuschPagan::Studentised) const;
  [[nodiscard]] DropOne drop_one() const;

  // The parts of the response: y = trend() + signal() + residuals().

  /// Returns o + Z beta, plus the effects of an absorbed factor.
  [[nodiscard]] Eigen::VectorXd trend() const;
  /// Returns what the responses of the other units add to the trend.
  [[nodiscard]] Eigen::VectorXd signal() const;
  /// Returns trend() + signal().
  [[nodiscard]] Eigen::VectorXd fitted() const;
  [[nodiscard]] Eigen::VectorXd residuals(ArealResidual kind = ArealResidual::Filtered) const;
  /// Returns A^-1 (o + Z beta), which is the mean of y given the regressors alone.
  [[nodiscard]] Eigen::VectorXd reduced_form() const;

  // Prediction.

  /// Predicts omitted_rows(), which may lack only the response, with the weights of all rows.
  [[nodiscard]] ArealPrediction predict_missing() const;
  /// Predicts the rows of `data` that have no response from those that have one. `weights` covers them all. The model
  /// must have one weights matrix and no case weights; otherwise put the new rows in its data and use
  /// predict_missing().
  [[nodiscard]] ArealPrediction predict(const Design& data, const Weights& weights) const;
  /// Predicts each row used from all the others, without estimating anything anew.
  [[nodiscard]] ArealPrediction leave_one_out() const;

  /// Returns the response, on the rows used, that the fitted model makes of standard normal `noise`.
  [[nodiscard]] Eigen::VectorXd response_from_noise(VectorRef noise) const;
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] ArealFit with_response(VectorRef y) const;

 protected:
  [[nodiscard]] const detail::ArealSolution& solution() const { return *solution_; }
  [[nodiscard]] const detail::EstimatedModel& model() const;
  /// Throws unless the model has one of these names. `fit` is the class that needs it, for the message.
  void require_model(std::string_view fit, std::string_view name, std::string_view other_name = {}) const;
  [[nodiscard]] double spatial_parameter(Index which) const;
  [[nodiscard]] double spatial_standard_error(Index which) const;
  void require_covariance() const;

 private:
  void require_parameter(Index which) const;

  std::shared_ptr<const detail::ArealSolution> solution_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/fit.ipp>
#include <spatialfit/areal/impl/fit_goodness.ipp>
#include <spatialfit/areal/impl/fit_inference.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
