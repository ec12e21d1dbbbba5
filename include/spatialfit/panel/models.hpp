/// The panel models, whose likelihood is in fit.hpp. A model takes a design and a Panel from the same long table, and
/// weights among the units, or a Jacobian that holds them.
///
/// Units are matched to the weights by their labels if the weights have ids. Otherwise the weights must be in the
/// sorted order of the units, as those built from Panel::cross_section() are.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <memory>
#include <string_view>

#include <spatialfit/jacobian/jacobians.hpp>
#include <spatialfit/panel/detail/catalogue.hpp>
#include <spatialfit/panel/fit.hpp>

namespace spatialfit {

/// The base of every panel model. A model checks its data when it is made. It is immutable and cheap to copy, and may
/// be used from many threads at once.
template <std::derived_from<PanelFit> Fit>
class PanelModel {
 public:
  /// Fits the model to the response of its design.
  [[nodiscard]] Fit fit() const { return Fit{PanelFit{detail::fit_panel(problem_)}}; }
  /// Fits the model to another response, given in the order of the table for all rows or for the rows used. The first
  /// such calls tabulate what does not depend on y, which costs several fits.
  [[nodiscard]] Fit fit(VectorRef y) const { return Fit{PanelFit{detail::fit_panel(problem_, y)}}; }

 protected:
  template <LogJacobian... J>
  PanelModel(std::string_view name, const detail::ArealRecipe& recipe, const Design& design, const Panel& panel,
             const PanelOptions& options, const J&... jacobians)
      : problem_{detail::panel_problem(name, recipe, design, panel, {detail::AnyJacobian{jacobians}...}, options)} {}

 private:
  std::shared_ptr<const detail::PanelProblem> problem_;
};

/// The lag model y_t = rho W y_t + Z_t beta + effects + e_t. With Durbin terms it is the spatial Durbin model.
template <LogJacobian J = AutoJacobian>
class PanelLag : public PanelModel<PanelLagFit> {
 public:
  PanelLag(const Design& design, const Panel& panel, const J& jacobian, const PanelOptions& options = {})
      : PanelModel{"PanelLag", detail::recipes::sar_lag(), design, panel, options, jacobian} {}
  PanelLag(const Design& design, const Panel& panel, const Weights& weights, const PanelOptions& options = {})
      : PanelLag{design, panel, J{weights}, options} {}
};

/// The error model y_t = Z_t beta + effects + u_t, with u_t = lambda W u_t + e_t.
template <LogJacobian J = AutoJacobian>
class PanelError : public PanelModel<PanelErrorFit> {
 public:
  PanelError(const Design& design, const Panel& panel, const J& jacobian, const PanelOptions& options = {})
      : PanelModel{"PanelError", detail::recipes::sar_error(), design, panel, options, jacobian} {}
  PanelError(const Design& design, const Panel& panel, const Weights& weights, const PanelOptions& options = {})
      : PanelError{design, panel, J{weights}, options} {}
};

/// The SAC model y_t = rho W y_t + Z_t beta + effects + u_t, with u_t = lambda N u_t + e_t. Unless it is given, N is W.
template <LogJacobian J = AutoJacobian, LogJacobian K = J>
class PanelSac : public PanelModel<PanelSacFit> {
 public:
  PanelSac(const Design& design, const Panel& panel, const J& jacobian, const PanelOptions& options = {})
      : PanelModel{"PanelSac", detail::recipes::sac(), design, panel, options, jacobian} {}
  PanelSac(const Design& design, const Panel& panel, const J& lag, const K& error, const PanelOptions& options = {})
      : PanelModel{"PanelSac", detail::recipes::sac(), design, panel, options, lag, error} {}
  PanelSac(const Design& design, const Panel& panel, const Weights& weights, const PanelOptions& options = {})
      : PanelSac{design, panel, J{weights}, options} {}
  PanelSac(const Design& design, const Panel& panel, const Weights& lag, const Weights& error,
           const PanelOptions& options = {})
      : PanelSac{design, panel, J{lag}, K{error}, options} {}
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
