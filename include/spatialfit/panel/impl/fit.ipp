// The estimates of a panel fit, and what follows from them alone.
#pragma once

#include <cmath>

#include <spatialfit/panel/detail/catalogue.hpp>
#include <spatialfit/panel/detail/solution.hpp>
#include <spatialfit/panel/fit.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::string PanelFit::title() const {
  const detail::PanelProblem& p = *solution_->problem;
  const std::string_view model = p.sample->lagged.empty() ? p.recipe.title : p.recipe.durbin_title;
  if (options().effects == Effects::Pooled) return detail::message(model, " for a pooled panel");
  return detail::message(model, p.sample->lagged.empty() || p.structure.parameter_count() == 1 ? " with " : " and ",
                         to_string(options().effects), " effects");
}

SPATIALFIT_INLINE const PanelOptions& PanelFit::options() const { return solution_->problem->options; }
SPATIALFIT_INLINE const Panel& PanelFit::panel() const { return solution_->problem->sample->panel; }
SPATIALFIT_INLINE const std::vector<Weights>& PanelFit::weights() const { return solution_->problem->sample->weights; }
SPATIALFIT_INLINE std::string PanelFit::jacobian_name() const { return solution_->problem->structure.jacobian_name(); }
SPATIALFIT_INLINE const SearchSummary& PanelFit::search() const { return solution_->search; }
SPATIALFIT_INLINE const std::vector<std::string>& PanelFit::warnings() const { return solution_->warnings; }

SPATIALFIT_INLINE Design PanelFit::design() const {
  const detail::PanelSample& sample = *solution_->problem->sample;
  return sample.design.with_response(sample.in_table_order(solution_->response.y));
}

SPATIALFIT_INLINE const std::vector<Index>& PanelFit::omitted_rows() const {
  return solution_->problem->sample->omitted;
}

SPATIALFIT_INLINE void PanelFit::require_model(std::string_view fit, std::string_view name) const {
  const std::string_view found = solution_->problem->structure.name();
  if (found != name)
    throw InvalidArgument(detail::message(fit, ": the fit is of the model ", found, ", not of ", name));
}

SPATIALFIT_INLINE void PanelFit::require_effects(std::string_view function, bool has, std::string_view needs) const {
  if (has) return;
  throw InvalidArgument(detail::message(solution_->problem->structure.name(), "::", function, ": this needs ", needs,
                                        " effects, but the option effects is '", to_string(options().effects), "'"));
}

SPATIALFIT_INLINE const std::vector<std::string>& PanelFit::coefficient_names() const {
  return solution_->problem->regressors.names;
}
SPATIALFIT_INLINE const Eigen::VectorXd& PanelFit::coefficients() const { return solution_->estimates.beta; }
SPATIALFIT_INLINE const std::vector<std::string>& PanelFit::spatial_names() const {
  return solution_->problem->structure.parameter_names();
}
SPATIALFIT_INLINE const Eigen::VectorXd& PanelFit::spatial_parameters() const { return solution_->estimates.theta; }
SPATIALFIT_INLINE double PanelFit::sigma2() const { return solution_->estimates.sigma2; }
SPATIALFIT_INLINE double PanelFit::sse() const { return solution_->sse; }

SPATIALFIT_INLINE double PanelFit::phi() const {
  require_effects("phi", solution_->problem->is_random(), "random");
  return solution_->phi;
}

SPATIALFIT_INLINE double PanelFit::intercept() const {
  require_effects("intercept", solution_->problem->regressors.means.fixed(), "fixed");
  return detail::view(solution_->raw_residuals()).mean();
}

SPATIALFIT_INLINE Eigen::VectorXd PanelFit::unit_effects() const {
  require_effects("unit_effects", solution_->problem->regressors.means.by_unit(), "unit, two-way or random");
  const Eigen::VectorXd u = solution_->raw_residuals();
  if (solution_->problem->is_random()) return solution_->random_effects(u);
  Eigen::VectorXd effects = detail::unit_means(u, panel().units());
  detail::view(effects) -= detail::view(effects).mean();
  return effects;
}

SPATIALFIT_INLINE Eigen::VectorXd PanelFit::time_effects() const {
  require_effects("time_effects", solution_->problem->regressors.means.by_period(), "time or two-way");
  const Eigen::VectorXd u = solution_->raw_residuals();
  Eigen::VectorXd effects(panel().periods());
  for (Index t = 0; t < effects.size(); ++t) effects[t] = detail::by_period(u, panel().units()).col(t).mean();
  detail::view(effects) -= detail::view(effects).mean();
  return effects;
}

SPATIALFIT_INLINE Eigen::VectorXd PanelFit::trend() const {
  const detail::PanelProblem& p = *solution_->problem;
  Eigen::VectorXd values = p.trend(coefficients());
  if (p.regressors.means.fixed()) {  // The effects are what U takes from the errors.
    Eigen::VectorXd u = solution_->raw_residuals();
    detail::view(values) += u;
    p.regressors.means.remove(u);
    detail::view(values) -= u;
  }
  return p.sample->unstacked(values);
}

SPATIALFIT_INLINE Eigen::VectorXd PanelFit::fitted() const {
  return solution_->problem->sample->unstacked(detail::view(solution_->response.y) - solution_->noise());
}

SPATIALFIT_INLINE Eigen::VectorXd PanelFit::residuals(ArealResidual kind) const {
  Eigen::VectorXd values = kind == ArealResidual::Raw ? solution_->raw_residuals() : solution_->noise();
  if (kind == ArealResidual::Standardised) detail::view(values) /= std::sqrt(sigma2());
  return solution_->problem->sample->unstacked(values);
}

SPATIALFIT_INLINE PanelFit PanelFit::with_response(VectorRef y) const {
  return PanelFit{detail::fit_panel(solution_->problem, y)};
}

}  // namespace spatialfit
