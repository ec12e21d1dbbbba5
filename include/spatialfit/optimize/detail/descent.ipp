#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

namespace descent {

/// The first shift of the diagonal is this share of it, which is just above the rounding error of a curvature.
inline constexpr double first_shift = 1e-11;
/// A diagonal entry counts as at least this share of its row, and as at least `least_scale`, so that a zero is shifted.
inline constexpr double least_diagonal_share = 1e-10;
inline constexpr double least_scale = 1e-30;
/// The active-set method ends in theory. This many rounds for each variable end it under rounding too.
inline constexpr Index rounds_per_variable = 10;
/// Powell's damping lets a secant cut the curvature along its step to no less than this share.
inline constexpr double least_curvature_share = 0.2;
/// Armijo's condition accepts a step that achieves this share of the fall that the gradient predicts.
inline constexpr double sufficient_fall = 1e-4;
/// A line search has this many trials. Each shortens the step by a factor in `backtrack`, which keeps a poor parabola
/// from stalling the search or from repeating the trial.
inline constexpr int max_trials = 12;
inline constexpr Interval backtrack{0.1, 0.5};
/// A bound may be a singularity with the optimum just short of it, so a step that failed on a bound shrinks gently.
inline constexpr double backtrack_from_bound = 0.8;
/// Secants across a kink overstate the curvature and so fake convergence. The caller's own curvature must therefore
/// promise less than this many tolerances too.
inline constexpr double confirming_gain = 30.0;
/// A step that lowers the value by less than this many tolerances has stalled.
inline constexpr double stalled_fall = 0.1;
/// After two stalled steps, a promise of less than this many tolerances is put down to rounding.
inline constexpr double rounding_gain = 100.0;
/// The radius of the steps shrinks by at most this factor at once.
inline constexpr double radius_shrink = 0.1;
/// A greater fall shows that the optimum is far. The curvature then changes within a step, and secants mislead.
inline constexpr double distant_fall = 0.5;

inline bool usable(const LocalModel& model) {
  return std::isfinite(model.value) && view(model.gradient).all_finite() && view(model.curvature).all_finite();
}

inline Eigen::VectorXd clamped(Eigen::VectorXd x, const Box& box) {
  for (Index i = 0; i < x.size(); ++i) x[i] = std::min(std::max(x[i], box.lower[i]), box.upper[i]);
  return x;
}

/// Returns the curvature with just enough added to its diagonal to make it positive definite.
inline Eigen::MatrixXd make_definite(const Eigen::MatrixXd& curvature) {
  Eigen::VectorXd scales(curvature.rows());
  for (Index i = 0; i < scales.size(); ++i) {
    double row_size = 0.0;
    for (Index j = 0; j < scales.size(); ++j) row_size += std::abs(curvature(i, j));
    scales[i] = std::max({std::abs(curvature(i, i)), least_diagonal_share * row_size, least_scale});
  }
  for (double shift = first_shift;; shift *= 10.0) {
    Eigen::MatrixXd shifted = curvature;
    view(shifted).diagonal().add(shift, scales);
    Eigen::MatrixXd factor = shifted;
    if (cholesky_in_place(factor) < factor.rows()) continue;
    view(shifted).diagonal().add(shift, scales);
    return shifted;
  }
}

/// Returns -H^-1 g in the free variables, and 0 in the others.
inline Eigen::VectorXd newton_direction(Eigen::MatrixXd h, Eigen::VectorXd g, const std::vector<bool>& held) {
  for (Index i = 0; i < g.size(); ++i) {
    if (!held[i]) continue;
    view(h).row(i).fill(0.0);
    view(h).col(i).fill(0.0);
    h(i, i) = 1.0;
    g[i] = 0.0;
  }
  if (cholesky_in_place(h) < h.rows()) return Eigen::VectorXd::Zero(g.size());
  cholesky_solve(h, g);
  return -view(g);
}

/// Minimises g'd + d'Hd / 2 over a box that holds 0, by the primal active-set method.
inline Eigen::VectorXd solve_box(const Eigen::MatrixXd& h, const Eigen::VectorXd& g, const Box& box) {
  const Index size = g.size();
  Eigen::VectorXd d = Eigen::VectorXd::Zero(size);
  std::vector<bool> held(size, false);
  for (Index round = 0; round < rounds_per_variable * size; ++round) {
    const Eigen::VectorXd direction = newton_direction(h, g + multiply_vector(h, d), held);
    const auto end = [&](Index i) { return direction[i] < 0.0 ? box.lower[i] : box.upper[i]; };
    double length = 1.0;
    std::optional<Index> blocking;
    for (Index i = 0; i < size; ++i) {
      if (direction[i] == 0.0 || (end(i) - d[i]) / direction[i] >= length) continue;
      length = (end(i) - d[i]) / direction[i];
      blocking = i;
    }
    view(d).add(length, direction);
    if (blocking) {
      d[*blocking] = end(*blocking);
      held[*blocking] = true;
      continue;
    }
    const Eigen::VectorXd slope = g + multiply_vector(h, d);
    const auto pulls_inward = [&](Index i) { return slope[i] < 0.0 ? d[i] < box.upper[i] : d[i] > box.lower[i]; };
    Index released = 0;
    while (released < size && !(held[released] && slope[released] != 0.0 && pulls_inward(released))) ++released;
    if (released == size) break;
    held[released] = false;
  }
  return d;
}

/// A step, and the change of the gradient over it.
struct Secant {
  Eigen::VectorXd step;
  Eigen::VectorXd change;
};

/// Applies a damped BFGS update for each secant.
inline Eigen::MatrixXd corrected(Eigen::MatrixXd h, const std::vector<Secant>& secants) {
  for (const Secant& secant : secants) {
    const VectorView step = secant.step;
    const Eigen::VectorXd expected = multiply_vector(h, step);
    const double modelled = step.dot(expected);
    const double seen = step.dot(secant.change);
    if (!(modelled > 0.0)) continue;
    const double trust =
        seen >= least_curvature_share * modelled ? 1.0 : (1.0 - least_curvature_share) * modelled / (modelled - seen);
    const Eigen::VectorXd change = view(trust * view(secant.change)).plus(1.0 - trust, expected);
    const double damped = step.dot(change);
    for (Index j = 0; j < h.cols(); ++j) {
      for (Index i = 0; i < h.rows(); ++i)
        h(i, j) += change[i] * change[j] / damped - expected[i] * expected[j] / modelled;
    }
  }
  return h;
}

/// Returns x + length step, which lands exactly on any bound that the whole step reaches.
inline Eigen::VectorXd advance(const Eigen::VectorXd& x, const Eigen::VectorXd& step, double length, const Box& box) {
  Eigen::VectorXd next = clamped(view(x).plus(length, step), box);
  for (Index i = 0; i < x.size() && length == 1.0; ++i) {
    if (step[i] == box.lower[i] - x[i]) next[i] = box.lower[i];
    if (step[i] == box.upper[i] - x[i]) next[i] = box.upper[i];
  }
  return next;
}

/// Moves `at` along the step, shortened until the value falls. Returns the share taken, which is 0 if none would do.
inline double search_line(FunctionRef<LocalModel(const Eigen::VectorXd&)> f, const Eigen::VectorXd& step,
                          const Box& box, const DescentOptions& options, Descent& at) {
  const double slope = view(at.model.gradient).dot(step);
  double length = 1.0;
  for (int trial = 0; trial < max_trials && at.evaluations < options.max_evaluations; ++trial) {
    Eigen::VectorXd x = advance(at.x, step, length, box);
    LocalModel model = f(x);
    ++at.evaluations;
    const bool defined = usable(model);
    if (defined && model.value < at.model.value + sufficient_fall * length * slope) {
      at.x = std::move(x);
      at.model = std::move(model);
      return length;
    }
    if (-length * slope < options.tolerance) break;
    bool hit_bound = false;
    for (Index i = 0; i < x.size(); ++i) hit_bound |= step[i] != 0.0 && (x[i] == box.lower[i] || x[i] == box.upper[i]);
    const double rise = defined ? model.value - at.model.value - length * slope : -2.0 * length * slope;
    const double vertex = -0.5 * length * slope / rise;
    length *= hit_bound ? backtrack_from_bound : std::clamp(vertex, backtrack.lower, backtrack.upper);
  }
  return 0.0;
}

}  // namespace descent

SPATIALFIT_INLINE QuadraticStep quadratic_step(const LocalModel& model, VectorView x, const Box& box, double max_step) {
  if (x.size() == 0 || !descent::usable(model)) return {Eigen::VectorXd::Zero(x.size()), 0.0};
  const Eigen::MatrixXd h = descent::make_definite(model.curvature);
  Box room{box.lower - x, box.upper - x};
  for (Index i = 0; i < x.size(); ++i) {
    room.lower[i] = std::max(room.lower[i], -max_step);
    room.upper[i] = std::min(room.upper[i], max_step);
  }
  Eigen::VectorXd step = descent::solve_box(h, model.gradient, room);
  const double gain = -view(step).dot(view(model.gradient).plus(0.5, multiply_vector(h, step)));
  return {std::move(step), gain};
}

SPATIALFIT_INLINE Descent descend(FunctionRef<LocalModel(const Eigen::VectorXd&)> f, VectorView start, const Box& box,
                                  const DescentOptions& options) {
  Descent at{.x = descent::clamped(start.copy(), box), .evaluations = 1};
  at.model = f(at.x);
  if (!descent::usable(at.model)) return {.x = at.x, .evaluations = 1};

  std::vector<descent::Secant> secants;
  double radius = options.max_step;
  bool stalled = false;
  for (;;) {
    const Eigen::VectorXd from = at.x;
    const LocalModel model{at.model.value, at.model.gradient, descent::corrected(at.model.curvature, secants)};
    const double promise = quadratic_step(model, from, box, options.max_step).gain;
    if (promise < options.tolerance) {
      if (quadratic_step(at.model, from, box, radius).gain < descent::confirming_gain * options.tolerance) break;
      secants.clear();
      continue;
    }
    if (at.evaluations >= options.max_evaluations || (options.interrupt && options.interrupt(from))) {
      return {at.x, at.model, Termination::EvaluationLimit, at.evaluations};
    }

    const QuadraticStep next = quadratic_step(model, from, box, radius);
    const double length = descent::search_line(f, next.step, box, options, at);
    const double step_size = view(next.step).largest_abs();
    const double fall = model.value - at.model.value;
    if (fall < descent::stalled_fall * options.tolerance && at.evaluations < options.max_evaluations) {
      if (next.gain < descent::rounding_gain * options.tolerance && stalled) break;
      if (stalled) return at;
      stalled = true;
      secants.clear();
      radius = descent::radius_shrink * step_size;
      continue;
    }
    stalled = false;
    radius = length == 1.0 ? std::max(radius, 2.0 * step_size)
                           : std::max(length * step_size, descent::radius_shrink * radius);
    radius = std::min(radius, options.max_step);
    if (std::ssize(secants) == from.size()) secants.erase(secants.begin());
    if (fall > descent::distant_fall || length < 1.0) secants.clear();
    if (fall <= descent::distant_fall) secants.push_back({at.x - from, at.model.gradient - model.gradient});
  }
  at.termination = Termination::Converged;
  return at;
}

}  // namespace spatialfit::detail
