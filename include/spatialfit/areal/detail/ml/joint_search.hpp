/// The maximum of a likelihood in several parameters, by steps that use its exact gradient.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/core/detail/function_ref.hpp>

namespace spatialfit::detail {

/// The asked_range() of every parameter.
[[nodiscard]] inline Box asked_box(const ConcentratedLikelihood& likelihood, const SearchOptions& options) {
  const Index count = likelihood.structure().parameter_count();
  Box box{Eigen::VectorXd(count), Eigen::VectorXd(count)};
  for (Index j = 0; j < count; ++j) {
    box.lower[j] = asked_range(likelihood, options, j).lower;
    box.upper[j] = asked_range(likelihood, options, j).upper;
  }
  return box;
}

/// The local maximum uphill from `start` within the box, of the likelihood as `derivatives` describes it. Its value is
/// minus infinity if the start is not feasible.
[[nodiscard]] inline ArealMaximum joint_climb(const ConcentratedLikelihood& likelihood,
                                              FunctionRef<LocalModel(VectorView, Curvature)> derivatives,
                                              VectorView start, const Box& box, const SearchOptions& options) {
  // The descent minimises minus the likelihood in theta / units. The units are powers of two, so scaling moves no
  // bound.
  using namespace joint_tuning;
  Eigen::VectorXd units(start.size());
  for (Index j = 0; j < units.size(); ++j)
    units[j] = std::exp2(std::round(std::log2(likelihood.parameter(j).region.radius())));
  int steps = 0;
  const auto loss = [&](const Eigen::VectorXd& x) -> LocalModel {
    const Eigen::VectorXd theta = view(units).times(x);
    LocalModel model = derivatives(theta, ++steps > scoring_steps ? Curvature::Exact : Curvature::IfCheap);
    if (!(model.value > -infinity)) return {};
    if (options.callback) options.callback({{theta.data(), static_cast<std::size_t>(theta.size())}, model.value});
    const Eigen::VectorXd negated = -view(units);
    view(model.curvature).scale_rows(negated);
    view(model.curvature).scale_cols(units);
    return {-model.value, view(negated).times(model.gradient), std::move(model.curvature)};
  };
  const Box room{view(box.lower).over(units), view(box.upper).over(units)};
  const double least_gain = likelihood.effective_n() * std::max(square(options.tolerance), rounding_per_row);
  const Descent end = descend(loss, start.over(units), room, {least_gain, longest_step, options.max_evaluations});
  ArealMaximum best{end.x, -end.model.value, {end.termination, end.evaluations}};
  if (end.termination == Termination::Converged) {
    const QuadraticStep last = quadratic_step(end.model, end.x, room, last_step);
    view(best.theta) += last.step;
    best.log_likelihood += last.gain;
  }
  for (Index j = 0; j < units.size(); ++j) {
    const double x = best.theta[j] = std::min(std::max(units[j] * best.theta[j], box.lower[j]), box.upper[j]);
    const bool at_edge = !likelihood.parameter(j).region.contains(x * (1.0 + areal_tuning::boundary_zone));
    if (x == box.lower[j] || x == box.upper[j] || at_edge)
      best.summary.on_bound.push_back(likelihood.parameter(j).name);
  }
  best.summary.at_boundary = !best.summary.on_bound.empty();
  return best;
}

/// Climbs on the exact derivatives of the likelihood.
[[nodiscard]] inline ArealMaximum joint_climb(const ConcentratedLikelihood& likelihood, VectorView start,
                                              const Box& box, const SearchOptions& options) {
  const auto exact = [&](VectorView theta, Curvature curvature) { return likelihood.derivatives(theta, curvature); };
  return joint_climb(likelihood, exact, start, box, options);
}

/// Climbs from theta = 0, by scoring steps and then, if they are slow, by Newton's method.
[[nodiscard]] inline ArealMaximum climb_from_zero(const ConcentratedLikelihood& likelihood,
                                                  const SearchRequest& request) {
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(likelihood.structure().parameter_count());
  ArealMaximum best = joint_climb(likelihood, zero, asked_box(likelihood, request.options), request.options);
  if (!(best.log_likelihood > -infinity)) refuse_interval(likelihood, request.options);
  return best;
}

}  // namespace spatialfit::detail
