// The searches in several parameters.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/search.hpp>
#include <spatialfit/jacobian/detail/engine.hpp>

namespace spatialfit::detail {
namespace areal {

struct ScanPeak {
  double argument = 0.0;
  double value = 0.0;
};

/// The highest of the values, refined by the parabola through it and its neighbours.
inline ScanPeak highest_point(VectorRef x, VectorRef values) {
  Index i = 0;
  values.maxCoeff<Eigen::PropagateNumbers>(&i);
  if (i == 0 || i + 1 == x.size()) return {x[i], values[i]};
  const double before = (values[i] - values[i - 1]) / (x[i] - x[i - 1]);
  const double after = (values[i + 1] - values[i]) / (x[i + 1] - x[i]);
  const double bend = (after - before) / (x[i + 1] - x[i - 1]);
  if (!(bend < 0.0 && std::isfinite(bend))) return {x[i], values[i]};
  const double step = -(before + bend * (x[i] - x[i - 1])) / (2.0 * bend);
  return {x[i] + step, values[i] - bend * step * step};
}

/// tr K_i K_j, which is minus the Hessian of log|F|, from forward differences of the `traces` at theta. Nothing if a
/// step meets a singular F.
inline std::optional<Eigen::MatrixXd> trace_products(const ArealProblem& problem, VectorRef theta, VectorRef traces) {
  const Index count = theta.size();
  Eigen::MatrixXd products(count, count);
  for (Index j = 0; j < count; ++j) {
    const Eigen::VectorXd step = 1e-7 * problem.unit(j) * Eigen::VectorXd::Unit(count, j);
    const std::optional<FilterSlope> beside = problem.structure.errors().slope(theta + step);
    if (!beside) return std::nullopt;
    products.col(j) = (beside->traces - traces) / step[j];
  }
  return 0.5 * (products + products.transpose());
}

}  // namespace areal

SPATIALFIT_INLINE Box ArealSearch::asked_box() const {
  const Index count = problem_.structure.parameter_count();
  Box box{Eigen::VectorXd(count), Eigen::VectorXd(count)};
  for (Index j = 0; j < count; ++j) {
    box.lower[j] = asked_range(j).lower;
    box.upper[j] = asked_range(j).upper;
  }
  return box;
}

/// Minus the log-likelihood. With several matrices the `exact` curvature of log|F| costs a factorisation for each.
/// Otherwise that of the sum of squares stands in for it: their expectations, tr K_i K_j and tr K_i'K_j, are alike
/// unless the matrices are far from symmetric.
SPATIALFIT_INLINE LocalModel ArealSearch::negative_model(VectorRef theta, bool exact) const {
  const auto n = static_cast<double>(problem_.sample->rows());
  for (Index j = 0; j < std::ssize(problem_.jacobians); ++j) {
    if (!problem_.jacobians[j].region().contains(theta[j])) return {};
  }
  const LocalModel sse = columns_.sse_model(theta);
  const Eigen::MatrixXd bend = n / 2 / sse.value * sse.curvature;
  LocalModel model{-problem_.gaussian_part(sse.value), n / 2 / sse.value * sse.gradient, bend};
  model.curvature -= 2 / n * model.gradient.lazyProduct(model.gradient.transpose());
  for (Index j = 0; j < std::ssize(problem_.jacobians); ++j) {
    const AnyJacobian& jacobian = problem_.jacobians[j];
    const Jet curve = precompute_ == Precompute::Tables ? jacobian.tabulated_curve(theta[j]) : jacobian.curve(theta[j]);
    model.value -= curve.value;
    model.gradient[j] -= curve.slope;
    model.curvature(j, j) -= curve.curvature;
  }
  if (!problem_.jacobians.empty()) return model;

  const FilterSum& filter = problem_.structure.errors();
  const std::optional<FilterSlope> slope = filter.is_feasible(theta) ? filter.slope(theta) : std::nullopt;
  if (!slope) return {};
  const auto products = exact ? areal::trace_products(problem_, theta, slope->traces) : std::nullopt;
  return {model.value - slope->log_det, model.gradient + slope->traces, model.curvature + products.value_or(bend)};
}

SPATIALFIT_INLINE ArealMaximum ArealSearch::climb(VectorRef start, const Box& box, const SearchOptions& options) const {
  // Powers of two, so that scaling moves no bound.
  const Eigen::VectorXd units = Eigen::VectorXd::NullaryExpr(
      start.size(), [this](Index j) { return std::exp2(std::round(std::log2(problem_.unit(j)))); });
  int scoring_steps = 12;  // enough where scoring works well; Newton's method then takes over
  int differences = 0;
  const auto scaled_model = [&](const Eigen::VectorXd& x) -> LocalModel {
    const Eigen::VectorXd theta = units.cwiseProduct(x);
    const bool exact = problem_.jacobians.empty() && --scoring_steps < 0;
    const LocalModel model = negative_model(theta, exact);
    if (!(model.value < infinity)) return {};
    if (exact) differences += static_cast<int>(theta.size());
    if (options.callback) options.callback({{theta.data(), static_cast<std::size_t>(theta.size())}, -model.value});
    return {model.value, units.cwiseProduct(model.gradient), units.asDiagonal() * model.curvature * units.asDiagonal()};
  };
  const Box room{box.lower.cwiseQuotient(units), box.upper.cwiseQuotient(units)};
  const auto n = static_cast<double>(problem_.sample->rows());
  constexpr double rounding = 1e-13;  // of the log-likelihood, for each row
  const DescentOptions limits{n * std::max(square(options.tolerance), rounding), 1.0, options.max_evaluations};
  const Descent end = descend(scaled_model, start.cwiseQuotient(units), room, limits);
  ArealMaximum best{end.x, -end.model.value, {end.termination, end.evaluations, end.evaluations + differences}};
  if (end.termination == Termination::Converged) {
    const QuadraticStep last = quadratic_step(end.model, end.x, room, 1e-5);  // too small for values to confirm
    best.theta += last.step;
    best.log_likelihood += last.gain;
  }
  best.theta = units.cwiseProduct(best.theta).cwiseMax(box.lower).cwiseMin(box.upper);

  for (Index j = 0; j < start.size(); ++j) {
    const double x = best.theta[j];
    const bool at_edge = !problem_.jacobians.empty() && !problem_.jacobians[j].region().contains(x * (1.0 + 1e-5));
    if (x == box.lower[j] || x == box.upper[j] || at_edge) best.summary.on_bound.push_back(problem_.names[j]);
  }
  best.summary.at_boundary = !best.summary.on_bound.empty();
  return best;
}

/// Where a parameter of SAC is sought, and its log-determinant at the points of the scan.
struct ArealSearch::Axis {
  Interval range;
  Eigen::VectorXd points;
  Eigen::VectorXd log_dets;
  int factorisations = 0;
};

/// A small problem is scanned exactly, and from end to end. A large one is scanned where the stand-in holds, which
/// needs neither factorisations nor eigenvalues; a climb may then leave that part.
SPATIALFIT_INLINE ArealSearch::Axis ArealSearch::axis(Index parameter) const {
  constexpr Index points = 61;
  constexpr Index exact_scan_limit = 1000;
  const AnyJacobian& jacobian = problem_.jacobians[parameter];
  const Interval asked = asked_range(parameter);
  const double reach = 0.95 * problem_.unit(parameter);
  const Interval trusted{std::max(asked.lower, -reach), std::min(asked.upper, reach)};
  if (problem_.sample->rows() > exact_scan_limit && trusted.width() > 0.0) {
    const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(points, trusted.lower, trusted.upper);
    return {asked, x, x.unaryExpr([&](double at) { return jacobian.stand_in(at).value; })};
  }
  const Eigen::VectorXd x = scan_points(parameter, range(parameter), points);
  return {range(parameter), x, x.unaryExpr([&](double at) { return jacobian.log_det(at); }),
          jacobian.engine().factorises() ? static_cast<int>(x.size()) : 0};
}

SPATIALFIT_INLINE ArealMaximum ArealSearch::lag_and_error(const SearchOptions& options) const {
  const Axis rho = axis(0);
  const Axis lambda = axis(1);
  const Index last = lambda.points.size() - 1;
  Eigen::VectorXd ridge(last + 1);  // the best rho for each lambda
  Eigen::VectorXd heights(last + 1);
  for (Index i = 0; i <= last; ++i) {
    const WhitenedRegression regression = columns_.at(Eigen::Vector2d{0.0, lambda.points[i]});
    const auto smooth = [&](double x) { return problem_.gaussian_part(regression.sse(x)); };
    const areal::ScanPeak top = areal::highest_point(rho.points, rho.points.unaryExpr(smooth) + rho.log_dets);
    ridge[i] = top.argument;
    heights[i] = top.value + lambda.log_dets[i];
  }

  const Box box{Eigen::Vector2d{rho.range.lower, lambda.range.lower},
                Eigen::Vector2d{rho.range.upper, lambda.range.upper}};
  const double hopeless = heights.maxCoeff() - 10.0 - 0.02 * static_cast<double>(problem_.sample->rows());
  ArealMaximum best;
  int evaluations = 0;
  for (Index i = 0; i <= last; ++i) {
    const bool peak = heights[i] >= heights[std::max<Index>(i - 1, 0)] && heights[i] >= heights[std::min(i + 1, last)];
    if (!peak || (heights[i] < hopeless && i > 0 && i < last)) continue;
    ArealMaximum found = climb(Eigen::Vector2d{ridge[i], lambda.points[i]}, box, options);
    evaluations += found.summary.evaluations;
    if (found.log_likelihood > best.log_likelihood) best = std::move(found);
  }
  best.summary.evaluations = evaluations;
  best.summary.factorisations = rho.factorisations + lambda.factorisations;
  for (const AnyJacobian& jacobian : problem_.jacobians) {
    if (precompute_ == Precompute::Tables || !jacobian.engine().factorises()) continue;
    best.summary.factorisations += evaluations * JacobianEngine::stencil_size;
  }
  return best;
}

}  // namespace spatialfit::detail
