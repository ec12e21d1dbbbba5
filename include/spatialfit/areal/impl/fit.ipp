// The estimates of an areal fit, and what follows from them alone.
#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/ml/catalogue.hpp>
#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/areal/detail/results/impacts.hpp>
#include <spatialfit/areal/detail/results/marginal_impacts.hpp>
#include <spatialfit/areal/detail/results/prediction.hpp>
#include <spatialfit/areal/fit.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::string ArealFit::title() const {
  const detail::ArealRecipe& recipe = solution().problem->recipe;
  return std::string{model().sample.lagged.empty() ? recipe.title : recipe.durbin_title};
}

SPATIALFIT_INLINE const detail::EstimatedModel& ArealFit::model() const { return solution().model; }
SPATIALFIT_INLINE const ArealOptions& ArealFit::options() const { return solution().problem->options; }
SPATIALFIT_INLINE Design ArealFit::design() const { return model().sample.design.with_response(model().response.y); }
SPATIALFIT_INLINE const std::vector<Weights>& ArealFit::weights() const { return model().sample.weights; }
SPATIALFIT_INLINE std::string ArealFit::jacobian_name() const { return model().structure.jacobian_name(); }
SPATIALFIT_INLINE Index ArealFit::observations() const { return model().sample.rows(); }
SPATIALFIT_INLINE const std::vector<Index>& ArealFit::omitted_rows() const { return model().sample.omitted; }
SPATIALFIT_INLINE const SearchSummary& ArealFit::search() const { return solution().search; }
SPATIALFIT_INLINE const std::vector<std::string>& ArealFit::warnings() const { return solution().warnings; }

SPATIALFIT_INLINE const std::vector<std::string>& ArealFit::coefficient_names() const { return model().sample.names; }
SPATIALFIT_INLINE const Eigen::VectorXd& ArealFit::coefficients() const { return model().estimates.beta; }
SPATIALFIT_INLINE const std::vector<std::string>& ArealFit::spatial_names() const {
  return model().structure.parameter_names();
}
SPATIALFIT_INLINE const Eigen::VectorXd& ArealFit::spatial_parameters() const { return model().estimates.theta; }
SPATIALFIT_INLINE double ArealFit::sigma2() const { return model().estimates.sigma2; }
SPATIALFIT_INLINE double ArealFit::sse() const { return solution().sse; }

SPATIALFIT_INLINE Table ArealFit::absorbed_effects() const {
  const detail::ArealEstimates& estimates = model().estimates;
  if (estimates.absorbed == nullptr)
    throw InvalidArgument(model().where("absorbed_effects") + ": there are none, since the option absorb was not set");
  return Table{}.add("level", estimates.absorbed->labels()).add("effect", estimates.effects);
}

SPATIALFIT_INLINE void ArealFit::require_model(std::string_view fit, std::string_view name,
                                               std::string_view other_name) const {
  const std::string_view found = model().structure.name();
  if (found == name || found == other_name) return;
  throw InvalidArgument(detail::message(fit, ": the fit is of the model ", found, ", not of ", name));
}

SPATIALFIT_INLINE void ArealFit::require_parameter(Index which) const {
  if (0 <= which && which < spatial_parameters().size()) return;
  throw InvalidArgument(detail::message(model().structure.name(), ": there is no spatial parameter ", which,
                                        "; the fit has ", spatial_parameters().size(), ", counted from 0"));
}

SPATIALFIT_INLINE void ArealFit::require_covariance() const {
  model().estimates.require_covariance(model().structure.name(), options().covariance, warnings());
}

SPATIALFIT_INLINE double ArealFit::spatial_parameter(Index which) const {
  require_parameter(which);
  return spatial_parameters()[which];
}

SPATIALFIT_INLINE double ArealFit::spatial_standard_error(Index which) const {
  require_parameter(which);
  return std::sqrt(detail::view(full_covariance()).diagonal()[coefficients().size() + which]);
}

SPATIALFIT_INLINE bool ArealFit::has_covariance() const { return model().estimates.covariance.has_value(); }

SPATIALFIT_INLINE const Eigen::MatrixXd& ArealFit::full_covariance() const {
  require_covariance();
  return *model().estimates.covariance;
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealFit::correlation() const {
  Eigen::MatrixXd result = full_covariance();
  const Eigen::VectorXd scales = detail::view(result).diagonal().map([](double v) { return 1.0 / std::sqrt(v); });
  detail::view(result).scale_rows(scales);
  detail::view(result).scale_cols(scales);
  return result;
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealFit::confidence_intervals(double level) const {
  Eigen::MatrixXd ends(full_covariance().rows(), 2);
  detail::view(ends).top_rows(coefficients().size()).assign(coefficient_table().confidence_intervals(level));
  detail::view(ends).bottom_rows(spatial_parameters().size()).assign(spatial_table().confidence_intervals(level));
  return ends;
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealFit::covariance() const {
  return detail::view(full_covariance()).leading(coefficients().size()).copy();
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::standard_errors() const {
  return detail::view(full_covariance()).diagonal().head(coefficients().size()).sqrt();
}

SPATIALFIT_INLINE CoefficientTable ArealFit::coefficient_table() const {
  return {coefficient_names(), coefficients(), standard_errors(), model().estimates.df};
}

SPATIALFIT_INLINE CoefficientTable ArealFit::spatial_table() const {
  return {spatial_names(), spatial_parameters(),
          detail::view(full_covariance()).diagonal().tail(spatial_parameters().size()).sqrt()};
}

SPATIALFIT_INLINE Impacts ArealFit::impacts() const {
  require_covariance();
  return detail::areal_impacts(model(), solution().lag_traces);
}

SPATIALFIT_INLINE Impacts ArealFit::marginal_impacts() const {
  require_covariance();
  return detail::marginal_impacts(model());
}

SPATIALFIT_INLINE ArealFit ArealFit::ols() const {
  if (spatial_names().empty()) return *this;
  return ArealFit{detail::solve_areal(detail::least_squares_problem(*solution().problem), {model().response.y},
                                      detail::Precompute::Nothing)};
}

SPATIALFIT_INLINE ArealFit ArealFit::with_response(VectorRef y) const {
  return ArealFit{detail::fit_areal(solution().problem, y)};
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::trend() const { return model().sample.padded(model().trend()); }
SPATIALFIT_INLINE Eigen::VectorXd ArealFit::signal() const { return detail::view(fitted()) - trend(); }
SPATIALFIT_INLINE Eigen::VectorXd ArealFit::fitted() const {
  return detail::view(model().sample.padded(model().response.y)) - residuals();
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::residuals(ArealResidual kind) const {
  Eigen::VectorXd values = kind == ArealResidual::Raw ? model().raw_residuals() : model().noise();
  const detail::CaseWeights& p = model().structure.errors().case_weights();
  if (kind == ArealResidual::Filtered && p.any()) detail::view(values) /= p.root();
  if (kind == ArealResidual::Standardised) detail::view(values) /= std::sqrt(sigma2());
  return model().sample.padded(std::move(values));
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::reduced_form() const {
  return model().sample.padded(model().process.reduced_form(model().trend()));
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::response_from_noise(VectorRef noise) const {
  detail::check_same_rows("response_from_noise", "noise", noise.size(), "the fit", observations());
  detail::check_all_finite("response_from_noise", "noise", detail::MatrixView{noise});
  return model().process.response(model().trend(), std::sqrt(sigma2()), noise);
}

SPATIALFIT_INLINE ArealPrediction ArealFit::predict_missing() const {
  if (omitted_rows().empty()) return {};
  const std::vector<Index> all = detail::every_row(model().sample.all_design.rows());
  return detail::predict_omitted_rows(model(),
                                      detail::CaseWeights::of(model().where("predict_missing"), options(), all));
}

SPATIALFIT_INLINE ArealPrediction ArealFit::predict(const Design& data, const Weights& weights) const {
  return detail::predict_new_rows(model(), data, weights);
}

SPATIALFIT_INLINE ArealPrediction ArealFit::leave_one_out() const { return detail::predict_left_out(model()); }

}  // namespace spatialfit
