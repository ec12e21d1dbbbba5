/// A fitted areal model. Each says that L (A y - o - Z beta) is white noise of variance sigma^2, where o is the offset,
/// Z is X with any Durbin terms, P = diag(precision weights), and A = I - rho W if y is lagged, and otherwise I:
///
///     errors        F                       L                 c
///     independent   I                       P^1/2             0
///     SAR           I - sum lambda_j N_j    P^1/2 F           1
///     CAR           I - lambda N            L'L = P F         1/2
///     SMA           I + lambda N            P^1/2 F^-1        -1
///
///     log-likelihood = log|A| + c log|F| + log|P| / 2 - n (log(2 pi sigma^2) + 1) / 2,     sigma^2 = SSE / n.
///
/// Anselin (1988), Spatial Econometrics: Methods and Models, chapter 6.
#pragma once

#include <memory>
#include <string>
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
}

/// With u = A y - o - Z beta, and e = F u (for SMA, F^-1 u).
enum class ArealResidual {
  Filtered,      ///< e = y - fitted(): the noise.
  Raw,           ///< u, which keeps the autocorrelation of the errors.
  Weighted,      ///< sqrt(p) e
  Standardised,  ///< sqrt(p) e / sigma
};

enum class BreuschPagan {
  Studentised,  ///< Koenker's form, which does not assume normal noise.
  Normal,       ///< The original form.
};

/// The fit made anew without each column of Z but the intercept.
struct DropOne {
  std::vector<std::string> names{};
  Eigen::VectorXd log_likelihoods{};
  Eigen::VectorXd statistics{};  ///< Likelihood ratios, on one degree of freedom.
  Eigen::VectorXd p_values{};

  /// Columns term, log_likelihood, statistic, p_value.
  [[nodiscard]] Table to_table() const;
};

/// What every areal fit answers. Immutable, cheap to copy, and independent of the lifetime of its model.
/// Vectors with a value for each row run over the rows used or, with Missing::Exclude, over all rows.
class ArealFit {
 public:
  explicit ArealFit(std::shared_ptr<const detail::ArealSolution> solution) : solution_{std::move(solution)} {}

  // What was fitted, and how.

  /// Such as "Spatial lag model" or "Spatial Durbin error model".
  [[nodiscard]] std::string title() const;
  [[nodiscard]] const ArealOptions& options() const;
  /// The rows used, without Durbin terms.
  [[nodiscard]] Design design() const;
  /// The weights given to the model, in their order, for the rows used. Empty if there were none.
  [[nodiscard]] const std::vector<Weights>& weights() const;
  /// How log-determinants were computed; empty if none were needed.
  [[nodiscard]] std::string jacobian_name() const;
  [[nodiscard]] Index observations() const;
  /// The rows of the data that were dropped for a missing value.
  [[nodiscard]] const std::vector<Index>& omitted_rows() const;
  /// Its count of factorisations includes those for the standard errors only in an unweighted lag, error or CAR model.
  [[nodiscard]] const SearchSummary& search() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  // Estimates.

  /// The names of the columns of Z.
  [[nodiscard]] const std::vector<std::string>& coefficient_names() const;
  [[nodiscard]] const Eigen::VectorXd& coefficients() const;
  /// "rho", "lambda", or with several matrices "lambda1", "lambda2", ...; none for least squares.
  [[nodiscard]] const std::vector<std::string>& spatial_names() const;
  [[nodiscard]] const Eigen::VectorXd& spatial_parameters() const;
  /// SSE / n; for least squares, SSE / (n - k).
  [[nodiscard]] double sigma2() const;
  [[nodiscard]] double sse() const;

  // Their uncertainty. Unless has_covariance(), these throw and say why.

  [[nodiscard]] bool has_covariance() const;
  /// Of the coefficients, followed by the spatial parameters.
  [[nodiscard]] const Eigen::MatrixXd& full_covariance() const;
  /// Of the same.
  [[nodiscard]] Eigen::MatrixXd correlation() const;
  /// Wald intervals for the same: a row for each, with the lower and the upper end.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Of the coefficients.
  [[nodiscard]] Eigen::MatrixXd covariance() const;
  [[nodiscard]] Eigen::VectorXd standard_errors() const;
  [[nodiscard]] CoefficientTable coefficient_table() const;
  [[nodiscard]] CoefficientTable spatial_table() const;
  [[nodiscard]] Impacts impacts() const;

  // The likelihood.

  /// It counts the coefficients, the spatial parameters and sigma^2.
  [[nodiscard]] Likelihood likelihood() const;
  [[nodiscard]] double log_likelihood() const;
  [[nodiscard]] Index parameter_count() const { return likelihood().parameters; }
  [[nodiscard]] double aic() const { return likelihood().aic(); }
  [[nodiscard]] double bic() const { return likelihood().bic(); }
  /// The least-squares fit: the same Z and P, with every spatial parameter 0.
  [[nodiscard]] ArealFit ols() const;
  /// The log-likelihood at these values of one spatial parameter, maximised over everything else.
  [[nodiscard]] Eigen::VectorXd profile(VectorRef values, Index parameter = 0) const;
  /// The values about the estimate that a likelihood-ratio test would accept. It stops at an end of the search
  /// interval, or of the feasible one, if the profile has not fallen far enough by then.
  [[nodiscard]] Interval profile_interval(double level = 0.95, Index parameter = 0) const;

  // Tests.

  /// These two test that every spatial parameter is 0.
  [[nodiscard]] TestResult likelihood_ratio_test() const;
  [[nodiscard]] TestResult wald_test() const;
  /// That the variance of the noise does not depend on the columns of L Z. Not for CAR, whose L is not unique.
  [[nodiscard]] TestResult breusch_pagan_test(BreuschPagan form = BreuschPagan::Studentised) const;
  [[nodiscard]] DropOne drop_one() const;

  // The parts of the response: y = trend() + signal() + residuals().

  /// o + Z beta.
  [[nodiscard]] Eigen::VectorXd trend() const;
  /// What the responses of the other units add to the trend.
  [[nodiscard]] Eigen::VectorXd signal() const;
  /// trend() + signal().
  [[nodiscard]] Eigen::VectorXd fitted() const;
  [[nodiscard]] Eigen::VectorXd residuals(ArealResidual kind = ArealResidual::Filtered) const;
  /// A^-1 (o + Z beta): the mean of y given the regressors alone.
  [[nodiscard]] Eigen::VectorXd reduced_form() const;

  // Prediction.

  /// At omitted_rows(), which may lack only the response, with the weights of all rows.
  [[nodiscard]] ArealPrediction predict_missing() const;
  /// At the rows of `data` that have no response, given those that have; `weights` covers them all. For models with
  /// one weights matrix and no case weights. Otherwise put the new rows in the data and use predict_missing().
  [[nodiscard]] ArealPrediction predict(const Design& data, const Weights& weights) const;
  /// Each row used, from all the others, without estimating anything anew.
  [[nodiscard]] ArealPrediction leave_one_out() const;

  /// The response, on the rows used, that the fitted model makes of standard normal `noise`.
  [[nodiscard]] Eigen::VectorXd response_from_noise(VectorRef noise) const;
  /// As the model's fit(y).
  [[nodiscard]] ArealFit with_response(VectorRef y) const;

 protected:
  [[nodiscard]] const detail::ArealSolution& solution() const { return *solution_; }
  [[nodiscard]] double spatial_parameter(Index which) const;
  [[nodiscard]] double spatial_standard_error(Index which) const;

 private:
  std::shared_ptr<const detail::ArealSolution> solution_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/fit.ipp>
#include <spatialfit/areal/impl/fit_impacts.ipp>
#include <spatialfit/areal/impl/fit_inference.ipp>
#include <spatialfit/areal/impl/fit_prediction.ipp>
#endif
