#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Interval asked_range(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                       Index parameter) {
  const bool bounded = options.interval && (parameter == 0 || !likelihood.structure().lagged());
  return bounded ? *options.interval : Interval{-infinity, infinity};
}

SPATIALFIT_INLINE Interval search_range(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                        Index parameter) {
  constexpr double inside = 1.0 - areal_tuning::end_margin;
  const Interval asked = asked_range(likelihood, options, parameter);
  const Interval feasible = likelihood.parameter(parameter).region.interval();
  return {std::max(asked.lower, inside * feasible.lower), std::min(asked.upper, inside * feasible.upper)};
}

SPATIALFIT_INLINE Eigen::VectorXd evenly_spaced(Interval range, Index count) {
  Eigen::VectorXd points = Eigen::VectorXd::Constant(count, range.upper);
  const double step = range.width() / static_cast<double>(count - 1);
  for (Index i = 0; i + 1 < count; ++i) points[i] = range.lower + static_cast<double>(i) * step;
  return points;
}

SPATIALFIT_INLINE Eigen::VectorXd end_to_end_scan(const ConcentratedLikelihood& likelihood,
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

SPATIALFIT_INLINE void refuse_interval(const ConcentratedLikelihood& likelihood, const SearchOptions& options) {
  const Interval asked = asked_range(likelihood, options, 0);
  throw InvalidArgument(message(likelihood.structure().name(), ": search.interval (", asked.lower, ", ", asked.upper,
                                ") holds no feasible ", likelihood.parameter(0).name));
}

}  // namespace spatialfit::detail
