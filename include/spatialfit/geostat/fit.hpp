/// A fitted geostatistical model. With S the fitted covariance matrix of the n observed rows, B = S unless the fit is
/// approximate, and y the response less any offset:
///
///     beta = V0 X'B^-1 y,   V0 = (X'B^-1 X)^-1,   r = y - X beta,   deviance D = r'B^-1 r
///     ML:    -2 log-likelihood = log|B| + D + n log(2 pi)
///     REML:  -2 log-likelihood = log|B| + D + (n - p) log(2 pi) + log|X'B^-1 X|
///
/// Vectors with a value for each row run over the observed rows: those that are fitted, in their order. Under
/// Missing::Exclude, fitted() and residuals() run over all rows of the data instead, with NaN for the others.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/data/design.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/options.hpp>
#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit {

namespace detail {
class FittedState;
}

/// The parts of the response, which sum to it. All but the trend are best linear unbiased predictions.
enum class Component {
  Trend,    ///< o + X beta
  Spatial,  ///< The spatial field at each site.
  Random,   ///< The sum of the random effects of each row.
  Nugget,   ///< What is left.
};

/// The kinds of residual. Q is the symmetric inverse square root of B. For Vecchia's approximation, and for a sparse
/// fit of more than exact_limit rows, it is the triangular one.
enum class GeostatResidual {
  Raw,           ///< r
  Pearson,       ///< Q r
  Standardised,  ///< Q r / sqrt(1 - leverage)
};

/// The predicted effects of one random term.
struct RandomEffects {
  std::string term{};                 ///< The name of the term, such as "1 | farm".
  std::vector<std::string> groups{};  ///< The labels of its groups, in byte order.
  /// The effect of each group. One that spans several partitions or local blocks gets the mean of its effects there.
  Eigen::VectorXd effects{};
};

/// The result of Geostat::fit. It is immutable, cheap to copy and safe to share among threads. The first prediction or
/// diagnostic factorises the covariance matrix, and the fit keeps that factor, which has n^2 numbers if it is dense.
class GeostatFit {
 public:
  /// Wraps the library's own state. A program gets its fits from Geostat::fit.
  explicit GeostatFit(std::shared_ptr<const detail::FittedState> field) : field_{std::move(field)} {}

  /// @name What was fitted, and how
  /// @{

  /// Returns the options as they were given.
  [[nodiscard]] const GeostatOptions& options() const;
  /// Returns the design of the observed rows, with its formula, terms, model frame and model matrix.
  [[nodiscard]] const Design& design() const;
  /// Returns the sites of the observed rows.
  [[nodiscard]] const Sites& sites() const;
  /// Returns n, the number of observed rows.
  [[nodiscard]] Index observations() const { return design().rows(); }
  /// Returns the rows of the data that were fitted.
  [[nodiscard]] const std::vector<Index>& observed_rows() const;
  /// Returns the rows of the data that were set aside because they have no response.
  [[nodiscard]] const std::vector<Index>& missing_rows() const;
  /// Returns the rows that have a response, but were dropped under Missing::Omit or Exclude for another missing value.
  [[nodiscard]] const std::vector<Index>& omitted_rows() const;
  /// Returns the treatment of the covariance matrix that was really used, which is never Automatic.
  [[nodiscard]] Approximation approximation() const;
  /// Describes that treatment in plain words.
  [[nodiscard]] std::string approximation_text() const;
  /// Tells whether B is S itself.
  [[nodiscard]] bool exact() const { return std::holds_alternative<Exact>(approximation()); }
  /// Tells why the search stopped, what it cost and which estimates lie on a bound.
  [[nodiscard]] const SearchSummary& search() const;
  /// Returns the doubts that a reader of the estimates should know.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// @}
  /// @name Estimates
  /// @{

  /// Returns beta.
  [[nodiscard]] const Eigen::VectorXd& coefficients() const;
  /// Returns the standard errors of the coefficients.
  [[nodiscard]] Eigen::VectorXd standard_errors() const;
  /// Returns the covariance matrix of the coefficients, which is V0 unless local blocks adjust it.
  [[nodiscard]] const Eigen::MatrixXd& covariance() const;
  /// Returns the coefficients with their names, standard errors and z tests.
  [[nodiscard]] CoefficientTable coefficient_table() const;
  /// Returns the covariance parameters, estimated and known alike.
  [[nodiscard]] const CovarianceParameters& parameters() const;
  /// Lists the covariance parameters that the model has, known ones included, with the random terms last.
  [[nodiscard]] const std::vector<ParameterEstimate>& parameter_estimates() const;
  /// Returns the columns parameter, estimate, standard_error and status ("estimated", "known" or "on a bound").
  [[nodiscard]] Table parameter_table() const;
  /// Returns the number of covariance parameters that were estimated.
  [[nodiscard]] Index estimated_parameters() const;
  /// Returns the n x n matrix S.
  [[nodiscard]] Eigen::MatrixXd covariance_matrix() const;
  /// Returns nugget + partial_sill (1 - R(h)) at distances along the long axis, at one time and for a precision of 1.
  /// A sum adds up its components, along the long axis of the first.
  [[nodiscard]] Eigen::VectorXd semivariance(VectorRef distances) const;

  /// @}
  /// @name Quality of fit
  /// @{

  /// Returns the maximised likelihood, which counts the estimated covariance parameters and, for ML, the coefficients.
  /// It throws for a semivariogram fit, and so do the next four.
  [[nodiscard]] Likelihood likelihood() const;
  /// Returns the log-likelihood, restricted for REML.
  [[nodiscard]] double log_likelihood() const { return likelihood().value; }
  /// Returns Akaike's information criterion.
  [[nodiscard]] double aic() const { return likelihood().aic(); }
  /// Returns Akaike's criterion with the correction for few rows.
  [[nodiscard]] double aicc() const { return likelihood().aicc(); }
  /// Returns the Bayesian information criterion.
  [[nodiscard]] double bic() const { return likelihood().bic(); }
  /// Returns what the search minimised: the loss of a semivariogram fit, and otherwise -2 log-likelihood.
  [[nodiscard]] double loss() const;
  /// Returns D.
  [[nodiscard]] double deviance() const;
  /// Returns 1 - D / D0, where D0 is the deviance of a constant mean under the same B.
  [[nodiscard]] double pseudo_r_squared() const;
  /// Returns the pseudo R^2, adjusted for the number of coefficients.
  [[nodiscard]] double adjusted_pseudo_r_squared() const;
  /// Returns the columns component and proportion. The covariates get the pseudo R^2, and the variances share the rest.
  [[nodiscard]] Table variance_components() const;
  /// Returns one row with n, p, estimated_parameters and loss; then log_likelihood, aic, aicc and bic if the fit has
  /// them; and then deviance and pseudo_r_squared.
  [[nodiscard]] Table statistics() const;

  /// @}
  /// @name Wald tests
  /// @{

  /// Tests for each term of the formula whether its coefficients are 0.
  [[nodiscard]] std::vector<TestResult> anova() const;
  /// Tests whether L beta = 0, for a matrix L with p columns and independent rows.
  [[nodiscard]] TestResult contrast_test(MatrixRef contrast) const;

  /// @}
  /// @name Diagnostics
  /// @{

  /// Returns one part of the response at each observed row.
  [[nodiscard]] Eigen::VectorXd fitted(Component component = Component::Trend) const;
  /// Returns the predicted effects of each random term.
  [[nodiscard]] std::vector<RandomEffects> random_effects() const;
  /// Returns the residuals of one kind. The standardised residual of a row of leverage 1 is NaN.
  [[nodiscard]] Eigen::VectorXd residuals(GeostatResidual kind = GeostatResidual::Raw) const;
  /// Returns the diagonal of Q X V0 X'Q', with Q as in GeostatResidual.
  [[nodiscard]] Eigen::VectorXd leverage() const;
  /// Returns Cook's distance, which is NaN for a row of leverage 1.
  [[nodiscard]] Eigen::VectorXd cooks_distance() const;
  /// Returns the columns row, response, fitted, residual, pearson, standardised, leverage and cooks_distance.
  [[nodiscard]] Table diagnostics() const;

  /// @}
  /// @name Prediction
  /// @{

  /// Kriges at the rows of a table that has the predictors, the coordinates and any grouping columns.
  [[nodiscard]] Prediction predict(const Table& new_data, const KrigingOptions& options = {}) const;
  /// Kriges at the rows of a table whose sites are given apart.
  [[nodiscard]] Prediction predict(const Table& new_data, const Sites& sites, const KrigingOptions& options = {}) const;
  /// Kriges at rows of the model matrix. The model must have no offset, random effects, partition or times.
  [[nodiscard]] Prediction predict(MatrixRef x, const Sites& sites, const KrigingOptions& options = {}) const;
  /// Kriges at missing_rows().
  [[nodiscard]] Prediction predict_missing(const KrigingOptions& options = {}) const;
  /// Kriges each observed row from the other folds.
  [[nodiscard]] CrossValidation cross_validate(const CrossValidationOptions& options = {}) const;

  /// @}
  /// @name Refits
  /// @{

  /// Fits the same data with other options.
  [[nodiscard]] GeostatFit with_options(GeostatOptions options) const;
  /// Fits another formula to the same table. It throws if the response did not come from a table.
  [[nodiscard]] GeostatFit with_formula(std::string_view formula) const;
  /// Fits another response, as Geostat::fit(y) does.
  [[nodiscard]] GeostatFit with_response(VectorRef y) const;

  /// @}

  /// Returns the internal state, which is for the library's own use.
  [[nodiscard]] const detail::FittedState& field() const { return *field_; }

 private:
  std::shared_ptr<const detail::FittedState> field_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/fit.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
