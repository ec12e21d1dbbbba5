/// The fits of TwoStage and Gmm. They answer to the names of ArealFit, but have no likelihood. moment_options.hpp has
/// the notation.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/first_stage.hpp>
#include <spatialfit/areal/fit.hpp>
#include <spatialfit/areal/impacts.hpp>
#include <spatialfit/inference/fit_summary.hpp>

namespace spatialfit {
namespace detail {
struct MomentSolution;
}  // namespace detail

/// The base of both fits. A fit is immutable and cheap to copy, and it may outlive its model.
/// Vectors with a value for each row run over the rows used or, with Missing::Exclude, over all rows.
class MomentFit {
 public:
  /// The library makes fits with this constructor. Call a model's fit() to get one.
  explicit MomentFit(std::shared_ptr<const detail::MomentSolution> solution) : solution_{std::move(solution)} {}

  // What was fitted, and how.

  /// Returns the name of the model, such as "Spatial lag model".
  [[nodiscard]] std::string title() const;
  /// Returns the design on the rows used, without Durbin terms or endogenous regressors.
  [[nodiscard]] Design design() const;
  /// Returns the weights that were given to the model, if any, in their order and for the rows used.
  [[nodiscard]] const std::vector<Weights>& weights() const;
  [[nodiscard]] Index observations() const;
  /// Returns the rows of the data that were dropped for a missing value.
  [[nodiscard]] const std::vector<Index>& omitted_rows() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;
  /// Returns the rank of H.
  [[nodiscard]] Index instrument_count() const;
  [[nodiscard]] const FirstStage& first_stage() const;

  // Estimates.

  /// Returns the names of the columns of Z, followed by those of Y.
  [[nodiscard]] const std::vector<std::string>& coefficient_names() const;
  [[nodiscard]] const Eigen::VectorXd& coefficients() const;
  /// The names are "rho" and "lambda", whichever the model has.
  [[nodiscard]] const std::vector<std::string>& spatial_names() const;
  [[nodiscard]] const Eigen::VectorXd& spatial_parameters() const;
  /// Throws unless the response is lagged. Nothing keeps rho feasible; where it is not, the fit has a warning.
  [[nodiscard]] double rho() const;
  /// Returns the sum of the squared residuals() over n or, for TwoStage with k regressors, over n - k.
  [[nodiscard]] double sigma2() const;

  // The uncertainty of the estimates. Unless has_covariance() is true, the other functions here throw and say why.

  [[nodiscard]] bool has_covariance() const;
  /// Returns the covariance matrix of the coefficients, followed by the spatial parameters. The row and the column of a
  /// lambda that has no standard error are NaN.
  [[nodiscard]] const Eigen::MatrixXd& full_covariance() const;
  /// Returns Wald intervals, with a row for each coefficient and spatial parameter that holds its two ends.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Returns the covariance matrix of the coefficients alone.
  [[nodiscard]] Eigen::MatrixXd covariance() const;
  [[nodiscard]] Eigen::VectorXd standard_errors() const;
  [[nodiscard]] double rho_standard_error() const;
  [[nodiscard]] CoefficientTable coefficient_table() const;
  [[nodiscard]] CoefficientTable spatial_table() const;
  /// Returns the impacts of the columns of X, followed by those of Y. They are NaN if rho is not feasible. Unlike the
  /// fit, they need sparse factorisations.
  [[nodiscard]] Impacts impacts() const;
  /// Returns the impacts of each variable through all its terms, as ArealFit::marginal_impacts() does.
  [[nodiscard]] Impacts marginal_impacts() const;

  // The parts of the response.

  /// Returns o + Z beta, plus Y times its coefficients.
  [[nodiscard]] Eigen::VectorXd trend() const;
  /// Returns y - residuals().
  [[nodiscard]] Eigen::VectorXd fitted() const;
  /// The raw residuals are u = y - o - D delta. The others are filtered by I - lambda N, if the model has lambda.
  [[nodiscard]] Eigen::VectorXd residuals(ArealResidual kind = ArealResidual::Filtered) const;
  /// Returns (I - rho W)^-1 trend(). Throws if rho is not feasible.
  [[nodiscard]] Eigen::VectorXd reduced_form() const;
  /// Returns the response, on the rows used, that the fitted model makes of `noise` of variance 1. Throws if rho is not
  /// feasible, or if there are further endogenous regressors, of which the fit has no model.
  [[nodiscard]] Eigen::VectorXd response_from_noise(VectorRef noise) const;
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] MomentFit with_response(VectorRef y) const { return MomentFit{refit(y)}; }

  /// This member is for the library's own use.
  [[nodiscard]] const detail::MomentSolution& solution() const { return *solution_; }

 protected:
  [[nodiscard]] std::shared_ptr<const detail::MomentSolution> refit(VectorRef y) const;

 private:
  std::shared_ptr<const detail::MomentSolution> solution_;
};

/// The fit of TwoStage. Its tables use the normal distribution, unless the covariance is clustered.
class TwoStageFit : public MomentFit {
 public:
  using MomentFit::MomentFit;

  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] TwoStageFit with_response(VectorRef y) const { return TwoStageFit{refit(y)}; }

  /// Anselin and Kelejian's test for autocorrelation that is left in the residuals. A small p-value suggests Gmm or a
  /// Hac covariance. It is the same for every choice of inference, and throws if the model has no weights.
  [[nodiscard]] TestResult residual_autocorrelation_test() const;
};

/// The fit of Gmm. Its tables use the normal distribution.
class GmmFit : public MomentFit {
 public:
  using MomentFit::MomentFit;

  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] GmmFit with_response(VectorRef y) const { return GmmFit{refit(y)}; }

  [[nodiscard]] double lambda() const;
  /// Throws under Variances::Equal, whose theory gives lambda no standard error.
  [[nodiscard]] double lambda_standard_error() const;
  /// Returns the lambda from the unweighted moments, at which the coefficients were estimated.
  [[nodiscard]] double first_step_lambda() const;
};

/// The measures of the summary are the first-stage F statistics. Its test, for TwoStage, is that of the residuals.
[[nodiscard]] FitSummary summarise(const MomentFit& fit, SummaryDepth depth = SummaryDepth::Tests);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/moment_fits.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
