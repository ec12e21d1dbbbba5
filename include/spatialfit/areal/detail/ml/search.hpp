/// What the searches for the maximum of a ConcentratedLikelihood have in common. There are four families:
///
///     profile_search.hpp   one parameter, where only the log-determinant is costly: lag, error and CAR models;
///     scan_search.hpp      one parameter, where the sum of squares is costly too: the moving average;
///     pair_search.hpp      rho and lambda, each with a log-determinant of its own: SAC;
///     joint_search.hpp     several parameters in one determinant: errors with several matrices.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <spatialfit/areal/detail/ml/concentrated_likelihood.hpp>
#include <spatialfit/areal/detail/ml/optimizer_choice.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>

namespace spatialfit::detail {

struct SearchRequest {
  const SearchOptions& options;
  const OptimizerChoice& optimizer;
  bool traces = false;  ///< Whether the traces at the maximum will be wanted.
};

struct ArealMaximum {
  Eigen::VectorXd theta{};
  double log_likelihood = -infinity;
  SearchSummary summary{};  ///< Its factorisations are left to the likelihood's counter.
  KnownLogDets log_det{};   ///< What the search knows at the maximum, for TraceSource::from_search.
};

/// A search covers the feasible part of the caller's interval, and throws InvalidArgument if there is none.
using ArealSearch = ArealMaximum (*)(const ConcentratedLikelihood&, const SearchRequest&);

/// The search of a model that has no spatial parameter.
[[nodiscard]] inline ArealMaximum without_search(const ConcentratedLikelihood& likelihood,
                                                 const SearchRequest& /*request*/) {
  return {.log_likelihood = likelihood.value({})};
}

/// The caller's interval for a parameter. It bounds rho if the model has it, and otherwise every lambda.
[[nodiscard]] inline Interval asked_range(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                          Index parameter) {
  const bool bounded = options.interval && (parameter == 0 || !likelihood.structure().lagged());
  return bounded ? *options.interval : Interval{-infinity, infinity};
}

/// The closed part of asked_range() that lies in the parameter's region. It is empty if its width is negative.
[[nodiscard]] inline Interval search_range(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                           Index parameter) {
  constexpr double inside = 1.0 - areal_tuning::end_margin;
  const Interval asked = asked_range(likelihood, options, parameter);
  const Interval feasible = likelihood.parameter(parameter).region.interval();
  return {std::max(asked.lower, inside * feasible.lower), std::min(asked.upper, inside * feasible.upper)};
}

/// Throws the InvalidArgument that says that the caller's interval holds no feasible value.
[[noreturn]] inline void refuse_interval(const ConcentratedLikelihood& likelihood, const SearchOptions& options) {
  const Interval asked = asked_range(likelihood, options, 0);
  throw InvalidArgument(message(likelihood.structure().name(), ": search.interval (", asked.lower, ", ", asked.upper,
                                ") holds no feasible ", likelihood.parameter(0).name));
}

/// `count` evenly spaced points from one end of the range to the other.
[[nodiscard]] inline Eigen::VectorXd evenly_spaced(Interval range, Index count) {
  Eigen::VectorXd points = Eigen::VectorXd::Constant(count, range.upper);
  const double step = range.width() / static_cast<double>(count - 1);
  for (Index i = 0; i + 1 < count; ++i) points[i] = range.lower + static_cast<double>(i) * step;
  return points;
}

/// The ends of search_range() and `count` points between them, which crowd towards the ends as the features of the
/// likelihood do.
[[nodiscard]] inline Eigen::VectorXd end_to_end_scan(const ConcentratedLikelihood& likelihood,
                                                     const SearchOptions& options, Index parameter, Index count) {
  using namespace areal_tuning;
  Interval range = search_range(likelihood, options, parameter);
  if (range.width() < 0.0) refuse_interval(likelihood, options);
  const double furthest = unbounded_scan * likelihood.parameter(parameter).region.radius();
  if (std::isinf(range.lower)) range.lower = std::min(range.upper, 0.0) - furthest;
  if (std::isinf(range.upper)) range.upper = std::max(range.lower, 0.0) + furthest;
  const double odds_of_zero = range.strictly_contains(0.0) ? -range.lower / range.upper : 1.0;
  const Eigen::VectorXd logits = evenly_spaced({-scan_logit_limit, scan_logit_limit}, count);
  Eigen::VectorXd points = Eigen::VectorXd::Constant(count + 2, range.lower);
  for (Index i = 0; i < count; ++i) {
    const double odds = odds_of_zero * std::exp(logits[i]);
    points[i + 1] += range.width() * odds / (1.0 + odds);
  }
  points[count + 1] = range.upper;
  return points;
}

}  // namespace spatialfit::detail
