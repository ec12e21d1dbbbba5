/// The maximum of a likelihood in several parameters, by steps that use its exact gradient.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/ml/peaks.hpp>
#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {
namespace areal {

/// The highest of the values, refined by the parabola through it and its neighbours.
inline Summit highest_point(VectorView x, VectorView values) {
  Index i = 0;
  for (Index k = 1; k < values.size(); ++k) i = values[k] > values[i] || std::isnan(values[i]) ? k : i;
  if (i == 0 || i + 1 == x.size()) return {x[i], values[i]};
  const double before = (values[i] - values[i - 1]) / (x[i] - x[i - 1]);
  const double after = (values[i + 1] - values[i]) / (x[i + 1] - x[i]);
  const double bend = (after - before) / (x[i + 1] - x[i - 1]);
  if (!(bend < 0.0 && std::isfinite(bend))) return {x[i], values[i]};
  const double step = -(before + bend * (x[i] - x[i - 1])) / (2.0 * bend);
  return {x[i] + step, values[i] - bend * step * step};
}

/// Where one parameter of a pair is sought, and its share of the log-Jacobian at the points of the scan.
struct ScanAxis {
  Interval range;
  Eigen::VectorXd points;
  Eigen::VectorXd log_jacobians;
};

/// A small problem is scanned exactly, and from end to end. A large one is scanned where the series holds, which needs
/// neither factorisations nor eigenvalues, and a climb may then leave that part.
inline ScanAxis scan_axis(const ConcentratedLikelihood& likelihood, const SearchOptions& options, Index parameter) {
  using namespace joint_tuning;
  const AnyJacobian& jacobian = *likelihood.parameter(parameter).jacobian;
  const Interval asked = asked_range(likelihood, options, parameter);
  const double limit = series_trusted * jacobian.region().radius();
  const Interval trusted{std::max(asked.lower, -limit), std::min(asked.upper, limit)};
  const bool rough = likelihood.effective_n() > exact_scan_limit && trusted.width() > 0.0;
  const Eigen::VectorXd points =
      rough ? evenly_spaced(trusted, scan_points) : end_to_end_scan(likelihood, options, parameter, scan_points);
  return {rough ? asked : search_range(likelihood, options, parameter), points, view(points).map([&](double x) {
            const double log_det = rough ? jacobian.series()(x).value : jacobian.log_det(x, likelihood.counter());
            return likelihood.jacobian_power(parameter) * log_det;
          })};
}

inline Eigen::VectorXd pair_of(double rho, double lambda) {
  Eigen::VectorXd theta = Eigen::VectorXd::Constant(2, rho);
  theta[1] = lambda;
  return theta;
}

}  // namespace areal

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

/// The local maximum uphill from `start` within the box. Its value is minus infinity if the start is not feasible.
[[nodiscard]] inline ArealMaximum joint_climb(const ConcentratedLikelihood& likelihood, VectorView start,
                                              const Box& box, const SearchOptions& options) {
  // The descent minimises minus the likelihood in theta / units. The units are powers of two, so scaling moves no
  // bound.
  using namespace joint_tuning;
  Eigen::VectorXd units(start.size());
  for (Index j = 0; j < units.size(); ++j)
    units[j] = std::exp2(std::round(std::log2(likelihood.parameter(j).region.radius())));
  int steps = 0;
  const auto loss = [&](const Eigen::VectorXd& x) -> LocalModel {
    const Eigen::VectorXd theta = view(units).times(x);
    LocalModel model = likelihood.derivatives(theta, ++steps > scoring_steps ? Curvature::Exact : Curvature::IfCheap);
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

/// Climbs from theta = 0, by scoring steps and then, if they are slow, by Newton's method.
[[nodiscard]] inline ArealMaximum climb_from_zero(const ConcentratedLikelihood& likelihood,
                                                  const SearchRequest& request) {
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(likelihood.structure().parameter_count());
  ArealMaximum best = joint_climb(likelihood, zero, asked_box(likelihood, request.options), request.options);
  if (!(best.log_likelihood > -infinity)) refuse_interval(likelihood, request.options);
  return best;
}

/// Scans rho and one lambda, each of which has a Jacobian of its own, and climbs from every peak that could be highest.
[[nodiscard]] inline ArealMaximum pair_search(const ConcentratedLikelihood& likelihood, const SearchRequest& request) {
  using namespace joint_tuning;
  using areal::pair_of;
  const areal::ScanAxis rho = areal::scan_axis(likelihood, request.options, 0);
  const areal::ScanAxis lambda = areal::scan_axis(likelihood, request.options, 1);
  const Index last = lambda.points.size() - 1;
  Eigen::VectorXd ridge(last + 1);  // It holds the best rho for each lambda.
  Eigen::VectorXd heights(last + 1);
  for (Index i = 0; i <= last; ++i) {
    const WhitenedRegression regression = likelihood.regression(pair_of(0.0, lambda.points[i]));
    Eigen::VectorXd values =
        view(rho.points).map([&](double x) { return likelihood.gaussian_part(regression.sse(x)); });
    view(values) += rho.log_jacobians;
    const Summit top = areal::highest_point(rho.points, values);
    ridge[i] = top.x;
    heights[i] = top.value + lambda.log_jacobians[i];
  }

  const Box box{pair_of(rho.range.lower, lambda.range.lower), pair_of(rho.range.upper, lambda.range.upper)};
  const double hopeless =
      view(heights).largest() - hopeless_deficit - hopeless_deficit_per_row * likelihood.effective_n();
  ArealMaximum best;
  int evaluations = 0;
  for (const Index i : local_maxima(heights)) {
    if (heights[i] < hopeless && i > 0 && i < last) continue;
    ArealMaximum found = joint_climb(likelihood, pair_of(ridge[i], lambda.points[i]), box, request.options);
    evaluations += found.summary.evaluations;
    if (found.log_likelihood > best.log_likelihood) best = std::move(found);
  }
  if (!(best.log_likelihood > -infinity)) refuse_interval(likelihood, request.options);
  best.summary.evaluations = evaluations;
  return best;
}

}  // namespace spatialfit::detail
