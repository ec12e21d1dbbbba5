/// A fitted geostatistical model. With S the fitted covariance matrix of the n observed rows, B = S unless the fit is
/// approximate, and y the response less any offset:
///
///     beta = V0 X'B^-1 y,   V0 = (X'B^-1 X)^-1,   r = y - X beta,   deviance D = r'B^-1 r
///     ML:    -2 log-likelihood = log|B| + D + n log(2 pi)
///     REML:  -2 log-likelihood = log|B| + D + (n - p) log(2 pi) + log|X'B^-1 X|
///
/// Vectors with a value for each row run over the observed rows: those that have a response, in their order.
#pragma once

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
class FittedField;
}

/// The parts of the response, which sum to it. All but the trend are best linear unbiased predictions.
enum class Component {
  Trend,    ///< o + X beta
  Spatial,  ///< The spatial field at each site.
  Random,   ///< The sum of the random effects of each row.
  Nugget,   ///< What is left.
};

/// With Q the symmetric inverse square root of B (for Vecchia, and sparse fits above exact_limit, the triangular one).
enum class GeostatResidual {
  Raw,           ///< r
  Pearson,       ///< Q r
  Standardised,  ///< Q r / sqrt(1 - leverage)
};

/// The predicted effects of one random term.
struct RandomEffects {
  std::string term{};
  std::vector<std::string> groups{};  ///< In byte order.
  /// A group that spans several partitions or local blocks gets the mean of its effects in them.
  Eigen::VectorXd effects{};
};

/// Immutable and cheap to copy. The first prediction or diagnostic factorises the covariance matrix, and the fit keeps
/// that factor: n^2 numbers, if it is dense.
class GeostatFit {
 public:
  explicit GeostatFit(std::shared_ptr<const detail::FittedField> field) : field_{std::move(field)} {}

  // What was fitted, and how.

  [[nodiscard]] const GeostatOptions& options() const;
  /// The observed rows: their formula, terms, model frame and model matrix.
  [[nodiscard]] const Design& design() const;
  [[nodiscard]] const Sites& sites() const;
  [[nodiscard]] Index observations() const { return design().rows(); }
  /// The rows of the data that were fitted, and those set aside for want of a response.
  [[nodiscard]] const std::vector<Index>& observed_rows() const;
  [[nodiscard]] const std::vector<Index>& missing_rows() const;
  /// The treatment of the covariance matrix that was really used: never Automatic.
  [[nodiscard]] Approximation approximation() const;
  /// The same in plain words.
  [[nodiscard]] std::string approximation_text() const;
  [[nodiscard]] bool exact() const { return std::holds_alternative<Exact>(approximation()); }
  [[nodiscard]] const SearchSummary& search() const;
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  // Estimates.

  [[nodiscard]] const Eigen::VectorXd& coefficients() const;
  [[nodiscard]] Eigen::VectorXd standard_errors() const { return covariance().diagonal().cwiseSqrt(); }
  /// Of the coefficients: V0, unless local blocks adjust it.
  [[nodiscard]] const Eigen::MatrixXd& covariance() const;
  [[nodiscard]] CoefficientTable coefficient_table() const;
  [[nodiscard]] const CovarianceParameters& parameters() const;
  /// The parameters that the model has, known ones included, with the random terms last.
  [[nodiscard]] const std::vector<ParameterEstimate>& parameter_estimates() const;
  /// Columns parameter, estimate, standard_error and status ("estimated", "known" or "on a bound").
  [[nodiscard]] Table parameter_table() const;
  /// How many covariance parameters were estimated.
  [[nodiscard]] Index estimated_parameters() const;
  /// S, n x n.
  [[nodiscard]] Eigen::MatrixXd covariance_matrix() const;
  /// nugget + partial_sill (1 - R(h)) at distances along the long axis.
  [[nodiscard]] Eigen::VectorXd semivariance(VectorRef distances) const;

  // Quality of fit.

  /// It counts the estimated covariance parameters, and for ML the coefficients too. Throws for a semivariogram fit.
  [[nodiscard]] Likelihood likelihood() const;
  [[nodiscard]] double log_likelihood() const { return likelihood().value; }
  [[nodiscard]] double aic() const { return likelihood().aic(); }
  [[nodiscard]] double aicc() const { return likelihood().aicc(); }
  [[nodiscard]] double bic() const { return likelihood().bic(); }
  /// What the search minimised: the loss of a semivariogram fit, and otherwise -2 log-likelihood.
  [[nodiscard]] double loss() const;
  [[nodiscard]] double deviance() const;
  /// 1 - D / D0, where D0 is the deviance of a constant mean under the same B.
  [[nodiscard]] double pseudo_r_squared() const;
  [[nodiscard]] double adjusted_pseudo_r_squared() const;
  /// Columns component and proportion: pseudo R^2 for the covariates, and the rest shared among the variances.
  [[nodiscard]] Table variance_components() const;
  /// One row: n, p, estimated_parameters, loss; log_likelihood, aic, aicc, bic if it has them; deviance,
  /// pseudo_r_squared.
  [[nodiscard]] Table statistics() const;

  // Wald tests.

  /// For each term, that its coefficients are 0.
  [[nodiscard]] std::vector<TestResult> anova() const;
  /// That L beta = 0, for a matrix L with p columns and independent rows.
  [[nodiscard]] TestResult contrast_test(MatrixRef contrast) const;

  // Diagnostics.

  [[nodiscard]] Eigen::VectorXd fitted(Component component = Component::Trend) const;
  [[nodiscard]] std::vector<RandomEffects> random_effects() const;
  /// A row of leverage 1 has no standardised residual and no Cook's distance: both are NaN.
  [[nodiscard]] Eigen::VectorXd residuals(GeostatResidual kind = GeostatResidual::Raw) const;
  /// The diagonal of Q X V0 X'Q'.
  [[nodiscard]] Eigen::VectorXd leverage() const;
  [[nodiscard]] Eigen::VectorXd cooks_distance() const;
  /// Columns row, response, fitted, residual, pearson, standardised, leverage, cooks_distance.
  [[nodiscard]] Table diagnostics() const;

  // Prediction.

  /// At the rows of a table that has the predictors, the coordinates and any grouping columns.
  [[nodiscard]] Prediction predict(const Table& new_data, const KrigingOptions& options = {}) const;
  /// The same with the sites given apart.
  [[nodiscard]] Prediction predict(const Table& new_data, const Sites& sites, const KrigingOptions& options = {}) const;
  /// From rows of the model matrix, for a model without offset, random effects or partition.
  [[nodiscard]] Prediction predict(MatrixRef x, const Sites& sites, const KrigingOptions& options = {}) const;
  /// At missing_rows().
  [[nodiscard]] Prediction predict_missing(const KrigingOptions& options = {}) const;
  [[nodiscard]] CrossValidation cross_validate(const CrossValidationOptions& options = {}) const;

  // Refits, to the same data.

  [[nodiscard]] GeostatFit with_options(GeostatOptions options) const;
  [[nodiscard]] GeostatFit with_formula(std::string_view formula) const;
  /// As Geostat::fit(y).
  [[nodiscard]] GeostatFit with_response(VectorRef y) const;

  /// For the library's own use.
  [[nodiscard]] const detail::FittedField& field() const { return *field_; }

 private:
  std::shared_ptr<const detail::FittedField> field_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/fit.ipp>
#endif
