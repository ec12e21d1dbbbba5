/// The entry points of the panel models. A panel model is the recipe of an areal model, applied to stacked periods.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/ml/catalogue.hpp>
#include <spatialfit/panel/options.hpp>
#include <spatialfit/panel/panel.hpp>

namespace spatialfit::detail {

class PanelProblem;
struct PanelSolution;

/// Checks and prepares a model that has a Jacobian for each of its weights matrices. `name` is that of the public
/// class, and must outlive the problem.
[[nodiscard]] std::shared_ptr<const PanelProblem> panel_problem(std::string_view name, const ArealRecipe& recipe,
                                                                const Design& design, const spatialfit::Panel& panel,
                                                                std::vector<AnyJacobian> jacobians,
                                                                const PanelOptions& options);

/// Fits the response of the design.
[[nodiscard]] std::shared_ptr<const PanelSolution> fit_panel(const std::shared_ptr<const PanelProblem>& problem);
/// Checks a new response, given for all rows or for the rows used, and fits it with the help of tables.
[[nodiscard]] std::shared_ptr<const PanelSolution> fit_panel(const std::shared_ptr<const PanelProblem>& problem,
                                                             VectorView y);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/panel/detail/catalogue.ipp>
#endif
