#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <spatialfit/optimize/brent.hpp>

namespace spatialfit {
namespace detail::brent {

struct Point {
  double x;
  double value;
};

/// The three best points so far, and the bracket around the best.
struct State {
  Interval bracket;
  Point best;
  Point second;
  Point third;

  /// Returns the step from the best point to the vertex of the parabola through all three, which may not be finite.
  [[nodiscard]] double parabolic_step() const {
    const double r = (best.x - second.x) * (best.value - third.value);
    const double q = (best.x - third.x) * (best.value - second.value);
    return ((best.x - second.x) * r - (best.x - third.x) * q) / (2 * (q - r));
  }

  /// Returns the step from the best point to the farther end of the bracket.
  [[nodiscard]] double longer_side() const {
    return bracket.upper - best.x > best.x - bracket.lower ? bracket.upper - best.x : bracket.lower - best.x;
  }

  void add(Point point) {
    if (point.value > best.value || best.value == -infinity) {
      (point.x < best.x ? bracket.upper : bracket.lower) = best.x;
      third = std::exchange(second, std::exchange(best, point));
      return;
    }
    (point.x < best.x ? bracket.lower : bracket.upper) = point.x;
    if (point.value >= second.value || second.x == best.x) {
      third = std::exchange(second, point);
    } else if (point.value >= third.value || third.x == best.x || third.x == second.x) {
      third = point;
    }
  }
};

}  // namespace detail::brent

SPATIALFIT_INLINE ScalarOptimum Brent::maximize(const ScalarFunction& f, Interval interval,
                                                const SearchOptions& options) const {
  using detail::brent::Point;
  detail::check_search_options("Brent::maximize", options);
  detail::check_non_negative("Brent::maximize", "the width of the interval", interval.width());
  constexpr double golden = 2 - std::numbers::phi;

  SearchSummary summary{.termination = Termination::Converged};
  const auto evaluate = [&](double x) -> Point {
    const double value = f(x);
    ++summary.evaluations;
    if (options.callback) options.callback({.parameters = {&x, 1}, .value = value});
    return {x, std::isnan(value) ? -detail::infinity : value};
  };

  const bool has_start = options.start && interval.strictly_contains(*options.start);
  const Point first = evaluate(has_start ? *options.start : interval.lower + golden * interval.width());
  detail::brent::State state{interval, first, first, first};
  for (double step = 0.0, earlier_step = 0.0;;) {
    const double least = options.tolerance / 2 + 2 * detail::epsilon * std::abs(state.best.x);
    const double side = state.longer_side();
    if (std::abs(side) <= 2 * least) break;
    if (summary.evaluations >= options.max_evaluations) {
      summary.termination = Termination::EvaluationLimit;
      break;
    }
    // A parabolic step must stay inside and be under half the one before last, which guarantees convergence.
    const double vertex = state.parabolic_step();
    if (std::abs(earlier_step) > least && std::abs(vertex) < std::abs(earlier_step) / 2 &&
        state.bracket.strictly_contains(state.best.x + vertex)) {
      const Interval clear{state.bracket.lower + 2 * least, state.bracket.upper - 2 * least};
      earlier_step = std::exchange(step, clear.contains(state.best.x + vertex) ? vertex : std::copysign(least, side));
    } else {
      earlier_step = side;
      step = golden * side;
    }
    state.add(evaluate(state.best.x + std::copysign(std::max(std::abs(step), least), step)));
  }

  // If the bracket has closed without leaving an end of the interval, the maximum lies on that end.
  const bool at_lower = state.bracket.lower == interval.lower;
  if (summary.converged() && (at_lower || state.bracket.upper == interval.upper)) {
    summary.at_boundary = true;
    const Point end = evaluate(at_lower ? interval.lower : interval.upper);
    if (end.value >= state.best.value) state.best = end;
  }
  if (state.best.value == -detail::infinity) summary.termination = Termination::NoProgress;
  return {.argument = state.best.x, .value = state.best.value, .summary = summary};
}

// The method of Chandrupatla (1997) interpolates the inverse by a parabola where the last three points make that safe,
// and otherwise bisects. The newest point is a, and b is the other end of the bracket.
SPATIALFIT_INLINE double detail::find_root(FunctionRef<double(double)> f, Interval bracket, double f_lower,
                                           double f_upper, double tolerance) {
  brent::Point a{bracket.lower, f_lower};
  brent::Point b{bracket.upper, f_upper};
  for (double t = 0.5;;) {
    const brent::Point closest = std::abs(a.value) < std::abs(b.value) ? a : b;
    const double margin = (tolerance / 2 + 2 * epsilon * std::abs(closest.x)) / std::abs(b.x - a.x);
    if (closest.value == 0.0 || !(margin < 0.5)) return closest.x;
    const double x = a.x + std::clamp(t, margin, 1 - margin) * (b.x - a.x);
    const brent::Point point{x, f(x)};
    const brent::Point c = (point.value < 0) == (a.value < 0) ? a : std::exchange(b, a);
    a = point;
    const double xi = (a.x - b.x) / (c.x - b.x);
    const double phi = (a.value - b.value) / (c.value - b.value);
    t = square(phi) < xi && square(1 - phi) < 1 - xi
            ? a.value / (b.value - a.value) * c.value / (b.value - c.value) +
                  (c.x - a.x) / (b.x - a.x) * a.value / (c.value - a.value) * b.value / (c.value - b.value)
            : 0.5;
  }
}

}  // namespace spatialfit
