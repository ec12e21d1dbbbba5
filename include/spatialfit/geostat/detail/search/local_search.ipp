#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/search/coordinates.hpp>
#include <spatialfit/geostat/detail/search/local_search.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Eigen::VectorXd values_of(const Candidates& candidates) {
  Eigen::VectorXd values(std::ssize(candidates));
  for (Index i = 0; i < values.size(); ++i) values[i] = candidates[i].value;
  return values;
}

SPATIALFIT_INLINE Candidates best_few(const Candidates& candidates, Index count, double margin) {
  Candidates best;
  for (const Index i : ascending_order(values_of(candidates))) {
    const double value = candidates[i].value;
    if (!std::isfinite(value) || std::ssize(best) == count || (!best.empty() && value > best.front().value + margin))
      break;
    if (best.empty() || value - best.back().value >= search_tuning::same_optimum) best.push_back(candidates[i]);
  }
  return best;
}

SPATIALFIT_INLINE LocalSearch::LocalSearch(const CovarianceModel& model, const DataScales& scales, Objective& objective,
                                           double tolerance, int max_evaluations, ProgressCounter& progress)
    : model_{model},
      scales_{scales},
      objective_{objective},
      tolerance_{tolerance},
      max_evaluations_{max_evaluations},
      progress_{progress},
      profile_{objective.can_profile() && !model.free_variances().empty()} {
  // The variances have a common factor only if none of them is held at a value other than 0.
  for (const auto& term : model.terms())
    profile_ = profile_ && (model.is_free(term->variance()) || model.theta()[term->variance()] == 0.0);
}

SPATIALFIT_INLINE ObjectiveValue LocalSearch::evaluate(const Theta& theta, ParameterList wanted) {
  ObjectiveValue result = objective_.evaluate(theta, wanted, profile_);
  ++evaluations_;
  progress_.advance();
  return std::isfinite(result.local.value) ? result : ObjectiveValue{};
}

SPATIALFIT_INLINE Candidate LocalSearch::candidate(const Theta& theta, const ObjectiveValue& value,
                                                   Termination termination) const {
  return {model_.scale_variances(theta, value.scale), theta, value.scale, value.local.value, value.loss, termination};
}

SPATIALFIT_INLINE Candidate LocalSearch::probe(const Theta& theta) {
  return candidate(theta, evaluate(theta, {}), Termination::NotNeeded);
}

SPATIALFIT_INLINE Candidate LocalSearch::descend_from(const Theta& from, ParameterList free, double tolerance,
                                                      int budget) {
  struct Point {
    Eigen::VectorXd x;
    Theta theta;
    ObjectiveValue value;
  };
  const SearchCoordinates first{model_, scales_, from, free, profile_};
  const Theta start = first.theta(first.start());
  Point at{{}, start, evaluate(start, free)};
  if (!std::isfinite(at.value.local.value)) return {from, from};

  for (;;) {
    const SearchCoordinates coordinates{model_, scales_, at.theta, free, profile_, at.value.local.curvature};
    std::vector<Point> seen;  // The first is the centre, whose value is in hand.
    const auto function = [&](const Eigen::VectorXd& x) {
      const Theta theta = seen.empty() ? at.theta : coordinates.theta(x);
      seen.push_back({x, theta, seen.empty() ? at.value : evaluate(theta, free)});
      return coordinates.pull_back(seen.back().value.local, x);
    };
    const Descent end =
        descend(function, coordinates.start(), coordinates.box(),
                {.tolerance = tolerance,
                 .max_evaluations = std::min(budget, search_tuning::evaluations_per_centre),
                 .interrupt = [&coordinates](const Eigen::VectorXd& x) { return coordinates.needs_recentring(x); }});
    while (seen.size() > 1 && !same_values(seen.back().x, end.x)) seen.pop_back();
    at = std::move(seen.back());
    budget -= std::max(end.evaluations - 1, 1);
    const Termination termination =
        coordinates.hit_variance_cap(end.x) ? Termination::EvaluationLimit : end.termination;
    if (termination == Termination::EvaluationLimit && budget > 1) continue;
    Candidate result = candidate(at.theta, at.value, termination);
    result.on_bound = coordinates.on_bound(end.x);
    return result;
  }
}

/// A function such as the triangular gives the objective a kink wherever the range equals a distance, and optima lie
/// on the kinks. There the other parameters are settled by themselves, and the ranges are tested by values alone.
SPATIALFIT_INLINE Candidate LocalSearch::settle_at_kink(const Candidate& stalled, ParameterList free,
                                                        const std::vector<Index>& ranges) {
  using namespace search_tuning;
  Candidate settled = descend_from(stalled.evaluated, all_but(free, ranges), tolerance_, max_evaluations_);
  for (const Index range : ranges) {
    for (const double factor : {1.0 - kink_step, 1.0 + kink_step}) {
      Theta moved = settled.evaluated;
      moved[range] *= factor;
      if (probe(moved).value < settled.value - kink_gain * tolerance_) settled.termination = Termination::NoProgress;
    }
  }
  return settled.value <= stalled.value + tolerance_ ? settled : stalled;
}

SPATIALFIT_INLINE Candidate LocalSearch::minimum(const Theta& from, ParameterList free) {
  Candidate end = descend_from(from, free, tolerance_, max_evaluations_);
  if (end.termination != Termination::NoProgress || !std::isfinite(end.value)) return end;
  std::vector<Index> kinked;
  for (const FieldTerm* field : model_.fields()) {
    for (const FieldAxis& axis : field->axes()) {
      if (axis.family->compact && position_in(free, axis.range) != absent) kinked.push_back(axis.range);
    }
  }
  return kinked.empty() ? end : settle_at_kink(end, free, kinked);
}

SPATIALFIT_INLINE Candidates LocalSearch::minima(const Candidates& starts, ParameterList free) {
  Candidates ends;
  for (const Candidate& start : starts) ends.push_back(minimum(start.theta, free));
  return best_few(ends);
}

SPATIALFIT_INLINE Candidate LocalSearch::rough_minimum(const Theta& from, ParameterList free) {
  using namespace search_tuning;
  if (objective_.is_likelihood()) return descend_from(from, free, rough_tolerance, rough_evaluations);
  return descend_from(from, free, rough_tolerance_unprofiled, evaluations_per_centre);
}

}  // namespace spatialfit::detail
