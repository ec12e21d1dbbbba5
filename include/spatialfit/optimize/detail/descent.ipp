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

inline bool usable(const LocalModel& model) {
  return std::isfinite(model.value) && model.gradient.allFinite() && model.curvature.allFinite();
}

/// The curvature with just enough added to its diagonal to make it positive definite.
inline Eigen::MatrixXd make_definite(const Eigen::MatrixXd& curvature) {
  const Eigen::VectorXd row_sizes = curvature.cwiseAbs().rowwise().sum();
  const Eigen::VectorXd scales = curvature.diagonal().cwiseAbs().cwiseMax(1e-10 * row_sizes).cwiseMax(1e-30);
  for (double shift = 1e-11;; shift *= 10.0) {
    Eigen::MatrixXd shifted = curvature;
    shifted.diagonal() += shift * scales;
    Eigen::MatrixXd factor = shifted;
    if (cholesky_in_place(factor) < factor.rows()) continue;
    shifted.diagonal() += shift * scales;
    return shifted;
  }
}

/// -H^-1 g in the free variables, and 0 in the others.
inline Eigen::VectorXd newton_direction(Eigen::MatrixXd h, Eigen::VectorXd g, const std::vector<bool>& held) {
  for (Index i = 0; i < g.size(); ++i) {
    if (!held[i]) continue;
    h.row(i).setZero();
    h.col(i).setZero();
    h(i, i) = 1.0;
    g[i] = 0.0;
  }
  if (cholesky_in_place(h) < h.rows()) return Eigen::VectorXd::Zero(g.size());
  cholesky_solve(h, g);
  return -g;
}

/// Minimises g'd + d'Hd / 2 over a box that holds 0, by the primal active-set method.
inline Eigen::VectorXd solve_box(const Eigen::MatrixXd& h, const Eigen::VectorXd& g, const Box& box) {
  const Index size = g.size();
  Eigen::VectorXd d = Eigen::VectorXd::Zero(size);
  std::vector<bool> held(size, false);
  for (Index round = 0; round < 10 * size; ++round) {
    const Eigen::VectorXd direction = newton_direction(h, g + h * d, held);
    const auto end = [&](Index i) { return direction[i] < 0.0 ? box.lower[i] : box.upper[i]; };
    double length = 1.0;
    std::optional<Index> blocking;
    for (Index i = 0; i < size; ++i) {
      if (direction[i] == 0.0 || (end(i) - d[i]) / direction[i] >= length) continue;
      length = (end(i) - d[i]) / direction[i];
      blocking = i;
    }
    d += length * direction;
    if (blocking) {
      d[*blocking] = end(*blocking);
      held[*blocking] = true;
      continue;
    }
    const Eigen::VectorXd slope = g + h * d;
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

/// BFGS updates, damped (Powell) so that none cuts the curvature along its step by more than four fifths.
inline Eigen::MatrixXd corrected(Eigen::MatrixXd h, const std::vector<Secant>& secants) {
  for (const Secant& secant : secants) {
    const Eigen::VectorXd expected = h * secant.step;
    const double modelled = secant.step.dot(expected);
    const double seen = secant.step.dot(secant.change);
    if (!(modelled > 0.0)) continue;
    const double trust = seen >= 0.2 * modelled ? 1.0 : 0.8 * modelled / (modelled - seen);
    const Eigen::VectorXd change = trust * secant.change + (1.0 - trust) * expected;
    h += change.lazyProduct(change.transpose()) / secant.step.dot(change) -
         expected.lazyProduct(expected.transpose()) / modelled;
  }
  return h;
}

/// x + length step, landing exactly on any bound that the whole step reaches.
inline Eigen::VectorXd advance(const Eigen::VectorXd& x, const Eigen::VectorXd& step, double length, const Box& box) {
  Eigen::VectorXd next = (x + length * step).cwiseMax(box.lower).cwiseMin(box.upper);
  for (Index i = 0; i < x.size() && length == 1.0; ++i) {
    if (step[i] == box.lower[i] - x[i]) next[i] = box.lower[i];
    if (step[i] == box.upper[i] - x[i]) next[i] = box.upper[i];
  }
  return next;
}

/// Moves `at` along the step, shortened until the value falls. Returns the share taken, which is 0 if none would do.
inline double search_line(const SmoothFunction& f, const Eigen::VectorXd& step, const Box& box,
                          const DescentOptions& options, Descent& at) {
  const double slope = at.model.gradient.dot(step);
  double length = 1.0;
  for (int trial = 0; trial < 12 && at.evaluations < options.max_evaluations; ++trial) {
    Eigen::VectorXd x = advance(at.x, step, length, box);
    LocalModel model = f(x);
    ++at.evaluations;
    const bool defined = usable(model);
    if (defined && model.value < at.model.value + 1e-4 * length * slope) {
      at.x = std::move(x);
      at.model = std::move(model);
      return length;
    }
    if (-length * slope < options.tolerance) break;
    const bool hit_bound =
        ((x.array() == box.lower.array() || x.array() == box.upper.array()) && step.array() != 0.0).any();
    const double rise = defined ? model.value - at.model.value - length * slope : -2.0 * length * slope;
    // A bound may be a singularity, with the optimum just short of it.
    length *= hit_bound ? 0.8 : std::clamp(-0.5 * length * slope / rise, 0.1, 0.5);
  }
  return 0.0;
}

}  // namespace descent

SPATIALFIT_INLINE QuadraticStep quadratic_step(const LocalModel& model, VectorRef x, const Box& box, double max_step) {
  if (x.size() == 0 || !descent::usable(model)) return {Eigen::VectorXd::Zero(x.size()), 0.0};
  const Eigen::MatrixXd h = descent::make_definite(model.curvature);
  const Box room{(box.lower - x).cwiseMax(-max_step), (box.upper - x).cwiseMin(max_step)};
  Eigen::VectorXd step = descent::solve_box(h, model.gradient, room);
  const double gain = -step.dot(model.gradient + 0.5 * (h * step));
  return {std::move(step), gain};
}

SPATIALFIT_INLINE Descent descend(const SmoothFunction& f, VectorRef start, const Box& box,
                                  const DescentOptions& options) {
  Descent at{.x = start.cwiseMax(box.lower).cwiseMin(box.upper), .evaluations = 1};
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
      // Secants across a kink overstate the curvature, so the caller's own must roughly agree.
      if (quadratic_step(at.model, from, box, radius).gain < 30.0 * options.tolerance) break;
      secants.clear();
      continue;
    }
    if (at.evaluations >= options.max_evaluations || (options.interrupt && options.interrupt(from))) {
      return {at.x, at.model, Termination::EvaluationLimit, at.evaluations};
    }

    const QuadraticStep next = quadratic_step(model, from, box, radius);
    const double length = descent::search_line(f, next.step, box, options, at);
    const double moved = length * next.step.lpNorm<Eigen::Infinity>();
    const double fall = model.value - at.model.value;
    if (fall < 0.1 * options.tolerance && at.evaluations < options.max_evaluations) {
      if (next.gain < 100.0 * options.tolerance && stalled) break;  // what is left is lost in rounding
      if (stalled) return at;
      stalled = true;
      secants.clear();
      radius = 0.1 * next.step.lpNorm<Eigen::Infinity>();
      continue;
    }
    stalled = false;
    radius = std::min(options.max_step, length == 1.0 ? std::max(radius, 2.0 * moved) : std::max(moved, 0.1 * radius));
    if (std::ssize(secants) == from.size()) secants.erase(secants.begin());
    // Far from the optimum the curvature changes within a step, and the fresh one is the better guide.
    if (fall > 0.5 || length < 1.0) secants.clear();
    if (fall <= 0.5) secants.push_back({at.x - from, at.model.gradient - model.gradient});
  }
  at.termination = Termination::Converged;
  return at;
}

}  // namespace spatialfit::detail
