#pragma once

#include <cmath>

#include <spatialfit/areal/detail/structure.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/simulate/areal_generator.hpp>

namespace spatialfit {

struct ArealGenerator::State {
  static constexpr std::string_view where = "ArealGenerator";

  double sigma;
  detail::ArealStructure structure;
  Eigen::VectorXd shift;  // F = I - shift N
  std::optional<detail::FilterFactor> errors;
  std::optional<detail::FilterFactor> lag;

  /// N in the order of W, if both have ids.
  static Weights error_weights(const Weights& w, const ArealParameters& parameters) {
    if (!parameters.error_weights) return w;
    const Weights& n = *parameters.error_weights;
    return w.has_ids() && n.has_ids() ? n.aligned_to(w.ids()) : n;
  }

  State(const Weights& w, const ArealParameters& parameters)
      : sigma{std::sqrt(parameters.sigma2)},
        structure{{.name = where, .errors = family(parameters.errors)},
                  {error_weights(w, parameters)},
                  parameters.precision_weights.cwiseSqrt()},
        shift{structure.shifts(Eigen::VectorXd::Constant(1, parameters.lambda))} {
    const Weights& n = structure.errors().terms().front();
    if (const detail::FeasibleRegion region{n}; !region.contains(shift[0])) {
      const double sign = shift[0] == parameters.lambda ? 1.0 : -1.0;
      throw InvalidArgument(detail::message(where, ": lambda is ", parameters.lambda,
                                            "; it must lie strictly inside its feasible interval, (",
                                            sign * region.end(-sign), ", ", sign * region.end(sign), ")"));
    }
    detail::FeasibleRegion{w}.require(where, parameters.rho);
    if (parameters.lambda != 0.0 && parameters.errors != ErrorProcess::Sma) errors = factor(n, parameters.lambda);
    if (parameters.rho != 0.0) lag = factor(w, parameters.rho);
  }

  static detail::ErrorFamily family(ErrorProcess process) {
    if (process == ErrorProcess::Sar) return detail::ErrorFamily::Sar;
    return process == ErrorProcess::Car ? detail::ErrorFamily::Car : detail::ErrorFamily::Sma;
  }

  static detail::FilterFactor factor(const Weights& w, double rho) {
    return detail::Filter{w, detail::symmetry_of(w)}.factor(rho);
  }

  /// P^1/2 u / sigma.
  [[nodiscard]] Eigen::MatrixXd scaled_errors(VectorRef noise) const {
    if (structure.family() == detail::ErrorFamily::Sma) return structure.errors().apply(shift, noise);
    if (!errors) return noise;
    if (structure.family() == detail::ErrorFamily::Car) return errors->sparse().half_solve_transposed(noise);
    return errors->solve(noise);
  }
};

SPATIALFIT_INLINE ArealGenerator::ArealGenerator(const Weights& weights, const ArealParameters& parameters)
    : size_{weights.size()} {
  constexpr std::string_view where = State::where;
  detail::check_finite(where, "rho", parameters.rho);
  detail::check_finite(where, "lambda", parameters.lambda);
  detail::check_non_negative(where, "sigma2", parameters.sigma2);
  detail::check_same_rows(where, "error_weights", parameters.error_weights.value_or(weights).size(), "W", size_);
  if (const Eigen::VectorXd& p = parameters.precision_weights; p.size() > 0) {
    detail::check_same_rows(where, "precision_weights", p.size(), "W", size_);
    detail::check_all_finite(where, "precision_weights", p);
    detail::check_positive(where, "the least of precision_weights", p.minCoeff());
  }
  state_ = std::make_shared<const State>(weights, parameters);
}

SPATIALFIT_INLINE Eigen::VectorXd ArealGenerator::apply(VectorRef trend, VectorRef noise) const {
  detail::check_same_rows(State::where, "trend", trend.size(), "W", size_);
  detail::check_same_rows(State::where, "noise", noise.size(), "W", size_);
  detail::check_all_finite(State::where, "trend", trend);
  detail::check_all_finite(State::where, "noise", noise);
  Eigen::VectorXd y = trend + state_->sigma * state_->structure.unscaled(state_->scaled_errors(noise));
  if (state_->lag) y = state_->lag->solve(y);
  return y;
}

}  // namespace spatialfit
