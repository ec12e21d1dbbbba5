#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <spatialfit/geostat/detail/climber.hpp>

namespace spatialfit::detail {

namespace climber {

inline constexpr int evaluations_per_space = 25;
inline constexpr double most_waves = 1200.0;  // points of a scan that follow the phase of an oscillating function
inline constexpr int refinements = 4;
inline constexpr Index refined_points = 10;
inline constexpr double refined_margin = 4.0;

struct Point {
  Eigen::VectorXd x{};
  CovarianceParameters parameters{};
  CriterionValue result{};
};

/// By length.
using Profile = std::map<double, Candidate>;

/// The midpoints on either side of the best points, each with the parameters of that point.
inline std::map<double, CovarianceParameters> refinement(const Profile& profile) {
  std::vector<Profile::const_iterator> points;
  for (auto point = profile.begin(); point != profile.end(); ++point) points.push_back(point);
  std::stable_sort(points.begin(), points.end(), [](auto a, auto b) { return a->second.value < b->second.value; });
  points.resize(std::min(std::ssize(points), refined_points));
  std::map<double, CovarianceParameters> midpoints;
  for (const auto point : points) {
    if (!(point->second.value < points.front()->second.value + refined_margin)) break;
    const auto add = [&](auto other) {
      midpoints.try_emplace(0.5 * (point->first + other->first), point->second.scaled());
    };
    if (point != profile.begin()) add(std::prev(point));
    if (std::next(point) != profile.end()) add(std::next(point));
  }
  return midpoints;
}

inline std::vector<Candidate> local_minima(const Profile& profile) {
  std::vector<Candidate> minima;
  for (auto point = profile.begin(); point != profile.end(); ++point) {
    const double value = point->second.value;
    if (point != profile.begin() && std::prev(point)->second.value <= value) continue;
    if (std::next(point) == profile.end() || std::next(point)->second.value >= value) minima.push_back(point->second);
  }
  return minima;
}

}  // namespace climber

SPATIALFIT_INLINE std::vector<Candidate> best_few(std::vector<Candidate> candidates, Index count, double margin) {
  std::erase_if(candidates, [](const Candidate& c) { return !std::isfinite(c.value); });
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& a, const auto& b) { return a.value < b.value; });
  const auto alike = [](const Candidate& a, const Candidate& b) { return b.value - a.value < 1e-3; };
  candidates.erase(std::unique(candidates.begin(), candidates.end(), alike), candidates.end());
  while (std::ssize(candidates) > count ||
         (!candidates.empty() && candidates.back().value > candidates.front().value + margin)) {
    candidates.pop_back();
  }
  return candidates;
}

SPATIALFIT_INLINE double half_distance(const CorrelationFamily& family, double shape) {
  const Eigen::ArrayXd e = Eigen::ArrayXd::LinSpaced(161, -8.0, 8.0).exp();
  Eigen::ArrayXd values(e.size());
  family.kernel(shape)({.count = e.size(), .e = e.data(), .value = values.data()});
  return e[std::find_if(values.begin(), values.end() - 1, [](double r) { return r <= 0.5; }) - values.begin()];
}

SPATIALFIT_INLINE Climber::Climber(const GeostatProblem& problem, const DataScales& scales, const Criterion& criterion,
                                   double tolerance, ProgressCounter& progress)
    : problem_{problem},
      family_{problem.options.covariance.family()},
      scales_{scales},
      criterion_{criterion},
      tolerance_{tolerance},
      progress_{progress},
      profile_{criterion.can_profile && !problem.layout.free_variances().empty()} {
  for (const Parameter parameter : problem.layout.present) {
    if (!is_variance(parameter) || problem.layout.is_free(parameter)) continue;
    profile_ = profile_ && value_of(problem.layout.values, parameter) == 0.0;
  }
}

SPATIALFIT_INLINE CriterionValue Climber::evaluate(const CovarianceParameters& parameters, ParameterList wanted) {
  CriterionValue result = criterion_.evaluate(parameters, wanted, profile_);
  ++evaluations_;
  progress_.advance();
  return std::isfinite(result.model.value) ? result : CriterionValue{};
}

SPATIALFIT_INLINE Candidate Climber::probe(const CovarianceParameters& parameters) {
  const CriterionValue result = evaluate(parameters, {});
  return {parameters, result.scale, result.model.value, result.loss, Termination::NotNeeded};
}

SPATIALFIT_INLINE Candidate Climber::descend_from(const CovarianceParameters& from, ParameterList free,
                                                  double tolerance, int budget) {
  const ParameterSpace first{family_, scales_, from, free, profile_};
  climber::Point at{.parameters = first.parameters(first.start())};
  at.result = evaluate(at.parameters, free);
  if (!std::isfinite(at.result.model.value)) return {.parameters = from};
  for (;;) {
    const ParameterSpace space{family_, scales_, at.parameters, free, profile_, at.result.model.curvature};
    std::vector<climber::Point> seen;
    const auto function = [&](const Eigen::VectorXd& x) {
      const CovarianceParameters parameters = seen.empty() ? at.parameters : space.parameters(x);
      seen.push_back({x, parameters, seen.empty() ? at.result : evaluate(parameters, free)});
      return space.pull_back(seen.back().result.model, x);
    };
    const Descent end = descend(function, space.start(), space.box(),
                                {.tolerance = tolerance,
                                 .max_evaluations = std::min(budget, climber::evaluations_per_space),
                                 .interrupt = [&space](const Eigen::VectorXd& x) { return space.bent(x); }});
    const auto last =
        std::find_if(seen.rbegin(), seen.rend() - 1, [&end](const auto& point) { return point.x == end.x; });
    at = std::move(*last);
    budget -= std::max(end.evaluations - 1, 1);
    const Termination termination = space.outgrown(end.x) ? Termination::EvaluationLimit : end.termination;
    if (termination == Termination::EvaluationLimit && budget > 1) continue;
    return {at.parameters, at.result.scale, at.result.model.value, at.result.loss, termination, space.on_bound(end.x)};
  }
}

/// A function such as the triangular gives the criterion a kink wherever the range equals a distance, and optima lie
/// on them. There the other parameters are settled by themselves, and the range is tested by values alone.
SPATIALFIT_INLINE Candidate Climber::settle_at_kink(const Candidate& stalled, ParameterList free) {
  std::vector<Parameter> others(free.begin(), free.end());
  std::erase(others, Parameter::Range);
  Candidate settled = descend_from(stalled.parameters, others, tolerance_, problem_.options.search.max_evaluations);
  for (const double factor : {1.0 - 1e-4, 1.0 + 1e-4}) {
    CovarianceParameters moved = settled.parameters;
    moved.range *= factor;
    if (probe(moved).value < settled.value - 100.0 * tolerance_) settled.termination = Termination::NoProgress;
  }
  return settled.value <= stalled.value + tolerance_ ? settled : stalled;
}

SPATIALFIT_INLINE Candidate Climber::climb(const CovarianceParameters& from, ParameterList free) {
  Candidate end = descend_from(from, free, tolerance_, problem_.options.search.max_evaluations);
  const bool kinked = family_.compact && end.termination == Termination::NoProgress && std::isfinite(end.value);
  return kinked && problem_.layout.is_free(Parameter::Range) ? settle_at_kink(end, free) : end;
}

SPATIALFIT_INLINE Candidate Climber::approach(const CovarianceParameters& from, ParameterList free) {
  if (has_likelihood(problem_.options.method)) return descend_from(from, free, 0.02, 6);
  // A semivariogram loss has no overall variance to profile out. At a range that few pairs see, the sill then trades
  // against the nugget along a narrow ridge, on which the first step gains little and all of them much.
  return descend_from(from, free, 1e-6, climber::evaluations_per_space);
}

/// From the longest to the shortest.
SPATIALFIT_INLINE std::vector<double> Climber::length_grid(Interval lengths) const {
  const double ratio = family_.compact || family_.oscillates ? 1.25 : problem_.rows.size() <= few_rows ? 1.8 : 2.5;
  // A wave must not slip by much more than a quarter turn across the sites from one point to the next.
  const double frequency_step = std::max(1.5 / scales_.extent, 1.0 / (climber::most_waves * lengths.lower));
  std::vector<double> grid{lengths.upper};
  while (grid.back() > lengths.lower) {
    const double length = grid.back();
    grid.push_back(std::max(length / ratio, family_.oscillates ? 1.0 / (1.0 / length + frequency_step) : 0.0));
  }
  return grid;
}

SPATIALFIT_INLINE std::vector<Candidate> Climber::scan(const CovarianceParameters& from, Interval lengths) {
  const std::vector<Parameter> variances = problem_.layout.free_variances();
  climber::Profile profile;
  const auto visit = [&](double length, CovarianceParameters start) -> const Candidate& {
    start.range = range_of(family_, length, start.shape);
    return profile[length] = approach(start, variances);
  };
  CovarianceParameters start = from;
  for (const double length : length_grid(lengths)) {
    const Candidate& reached = visit(length, start);
    start = std::isfinite(reached.value) ? reached.scaled() : from;
  }
  for (int round = 0; round < climber::refinements && (family_.compact || family_.oscillates); ++round) {
    for (const auto& midpoint : climber::refinement(profile)) visit(midpoint.first, midpoint.second);
  }
  return climber::local_minima(profile);
}

}  // namespace spatialfit::detail
