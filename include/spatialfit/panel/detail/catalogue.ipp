#pragma once

#include <utility>

#include <spatialfit/panel/detail/catalogue.hpp>
#include <spatialfit/panel/detail/solution.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::shared_ptr<const PanelProblem> panel_problem(std::string_view name, const ArealRecipe& recipe,
                                                                    const Design& design,
                                                                    const spatialfit::Panel& panel,
                                                                    std::vector<AnyJacobian> jacobians,
                                                                    const PanelOptions& options) {
  std::vector<Weights> weights;
  weights.reserve(jacobians.size());
  for (const AnyJacobian& jacobian : jacobians) weights.push_back(jacobian.weights());
  std::shared_ptr<const PanelSample> sample{
      new PanelSample{name, design, panel, weights, options.missing, options.durbin}};
  for (std::size_t j = 0; j < jacobians.size(); ++j) {
    if (!same_weights(weights[j], sample->weights[j])) jacobians[j] = jacobians[j].rebuilt_for(sample->weights[j]);
  }
  return std::shared_ptr<const PanelProblem>{
      new PanelProblem{name, recipe, std::move(sample), std::move(jacobians), options, Absorbed::Refuse}};
}

SPATIALFIT_INLINE std::shared_ptr<const PanelSolution> fit_panel(const std::shared_ptr<const PanelProblem>& problem) {
  return solve_panel(problem, problem->sample->stacked(problem->sample->design.response()), Precompute::Nothing);
}

SPATIALFIT_INLINE std::shared_ptr<const PanelSolution> fit_panel(const std::shared_ptr<const PanelProblem>& problem,
                                                                 VectorView y) {
  return solve_panel(problem, problem->sample->checked_response(problem->structure.name(), y), Precompute::Tables);
}

}  // namespace spatialfit::detail
