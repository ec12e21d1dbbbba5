// The choice of a search, and the searches in one parameter.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/search.hpp>
#include <spatialfit/optimize/brent.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE ArealMaximum ArealSearch::estimate() const {
  return run(problem_.sample->options.search, problem_.sample->options.covariance);
}

SPATIALFIT_INLINE ArealMaximum ArealSearch::maximum() const {
  SearchOptions silent = problem_.sample->options.search;
  silent.callback = nullptr;
  return run(silent, false);
}

SPATIALFIT_INLINE ArealMaximum ArealSearch::run(const SearchOptions& options, bool traces) const {
  const Index count = problem_.structure.parameter_count();
  if (count == 0) return {.log_likelihood = problem_.gaussian_part(columns_.at(Eigen::VectorXd{}).sse(0.0))};
  if (problem_.structure.family() == ErrorFamily::Sma) return moving_average(options);
  if (count == 1) return one_parameter(options, traces);
  ArealMaximum best =
      problem_.structure.lagged() ? lag_and_error(options) : climb(Eigen::VectorXd::Zero(count), asked_box(), options);
  if (!(best.log_likelihood > -infinity)) refuse_interval();
  return best;
}

SPATIALFIT_INLINE void ArealSearch::refuse_interval() const {
  throw InvalidArgument(message(problem_.structure.kind().name, ": search.interval (", asked_range(0).lower, ", ",
                                asked_range(0).upper, ") holds no feasible ", problem_.names.front()));
}

SPATIALFIT_INLINE Interval ArealSearch::asked_range(Index parameter) const {
  const std::optional<Interval>& asked = problem_.sample->options.search.interval;
  return asked && (parameter == 0 || !problem_.structure.lagged()) ? *asked : Interval{-infinity, infinity};
}

SPATIALFIT_INLINE Interval ArealSearch::range(Index parameter) const {
  const Interval asked = asked_range(parameter);
  if (problem_.jacobians.empty()) return asked;
  Interval feasible = problem_.jacobians[parameter].interval();
  if (problem_.structure.family() == ErrorFamily::Sma) feasible = {-feasible.upper, -feasible.lower};
  constexpr double inside = 1.0 - 1e-7;
  return {std::max(asked.lower, inside * feasible.lower), std::min(asked.upper, inside * feasible.upper)};
}

/// The ends of the range, and between them points evenly spaced on a logit scale centred on 0, which crowd towards the
/// ends as the features of the likelihood do. An infinite end is replaced.
SPATIALFIT_INLINE Eigen::VectorXd ArealSearch::scan_points(Index parameter, Interval range, Index count) const {
  if (range.width() < 0.0) refuse_interval();
  const double far = 10.0 * problem_.unit(parameter);
  if (std::isinf(range.lower)) range.lower = std::min(range.upper, 0.0) - far;
  if (std::isinf(range.upper)) range.upper = std::max(range.lower, 0.0) + far;
  const double balance = range.strictly_contains(0.0) ? -range.lower / range.upper : 1.0;
  const Eigen::ArrayXd odds = balance * Eigen::ArrayXd::LinSpaced(count, -6.0, 6.0).exp();
  Eigen::VectorXd points(count + 2);
  points << range.lower, range.lower + range.width() * odds / (1.0 + odds), range.upper;
  return points;
}

SPATIALFIT_INLINE ArealMaximum ArealSearch::one_parameter(const SearchOptions& options, bool traces) const {
  const ArealStructure& structure = problem_.structure;
  const auto search = [&](const auto& sse) {
    const Profile profile{.smooth = [&](double x) { return problem_.gaussian_part(sse(x)); },
                          .power = structure.error_power(),
                          .traces = traces,
                          .tabulated = precompute_ == Precompute::Tables,
                          .optimizer = problem_.optimizer,
                          .where = structure.kind().name,
                          .name = problem_.names.front()};
    ProfileMaximum best = maximize_profile(problem_.jacobians.front(), profile, options);
    return ArealMaximum{Eigen::VectorXd::Constant(1, best.rho), best.value, std::move(best.summary), best.traces};
  };
  if (structure.lagged()) {
    const WhitenedRegression regression = columns_.at(Eigen::VectorXd::Zero(1));
    return search([&](double rho) { return regression.sse_jet(rho); });
  }
  const ErrorForms forms = columns_.forms();
  return search([&](double lambda) { return forms.sse(lambda); });
}

SPATIALFIT_INLINE double ArealSearch::moving_average_at(double lambda) const {
  const std::optional<FilterFactor> f = problem_.jacobians.front().filter().try_factor(-lambda);
  return f ? problem_.gaussian_part(columns_.through(*f).sse(0.0)) - f->log_det() : -infinity;
}

/// Where F turns singular the likelihood may rise without bound, so an end of the feasible interval counts as a peak
/// only if there is no other. An end that the caller chose is a peak like any other.
SPATIALFIT_INLINE ArealMaximum ArealSearch::moving_average(const SearchOptions& options) const {
  ArealMaximum best{.theta = Eigen::VectorXd::Zero(1), .summary = {.termination = Termination::Converged}};
  const ScalarFunction f = [&](double lambda) {
    const double value = moving_average_at(lambda);
    best.summary.factorisations = ++best.summary.evaluations;
    if (options.callback) options.callback({.parameters = {&lambda, 1}, .value = value});
    return std::isnan(value) ? -infinity : value;
  };
  const Eigen::VectorXd points = scan_points(0, range(0), problem_.sample->rows() <= 2000 ? 49 : 13);
  const Index last = points.size() - 1;
  const Eigen::VectorXd values = points.unaryExpr([&](double lambda) { return f(lambda); });
  std::vector<Index> peaks;
  for (Index i = 0; i <= last; ++i) {
    const bool spurious =
        (i == 0 || i == last) && points[i] != asked_range(0).lower && points[i] != asked_range(0).upper;
    if (!spurious && values[i] >= values[std::max<Index>(i - 1, 0)] && values[i] >= values[std::min(i + 1, last)]) {
      peaks.push_back(i);
    }
  }
  if (peaks.empty()) peaks.push_back(values[last / 2 + 1] > values[last / 2] ? last : 0);

  const SearchOptions fine{.tolerance = options.tolerance * std::min(1.0, problem_.unit(0)),
                           .max_evaluations = options.max_evaluations};
  for (const Index i : peaks) {
    const Interval bracket{points[std::max<Index>(i - 1, 0)], points[std::min(i + 1, last)]};
    ScalarOptimum peak = problem_.optimizer ? problem_.optimizer(f, bracket, fine) : Brent{}.maximize(f, bracket, fine);
    if (!(peak.value > best.log_likelihood)) continue;
    best.theta[0] = peak.argument;
    best.log_likelihood = peak.value;
    best.summary.termination = peak.summary.termination;
  }
  best.summary.at_boundary =
      best.theta[0] <= points[0] + 1e-6 * problem_.unit(0) || best.theta[0] >= points[last] - 1e-6 * problem_.unit(0);
  if (best.summary.at_boundary) best.summary.on_bound = problem_.names;
  return best;
}

SPATIALFIT_INLINE double ArealSearch::profile(Eigen::VectorXd theta, Index parameter, double value) const {
  const ArealStructure& structure = problem_.structure;
  theta[parameter] = value;
  if (theta.size() == 1) {
    const AnyJacobian& jacobian = problem_.jacobians.front();
    if (structure.family() == ErrorFamily::Sma) {
      return jacobian.region().contains(-value) ? moving_average_at(value) : -infinity;
    }
    if (!jacobian.region().contains(value)) return -infinity;
    return problem_.gaussian_part(columns_.at(theta).sse(value)) + structure.error_power() * jacobian.log_det(value);
  }
  Box box = asked_box();
  box.lower[parameter] = box.upper[parameter] = value;
  const double found = climb(theta, box, {}).log_likelihood;
  return found > -infinity ? found : climb(Eigen::VectorXd::Zero(theta.size()), box, {}).log_likelihood;
}

}  // namespace spatialfit::detail
