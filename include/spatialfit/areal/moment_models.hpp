/// The areal models that are fitted by instruments and moments. They assume no distribution, and they need neither a
/// log-determinant nor a factorisation, so a fit takes a few passes over the data and the links. moment_options.hpp has
/// the equation and its instruments. Rows are matched to the weights by id if both have ids.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <memory>
#include <utility>

#include <spatialfit/areal/detail/moments/catalogue.hpp>
#include <spatialfit/areal/moment_fits.hpp>
#include <spatialfit/areal/moment_options.hpp>

namespace spatialfit {

/// The base of TwoStage and Gmm. A model checks its data and prepares its instruments when it is made. It is immutable
/// and cheap to copy, and may be used from many threads at once.
template <std::derived_from<MomentFit> Fit>
class MomentModel {
 public:
  /// Fits the model to the response of its design.
  [[nodiscard]] Fit fit() const { return Fit{detail::fit_moments(problem_)}; }
  /// Fits the model to another response, given for all rows of the design or for the rows used. Any further endogenous
  /// regressors keep their values.
  [[nodiscard]] Fit fit(VectorRef y) const { return Fit{detail::fit_moments(problem_, y)}; }

 protected:
  explicit MomentModel(std::shared_ptr<const detail::MomentProblem> problem) : problem_{std::move(problem)} {}

 private:
  std::shared_ptr<const detail::MomentProblem> problem_;
};

/// Two-stage least squares regresses y on R, the projection of the regressors D on the instruments H. By default it
/// fits the spatial lag model. Kelejian and Prucha (1998).
class TwoStage : public MomentModel<TwoStageFit> {
 public:
  TwoStage(const Design& design, const Weights& weights, const TwoStageOptions& options = {})
      : MomentModel{detail::two_stage_problem(design, {weights}, options)} {}
  /// Without weights nothing is lagged, which is ordinary two-stage least squares.
  TwoStage(const Design& design, const TwoStageOptions& options)
      : MomentModel{detail::two_stage_problem(design, {}, options)} {}
};

/// The generalised method of moments for errors u = lambda N u + e, where e has independent entries. By default it fits
/// the spatial error model, and with the option `lag` the SAC model. Unless it is given, N is W.
///
/// Lambda comes from two moments of the residuals of two-stage least squares, and the coefficients from two-stage least
/// squares on the data filtered by I - lambda N. fit() throws NumericalError if the moments have no minimum inside the
/// feasible interval of N.
class Gmm : public MomentModel<GmmFit> {
 public:
  Gmm(const Design& design, const Weights& weights, const GmmOptions& options = {})
      : MomentModel{detail::gmm_problem(design, {weights}, options)} {}
  /// If the response is lagged, the instruments gain N [H0, W H0, ..., W^s H0].
  Gmm(const Design& design, const Weights& lag, const Weights& error, const GmmOptions& options = {})
      : MomentModel{detail::gmm_problem(design, {lag, error}, options)} {}
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
