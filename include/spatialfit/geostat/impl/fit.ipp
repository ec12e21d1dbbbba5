#pragma once

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/inference/components.hpp>
#include <spatialfit/geostat/detail/inference/tables.hpp>
#include <spatialfit/geostat/detail/model/estimation.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/prediction/cross_validation.hpp>
#include <spatialfit/geostat/detail/prediction/kriging.hpp>
#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit {
namespace detail::geostat_fit {

/// Spreads the values of the observed rows over all rows, if the options ask for that.
inline Eigen::VectorXd padded(const GeostatInputs& inputs, const Eigen::VectorXd& values) {
  return inputs.options.missing == Missing::Exclude ? inputs.spread(values) : values;
}

inline Eigen::VectorXd pearson_residuals(const FittedState& state) {
  return view(state.decorrelated()).col(state.design().cols()).copy();
}

inline Eigen::VectorXd standardised_residuals(const FittedState& state, VectorView leverage) {
  constexpr double rounding = 1e-10;  // A leverage this close to 1 is taken to be 1.
  Eigen::VectorXd values = pearson_residuals(state);
  for (Index i = 0; i < values.size(); ++i)
    values[i] = 1.0 - leverage[i] > rounding ? values[i] / std::sqrt(1.0 - leverage[i]) : nan;
  return values;
}

}  // namespace detail::geostat_fit

SPATIALFIT_INLINE const GeostatOptions& GeostatFit::options() const { return field_->inputs().options; }
SPATIALFIT_INLINE const Design& GeostatFit::design() const { return field_->design(); }
SPATIALFIT_INLINE const Sites& GeostatFit::sites() const { return field_->inputs().sites; }
SPATIALFIT_INLINE const std::vector<Index>& GeostatFit::observed_rows() const { return field_->inputs().observed; }
SPATIALFIT_INLINE const std::vector<Index>& GeostatFit::missing_rows() const { return field_->inputs().missing; }
SPATIALFIT_INLINE const std::vector<Index>& GeostatFit::omitted_rows() const { return field_->inputs().omitted; }
SPATIALFIT_INLINE Approximation GeostatFit::approximation() const { return field_->method().info.approximation; }
SPATIALFIT_INLINE std::string GeostatFit::approximation_text() const {
  return detail::describe_method(field_->inputs(), field_->method().info, field_->model());
}
SPATIALFIT_INLINE const SearchSummary& GeostatFit::search() const { return field_->estimates().search; }
SPATIALFIT_INLINE const std::vector<std::string>& GeostatFit::warnings() const { return field_->estimates().warnings; }
SPATIALFIT_INLINE const Eigen::VectorXd& GeostatFit::coefficients() const { return field_->estimates().coefficients; }
SPATIALFIT_INLINE const Eigen::MatrixXd& GeostatFit::covariance() const { return field_->estimates().covariance; }
SPATIALFIT_INLINE const CovarianceParameters& GeostatFit::parameters() const { return field_->estimates().parameters; }
SPATIALFIT_INLINE Index GeostatFit::estimated_parameters() const { return std::ssize(field_->model().free()); }
SPATIALFIT_INLINE double GeostatFit::loss() const { return field_->estimates().loss; }
SPATIALFIT_INLINE double GeostatFit::deviance() const { return field_->estimates().deviance; }

SPATIALFIT_INLINE Eigen::VectorXd GeostatFit::standard_errors() const {
  return detail::view(covariance()).diagonal().sqrt();
}

SPATIALFIT_INLINE CoefficientTable GeostatFit::coefficient_table() const {
  return {design().names(), coefficients(), standard_errors()};
}

SPATIALFIT_INLINE const std::vector<ParameterEstimate>& GeostatFit::parameter_estimates() const {
  return field_->estimates().table;
}

SPATIALFIT_INLINE Table GeostatFit::parameter_table() const { return detail::parameter_table(parameter_estimates()); }

SPATIALFIT_INLINE Eigen::MatrixXd GeostatFit::covariance_matrix() const {
  const Index n = observations();
  detail::check_dense_fits("GeostatFit::covariance_matrix", n, n, 1, "fit a subset with these parameters known");
  Eigen::MatrixXd matrix(n, n);
  detail::CovarianceAssembly{field_->model()}.fill_lower(field_->rows(), 0, matrix);
  detail::mirror_lower(matrix);
  return matrix;
}

SPATIALFIT_INLINE Eigen::VectorXd GeostatFit::semivariance(VectorRef distances) const {
  const std::vector<CorrelationFunction> functions = options().covariance.components();
  const std::vector<ComponentParameters> components =
      detail::components_of(parameters(), options().covariance.is_sum());
  Eigen::VectorXd sum = Eigen::VectorXd::Constant(distances.size(), parameters().nugget);
  for (std::size_t k = 0; k < functions.size(); ++k) {
    const ComponentParameters& at = components[k];
    const double turn = at.rotation - components.front().rotation;
    const Eigen::VectorXd own = std::hypot(std::cos(turn), std::sin(turn) / at.axis_ratio) * detail::view(distances);
    const Eigen::VectorXd correlations = functions[k].at(own, at.range, at.shape);
    for (Index i = 0; i < sum.size(); ++i) sum[i] += at.partial_sill * (1.0 - correlations[i]);
  }
  return sum;
}

SPATIALFIT_INLINE Likelihood GeostatFit::likelihood() const {
  if (!has_likelihood(options().method)) {
    throw InvalidArgument(detail::message("GeostatFit: a fit by ", to_string(options().method),
                                          " has no likelihood; use loss(), or fit by REML or ML"));
  }
  return detail::likelihood_of(design(), -0.5 * loss(), estimated_parameters(), options().method == Estimation::Reml,
                               field_->method().info.signature);
}

SPATIALFIT_INLINE double GeostatFit::pseudo_r_squared() const {
  const double null_deviance = field_->estimates().null_deviance;
  return null_deviance > 0.0 ? 1.0 - deviance() / null_deviance : 0.0;
}

SPATIALFIT_INLINE double GeostatFit::adjusted_pseudo_r_squared() const {
  const Index total = observations() - (design().has_intercept() ? 1 : 0);
  return 1.0 - (1.0 - pseudo_r_squared()) * static_cast<double>(total) /
                   static_cast<double>(observations() - design().cols());
}

SPATIALFIT_INLINE Table GeostatFit::variance_components() const {
  const detail::CovarianceModel& model = field_->model();
  std::vector<std::string> names{"covariates"};
  std::vector<double> shares{0.0};
  if (model.fields().empty()) {
    names.emplace_back("partial_sill");
    shares.push_back(0.0);
  }
  for (const auto& term : model.terms()) {
    const Index k = term->variance();
    names.push_back(model.parameter(k).name);
    // Noise that varies from row to row counts with its mean.
    shares.push_back(model.theta()[k] *
                     (term->kind() == detail::TermKind::Noise ? field_->prepared()->scales.weights[k] : 1.0));
  }
  const detail::VectorSpan all{shares.data(), std::ssize(shares)};
  all *= (1.0 - pseudo_r_squared()) / all.sum();
  shares[0] = pseudo_r_squared();
  return Table{}.add("component", names).add("proportion", shares);
}

SPATIALFIT_INLINE Table GeostatFit::statistics() const {
  Table table;
  const auto add = [&table](std::string name, auto value) {
    table.add(std::move(name), std::vector{static_cast<double>(value)});
  };
  add("n", observations());
  add("p", design().cols());
  add("estimated_parameters", estimated_parameters());
  add("loss", loss());
  if (has_likelihood(options().method)) {
    const Likelihood maximum = likelihood();
    add("log_likelihood", maximum.value);
    add("aic", maximum.aic());
    add("aicc", maximum.aicc());
    add("bic", maximum.bic());
  }
  add("deviance", deviance());
  add("pseudo_r_squared", pseudo_r_squared());
  return table;
}

SPATIALFIT_INLINE std::vector<TestResult> GeostatFit::anova() const {
  return detail::term_tests(design(), coefficients(), covariance());
}

SPATIALFIT_INLINE TestResult GeostatFit::contrast_test(MatrixRef contrast) const {
  return detail::contrast_test("GeostatFit::contrast_test", contrast, coefficients(), covariance());
}

SPATIALFIT_INLINE Eigen::VectorXd GeostatFit::fitted(Component component) const {
  using detail::geostat_fit::padded;
  if (component == Component::Trend) return padded(field_->inputs(), field_->trend());
  const detail::ResidualParts parts = detail::split_residuals(*field_);
  return padded(field_->inputs(), component == Component::Spatial  ? parts.spatial
                                  : component == Component::Random ? parts.random
                                                                   : parts.noise);
}

SPATIALFIT_INLINE std::vector<RandomEffects> GeostatFit::random_effects() const {
  const std::vector<Index> variances = field_->model().variances(detail::TermKind::Random);
  if (variances.empty()) return {};
  const detail::ResidualParts parts = detail::split_residuals(*field_);
  std::vector<RandomEffects> terms(variances.size());
  for (Index k = 0; k < std::ssize(terms); ++k) {
    terms[k] = {field_->model().parameter(variances[k]).name, field_->inputs().coder.groups(k), parts.effects[k]};
  }
  return terms;
}

SPATIALFIT_INLINE Eigen::VectorXd GeostatFit::residuals(GeostatResidual kind) const {
  using namespace detail::geostat_fit;
  if (kind == GeostatResidual::Raw) return padded(field_->inputs(), field_->estimates().residuals);
  return padded(field_->inputs(), kind == GeostatResidual::Pearson ? pearson_residuals(*field_)
                                                                   : standardised_residuals(*field_, leverage()));
}

SPATIALFIT_INLINE Eigen::VectorXd GeostatFit::leverage() const {
  const detail::ColumnSpace white{detail::view(field_->decorrelated()).left_cols(design().cols()).copy()};
  Eigen::VectorXd h(observations());
  for (Index i = 0; i < h.size(); ++i) h[i] = std::min(detail::view(white.basis()).row(i).squared_norm(), 1.0);
  return h;
}

SPATIALFIT_INLINE Eigen::VectorXd GeostatFit::cooks_distance() const {
  const auto p = static_cast<double>(std::max<Index>(design().cols(), 1));
  Eigen::VectorXd h = leverage();
  const Eigen::VectorXd standardised = detail::geostat_fit::standardised_residuals(*field_, h);
  for (Index i = 0; i < h.size(); ++i) h[i] = detail::square(standardised[i]) * h[i] / (p * (1.0 - h[i]));
  return h;
}

SPATIALFIT_INLINE Table GeostatFit::diagnostics() const {
  return Table{}
      .add("row", detail::as_numbers(observed_rows()))
      .add("response", design().response())
      .add("fitted", field_->trend())
      .add("residual", field_->estimates().residuals)
      .add("pearson", detail::geostat_fit::pearson_residuals(*field_))
      .add("standardised", detail::geostat_fit::standardised_residuals(*field_, leverage()))
      .add("leverage", leverage())
      .add("cooks_distance", cooks_distance());
}

SPATIALFIT_INLINE Prediction GeostatFit::predict(const Table& new_data, const KrigingOptions& options) const {
  return predict(new_data, sites().alike(new_data), options);
}

SPATIALFIT_INLINE Prediction GeostatFit::predict(const Table& new_data, const Sites& sites,
                                                 const KrigingOptions& options) const {
  return detail::krige(*field_, field_->targets(new_data, sites, options.missing), options);
}

SPATIALFIT_INLINE Prediction GeostatFit::predict(MatrixRef x, const Sites& sites, const KrigingOptions& options) const {
  return detail::krige(*field_, field_->targets(x, sites, options.missing), options);
}

SPATIALFIT_INLINE Prediction GeostatFit::predict_missing(const KrigingOptions& options) const {
  return detail::krige(*field_, missing_rows().empty() ? detail::Targets{} : field_->missing_targets(options.missing),
                       options);
}

SPATIALFIT_INLINE CrossValidation GeostatFit::cross_validate(const CrossValidationOptions& options) const {
  return detail::cross_validate(*field_, options);
}

SPATIALFIT_INLINE GeostatFit GeostatFit::with_options(GeostatOptions options) const {
  const detail::GeostatInputs& inputs = field_->inputs();
  const auto prepared = detail::prepare_model(inputs.full_design, inputs.full_sites, std::move(options));
  // Other options may omit other rows. A response that was given apart has no values for any that come back.
  const bool replaced = !detail::same_values(design().response(), inputs.design.response());
  return GeostatFit{
      detail::fit_geostat(prepared, replaced ? inputs.spread(design().response()) : inputs.full_design.response())};
}

SPATIALFIT_INLINE GeostatFit GeostatFit::with_formula(std::string_view formula) const {
  const detail::GeostatInputs& inputs = field_->inputs();
  if (inputs.full_design.formula().empty() || !detail::same_values(design().response(), inputs.design.response())) {
    throw InvalidArgument(
        "GeostatFit::with_formula: the response of this fit did not come from a table; make a new Design");
  }
  const auto prepared = detail::prepare_model({formula, inputs.full_design.data()}, inputs.full_sites, options());
  return GeostatFit{detail::fit_geostat(prepared, prepared->inputs.design.response())};
}

SPATIALFIT_INLINE GeostatFit GeostatFit::with_response(VectorRef y) const {
  return GeostatFit{detail::fit_geostat(field_->prepared(), y, /*refit=*/true)};
}

}  // namespace spatialfit
