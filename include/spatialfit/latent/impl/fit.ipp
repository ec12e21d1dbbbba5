#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include <spatialfit/geostat/detail/inference/tables.hpp>
#include <spatialfit/latent/detail/results/cross_validation.hpp>
#include <spatialfit/latent/detail/results/draws.hpp>
#include <spatialfit/latent/fit.hpp>

namespace spatialfit {
namespace detail {

/// Returns the parameter of this name, or throws with the reason why the model lacks it.
inline double latent_parameter(const LatentState& state, std::string_view name, std::string_view reason) {
  const Index k = state.model->parameters.all.find(name);
  if (k == absent) throw InvalidArgument(message("SpatialGlmFit::", name, ": ", reason));
  return state.estimates.values[k];
}

/// Makes a model on the sites or units of another.
inline SharedLatentModel remade_model(const LatentModel& model, const Design& design, SpatialGlmOptions options) {
  return make_latent_model(design, model.gaussian ? &model.gaussian->inputs.full_sites : nullptr,
                           model.areas ? &*model.areas : nullptr, std::move(options));
}

}  // namespace detail

SPATIALFIT_INLINE const SpatialGlmOptions& SpatialGlmFit::options() const { return state_->model->options; }
SPATIALFIT_INLINE const Design& SpatialGlmFit::design() const { return state_->design; }
SPATIALFIT_INLINE const Eigen::VectorXd& SpatialGlmFit::trials() const { return state_->model->trials; }
SPATIALFIT_INLINE const std::vector<Index>& SpatialGlmFit::observed_rows() const { return state_->model->observed; }
SPATIALFIT_INLINE const std::vector<Index>& SpatialGlmFit::missing_rows() const { return state_->model->missing; }
SPATIALFIT_INLINE Approximation SpatialGlmFit::approximation() const { return state_->model->approximation; }
SPATIALFIT_INLINE std::string SpatialGlmFit::approximation_text() const { return state_->model->computation; }
SPATIALFIT_INLINE const SearchSummary& SpatialGlmFit::search() const { return state_->estimates.search; }
SPATIALFIT_INLINE const std::vector<std::string>& SpatialGlmFit::warnings() const { return state_->estimates.warnings; }
SPATIALFIT_INLINE const Eigen::VectorXd& SpatialGlmFit::coefficients() const { return state_->estimates.coefficients; }
SPATIALFIT_INLINE const Eigen::MatrixXd& SpatialGlmFit::covariance() const {
  return state_->estimates.coefficient_covariance;
}
SPATIALFIT_INLINE const CovarianceParameters& SpatialGlmFit::parameters() const { return state_->estimates.parameters; }
SPATIALFIT_INLINE const std::vector<ParameterEstimate>& SpatialGlmFit::parameter_estimates() const {
  return state_->estimates.table;
}
SPATIALFIT_INLINE Table SpatialGlmFit::parameter_table() const {
  return detail::parameter_table(parameter_estimates());
}
SPATIALFIT_INLINE Index SpatialGlmFit::estimated_parameters() const {
  return std::ssize(state_->model->parameters.all.free());
}
SPATIALFIT_INLINE double SpatialGlmFit::log_likelihood() const { return state_->estimates.log_likelihood; }
SPATIALFIT_INLINE const Eigen::VectorXd& SpatialGlmFit::linear_predictor() const { return state_->estimates.mode.eta; }
SPATIALFIT_INLINE const Eigen::VectorXd& SpatialGlmFit::latent_field() const { return state_->estimates.mode.u; }

SPATIALFIT_INLINE const Sites& SpatialGlmFit::sites() const {
  if (!state_->model->gaussian) throw InvalidArgument("SpatialGlmFit::sites: a CAR or SAR field has no sites");
  return state_->model->gaussian->inputs.sites;
}

SPATIALFIT_INLINE Eigen::VectorXd SpatialGlmFit::standard_errors() const {
  return detail::view(covariance()).diagonal().sqrt();
}

SPATIALFIT_INLINE CoefficientTable SpatialGlmFit::coefficient_table() const {
  return {design().names(), coefficients(), standard_errors()};
}

SPATIALFIT_INLINE double SpatialGlmFit::dispersion() const {
  return detail::latent_parameter(*state_, "dispersion",
                                  detail::message("the ", options().family.name(), " family has none"));
}

SPATIALFIT_INLINE double SpatialGlmFit::rho() const {
  return detail::latent_parameter(*state_, "rho", "only a CAR or SAR field has it");
}

SPATIALFIT_INLINE double SpatialGlmFit::island() const {
  return detail::latent_parameter(*state_, "island", "only a CAR or SAR field with an island has it");
}

/// Without data, the covariance of the field given the data is S.
SPATIALFIT_INLINE Eigen::MatrixXd SpatialGlmFit::covariance_matrix() const {
  const Index n = observations();
  detail::check_dense_fits("SpatialGlmFit::covariance_matrix", n, n, 8, "fit a subset with these parameters known");
  const Eigen::VectorXd no_curvature = Eigen::VectorXd::Zero(n);
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(n, n);
  Eigen::MatrixXd matrix = state_->prior().given(no_curvature)->respond(identity).u;
  detail::mirror_lower(matrix);
  return matrix;
}

SPATIALFIT_INLINE std::vector<RandomEffects> SpatialGlmFit::random_effects() const {
  const detail::CovarianceModel& model = state_->estimates.covariance;
  const std::vector<Index> variances = model.variances(detail::TermKind::Random);
  std::vector<RandomEffects> terms(variances.size());
  for (Index k = 0; k < std::ssize(terms); ++k) {
    const detail::GeostatInputs& inputs = state_->model->gaussian->inputs;
    const detail::GroupEffects z{*inputs.rows, k};
    const Eigen::VectorXd u =
        model.theta()[variances[k]] * detail::view(z.collect(state_->estimates.mode.alpha)).col(0);
    terms[k] = {model.parameter(variances[k]).name, inputs.coder.groups(k),
                detail::group_means(z, u, std::ssize(inputs.coder.groups(k)))};
  }
  return terms;
}

SPATIALFIT_INLINE Likelihood SpatialGlmFit::likelihood() const {
  const Approximation used = approximation();
  const auto* vecchia = std::get_if<Vecchia>(&used);
  // The complement tells an approximation of the field from one of the response, which Geostat makes.
  const std::uint64_t signature =
      vecchia ? ~RandomStream{vecchia->seed, static_cast<std::uint64_t>(vecchia->neighbours)}() : 0;
  return detail::likelihood_of(design(), log_likelihood(), estimated_parameters(), state_->model->restricted(),
                               signature);
}

SPATIALFIT_INLINE double SpatialGlmFit::deviance() const {
  if (options().family.is_gaussian()) return detail::view(state_->estimates.mode.alpha).dot(latent_field());
  return detail::view(residuals()).squared_norm();
}

SPATIALFIT_INLINE std::vector<TestResult> SpatialGlmFit::anova() const {
  return detail::term_tests(design(), coefficients(), covariance());
}

SPATIALFIT_INLINE TestResult SpatialGlmFit::contrast_test(MatrixRef contrast) const {
  return detail::contrast_test("SpatialGlmFit::contrast_test", contrast, coefficients(), covariance());
}

SPATIALFIT_INLINE Eigen::VectorXd SpatialGlmFit::fitted() const {
  const ResponseFamily& family = options().family;
  if (family.is_gaussian()) return linear_predictor() - latent_field();
  Eigen::VectorXd means = trials();
  for (Index i = 0; i < means.size(); ++i) means[i] *= family.mean(linear_predictor()[i]);
  return means;
}

SPATIALFIT_INLINE Eigen::VectorXd SpatialGlmFit::residuals(GlmResidual kind) const {
  const ResponseFamily& family = options().family;
  const detail::Observations rows = state_->observations();
  const detail::LatentPoint& mode = state_->estimates.mode;
  if (family.is_gaussian() && kind == GlmResidual::Pearson) {
    const Eigen::VectorXd weights =
        detail::latent_validation::projected_weights(state_->system(), detail::diagonals_at_mode(*state_));
    return detail::view(mode.alpha).over(detail::view(weights).sqrt());
  }
  Eigen::VectorXd values = design().response() - fitted();
  if (family.is_gaussian() || kind == GlmResidual::Raw) return values;
  for (Index i = 0; i < values.size(); ++i) {
    if (kind == GlmResidual::Pearson) {
      values[i] /= std::sqrt(family.variance(rows.datum(i), mode.eta[i]));
      continue;
    }
    const double best = rows.row_mode(i);
    const double gain = family.log_density(rows.datum(i), best) - family.log_density(rows.datum(i), mode.eta[i]);
    values[i] = std::copysign(std::sqrt(2.0 * std::max(gain, 0.0)), best - mode.eta[i]);
  }
  return values;
}

SPATIALFIT_INLINE Table SpatialGlmFit::diagnostics() const {
  return Table{}
      .add("row", detail::as_numbers(observed_rows()))
      .add("response", design().response())
      .add("link", linear_predictor())
      .add("field", latent_field())
      .add("fitted", fitted())
      .add("residual", residuals(GlmResidual::Raw))
      .add("deviance", residuals(GlmResidual::Deviance))
      .add("pearson", residuals(GlmResidual::Pearson));
}

SPATIALFIT_INLINE GlmPrediction SpatialGlmFit::predict(const Table& new_data,
                                                       const GlmPredictionOptions& options) const {
  const detail::FittedState coder = detail::target_coder(*state_);
  return detail::predict_latent(*state_, coder.targets(new_data, sites().alike(new_data)), options);
}

SPATIALFIT_INLINE GlmPrediction SpatialGlmFit::predict(const Table& new_data, const Sites& sites,
                                                       const GlmPredictionOptions& options) const {
  return detail::predict_latent(*state_, detail::target_coder(*state_).targets(new_data, sites), options);
}

SPATIALFIT_INLINE GlmPrediction SpatialGlmFit::predict(MatrixRef x, const Sites& sites,
                                                       const GlmPredictionOptions& options) const {
  return detail::predict_latent(*state_, detail::target_coder(*state_).targets(x, sites), options);
}

SPATIALFIT_INLINE GlmPrediction SpatialGlmFit::predict_missing(const GlmPredictionOptions& options) const {
  return detail::predict_latent(*state_, detail::missing_targets(*state_), options);
}

SPATIALFIT_INLINE GlmPrediction SpatialGlmFit::predict_observed(const GlmPredictionOptions& options) const {
  return detail::predict_latent_at_rows(*state_, options);
}

SPATIALFIT_INLINE GlmCrossValidation SpatialGlmFit::cross_validate(const CrossValidationOptions& options) const {
  return detail::cross_validate_latent(*state_, options);
}

SPATIALFIT_INLINE SpatialGlmFit SpatialGlmFit::with_options(SpatialGlmOptions options) const {
  const detail::LatentModel& model = *state_->model;
  return SpatialGlmFit{
      detail::fit_latent(detail::remade_model(model, model.full_design, std::move(options)), design().response())};
}

SPATIALFIT_INLINE SpatialGlmFit SpatialGlmFit::with_formula(std::string_view formula) const {
  const detail::LatentModel& model = *state_->model;
  if (model.full_design.formula().empty() || !detail::same_values(design().response(), model.design.response())) {
    throw InvalidArgument(
        "SpatialGlmFit::with_formula: the response of this fit did not come from a table; make a new Design");
  }
  const detail::SharedLatentModel other = detail::remade_model(model, {formula, model.full_design.data()}, options());
  return SpatialGlmFit{detail::fit_latent(other, other->design.response())};
}

SPATIALFIT_INLINE SpatialGlmFit SpatialGlmFit::with_response(VectorRef y) const {
  return SpatialGlmFit{detail::fit_latent(state_->model, y)};
}

SPATIALFIT_INLINE std::function<Eigen::VectorXd(RandomStream&)> SpatialGlmFit::sampler() const {
  return detail::ResponseSampler{state_};
}

}  // namespace spatialfit
