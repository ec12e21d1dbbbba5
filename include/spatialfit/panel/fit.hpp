/// A fitted panel model. In each period t, the n responses follow the areal model of areal/fit.hpp,
///
///     A y_t = o_t + Z_t beta + effects + F^-1 e_t,       A = I - rho W,       F = I - lambda N,
///
/// where the noise e_t is independent and normal, of variance sigma^2. Fixed effects are removed by the projection U,
/// after lagging and filtering. With the n* units and T* periods that the PanelTransform counts,
///
///     log-likelihood = T* (log|A| + log|F| - (n - n*) log((1 - rho) (1 - lambda))) - n* T* (log(2 pi sigma^2) + 1) /
///     2, sigma^2 = |U F (A y - o - Z beta)|^2 / (n* T*).
///
/// Random effects are independent among the units, of variance phi sigma^2. With C = T phi I + (F'F)^-1,
///
///     log-likelihood = T log|A| + (T - 1) log|F| - log|C| / 2 - n T (log(2 pi sigma^2) + 1) / 2.
///
/// The contrasts that set n* and T* are those of Lee and Yu (2010).
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/panel/options.hpp>
#include <spatialfit/panel/panel.hpp>

namespace spatialfit {

namespace detail {
struct PanelSolution;
}  // namespace detail

/// The base of every panel fit. A fit is immutable and cheap to copy, and it may outlive its model. Vectors with a
/// value for each row are in the order of the table, and run over the rows used or, with Missing::Exclude, over all
/// rows.
class PanelFit {
 public:
  /// The library makes fits with this constructor. Call a model's fit() to get one.
  explicit PanelFit(std::shared_ptr<const detail::PanelSolution> solution) : solution_{std::move(solution)} {}

  // What was fitted, and how.

  /// Returns the name of the model, such as "Spatial lag model with unit effects".
  [[nodiscard]] std::string title() const;
  [[nodiscard]] const PanelOptions& options() const;
  /// Returns the design on the rows used, without Durbin terms.
  [[nodiscard]] Design design() const;
  /// Returns the panel of the rows used.
  [[nodiscard]] const Panel& panel() const;
  /// Returns W and, if it was given, N, in the order of the units of panel().
  [[nodiscard]] const std::vector<Weights>& weights() const;
  /// Says how the log-determinants were computed.
  [[nodiscard]] std::string jacobian_name() const;
  [[nodiscard]] Index observations() const { return panel().rows(); }
  /// Returns the rows of the units that were dropped, for a missing value or as islands.
  [[nodiscard]] const std::vector<Index>& omitted_rows() const;
  /// Says how the search went. Its count of factorisations leaves out those that fill tables of log-determinants.
  [[nodiscard]] const SearchSummary& search() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  // Estimates.

  /// Returns the names of the columns of Z. With fixed effects, the intercept and its lag are not among them.
  [[nodiscard]] const std::vector<std::string>& coefficient_names() const;
  [[nodiscard]] const Eigen::VectorXd& coefficients() const;
  /// The names are "rho" and "lambda", whichever the model has.
  [[nodiscard]] const std::vector<std::string>& spatial_names() const;
  [[nodiscard]] const Eigen::VectorXd& spatial_parameters() const;
  /// Returns the variance of the random effects over sigma^2. Throws unless the effects are random.
  [[nodiscard]] double phi() const;
  /// Returns sse() over the number of rows that the likelihood counts.
  [[nodiscard]] double sigma2() const;
  [[nodiscard]] double sse() const;

  // The effects, from the errors u = A y - o - Z beta. Each function throws if the model has no such effect.

  /// Returns the mean of u, from which fixed effects are measured.
  [[nodiscard]] double intercept() const;
  /// Returns an effect for each of panel().unit_labels(): the unit's mean of u less intercept() or, if the effects are
  /// random, their expectation given the data.
  [[nodiscard]] Eigen::VectorXd unit_effects() const;
  /// Returns an effect for each of panel().period_labels(), which is the period's mean of u less intercept().
  [[nodiscard]] Eigen::VectorXd time_effects() const;

  // The uncertainty of the estimates. Unless has_covariance() is true, the other functions here throw and say why.

  [[nodiscard]] bool has_covariance() const;
  /// Returns the covariance matrix of the coefficients, followed by the spatial parameters and any phi.
  [[nodiscard]] const Eigen::MatrixXd& full_covariance() const;
  /// Returns Wald intervals, with a row for each row of full_covariance() that holds its two ends.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Returns the covariance matrix of the coefficients alone.
  [[nodiscard]] Eigen::MatrixXd covariance() const;
  [[nodiscard]] Eigen::VectorXd standard_errors() const;
  [[nodiscard]] double phi_standard_error() const;
  [[nodiscard]] CoefficientTable coefficient_table() const;
  [[nodiscard]] CoefficientTable spatial_table() const;
  /// Returns the impacts within one period.
  [[nodiscard]] Impacts impacts() const;
  /// Returns the impacts of each variable through all its terms, averaged over the periods.
  [[nodiscard]] Impacts marginal_impacts() const;

  // The likelihood.

  /// The likelihood counts as parameters the coefficients, the spatial parameters, any phi and sigma^2. Under
  /// PanelTransform::Within it counts the fixed effects too. Under LeeYu its observations are the contrasts, so it can
  /// be compared only with that of a fit with the same effects.
  [[nodiscard]] Likelihood likelihood() const;
  [[nodiscard]] double log_likelihood() const;
  [[nodiscard]] Index parameter_count() const { return likelihood().parameters; }
  [[nodiscard]] double aic() const { return likelihood().aic(); }
  [[nodiscard]] double bic() const { return likelihood().bic(); }

  // Tests.

  /// Tests that every spatial parameter is 0, against the fit that has the same effects and no such parameter.
  [[nodiscard]] TestResult likelihood_ratio_test() const;
  /// Tests that every spatial parameter is 0, from the estimates and their covariance.
  [[nodiscard]] TestResult wald_test() const;
  /// Compares the coefficients of the columns that vary in time with those of the fit with unit effects. A small
  /// p-value suggests that the effects are correlated with the regressors, and so should be fixed. The statistic can be
  /// negative, and its p-value is then 1. Throws unless the effects are random.
  [[nodiscard]] TestResult hausman_test() const;

  // The parts of the response.

  /// Returns o + Z beta plus any fixed effects and their intercept.
  [[nodiscard]] Eigen::VectorXd trend() const;
  /// Returns y - residuals().
  [[nodiscard]] Eigen::VectorXd fitted() const;
  /// The raw residuals are u, which holds the effects. The others are the noise: U F u or, with random effects, F times
  /// what unit_effects() leave of u.
  [[nodiscard]] Eigen::VectorXd residuals(ArealResidual kind = ArealResidual::Filtered) const;
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] PanelFit with_response(VectorRef y) const;

 protected:
  /// Throws unless the model has this name. `fit` is the class that needs it, for the message.
  void require_model(std::string_view fit, std::string_view name) const;
  [[nodiscard]] double spatial_standard_error(Index which) const;

 private:
  /// Throws, in the name of `function`, unless the model `has` the effects that it `needs`.
  void require_effects(std::string_view function, bool has, std::string_view needs) const;

  std::shared_ptr<const detail::PanelSolution> solution_;
};

/// The fit of PanelLag.
class PanelLagFit : public PanelFit {
 public:
  /// Takes back the type of a fit that was held as a PanelFit. Throws if it is the fit of another model.
  explicit PanelLagFit(PanelFit fit) : PanelFit{std::move(fit)} { require_model("PanelLagFit", "PanelLag"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] PanelLagFit with_response(VectorRef y) const { return PanelLagFit{PanelFit::with_response(y)}; }

  [[nodiscard]] double rho() const { return spatial_parameters()[0]; }
  [[nodiscard]] double rho_standard_error() const { return spatial_standard_error(0); }
};

/// The fit of PanelError.
class PanelErrorFit : public PanelFit {
 public:
  /// Takes back the type of a fit that was held as a PanelFit. Throws if it is the fit of another model.
  explicit PanelErrorFit(PanelFit fit) : PanelFit{std::move(fit)} { require_model("PanelErrorFit", "PanelError"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] PanelErrorFit with_response(VectorRef y) const { return PanelErrorFit{PanelFit::with_response(y)}; }

  [[nodiscard]] double lambda() const { return spatial_parameters()[0]; }
  [[nodiscard]] double lambda_standard_error() const { return spatial_standard_error(0); }
};

/// The fit of PanelSac.
class PanelSacFit : public PanelFit {
 public:
  /// Takes back the type of a fit that was held as a PanelFit. Throws if it is the fit of another model.
  explicit PanelSacFit(PanelFit fit) : PanelFit{std::move(fit)} { require_model("PanelSacFit", "PanelSac"); }
  /// Fits the same model to another response, as the model's fit(y) does.
  [[nodiscard]] PanelSacFit with_response(VectorRef y) const { return PanelSacFit{PanelFit::with_response(y)}; }

  [[nodiscard]] double rho() const { return spatial_parameters()[0]; }
  [[nodiscard]] double rho_standard_error() const { return spatial_standard_error(0); }
  [[nodiscard]] double lambda() const { return spatial_parameters()[1]; }
  [[nodiscard]] double lambda_standard_error() const { return spatial_standard_error(1); }
};

/// Its parameters of dependence end with any phi. Its tests are the likelihood-ratio and Wald tests that every spatial
/// parameter is 0 and, with random effects, Hausman's test.
[[nodiscard]] FitSummary summarise(const PanelFit& fit, SummaryDepth depth = SummaryDepth::Tests);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/panel/impl/fit.ipp>
#include <spatialfit/panel/impl/fit_inference.ipp>
#include <spatialfit/panel/impl/summary.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
