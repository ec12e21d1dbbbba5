/// The maximum of a likelihood in one parameter from its values alone: a scan from end to end, and then Brent's method,
/// or the caller's optimizer, at each peak.
///
/// The likelihood of a moving average may rise without bound where its filter turns singular. So an end of the feasible
/// interval counts as a peak only if there is no other, whereas an end that the caller chose is a peak like any other.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/optimize/brent.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {

[[nodiscard]] inline ArealMaximum scan_search(const ConcentratedLikelihood& likelihood, const SearchRequest& request) {
  using namespace scan_tuning;
  const SearchOptions& options = request.options;
  ArealMaximum best{.theta = Eigen::VectorXd::Zero(1), .summary = {.termination = Termination::Converged}};
  const ScalarFunction f = [&](double lambda) {
    const double value = likelihood.value(as_vector(lambda));
    ++best.summary.evaluations;
    if (options.callback) options.callback({.parameters = {&lambda, 1}, .value = value});
    return std::isnan(value) ? -infinity : value;
  };
  const Index count = likelihood.effective_n() <= small_sample ? points_if_small : points_if_large;
  const Eigen::VectorXd points = end_to_end_scan(likelihood, options, 0, count);
  const Eigen::VectorXd values = view(points).map(f);
  const Index last = points.size() - 1;
  const Interval asked = asked_range(likelihood, options, 0);
  std::vector<Index> peaks;
  for (const Index i : local_maxima(values)) {
    if ((i > 0 && i < last) || points[i] == asked.lower || points[i] == asked.upper) peaks.push_back(i);
  }
  if (peaks.empty()) peaks.push_back(values[last / 2 + 1] > values[last / 2] ? last : 0);

  const double unit = likelihood.parameter(0).region.radius();
  const SearchOptions fine{.tolerance = options.tolerance * std::min(1.0, unit),
                           .max_evaluations = options.max_evaluations};
  for (const Index i : peaks) {
    const Interval bracket = bracket_around(points, i);
    const ScalarOptimum peak =
        request.optimizer.maximize ? request.optimizer.maximize(f, bracket, fine) : Brent{}.maximize(f, bracket, fine);
    if (!(peak.value > best.log_likelihood)) continue;
    best.theta[0] = peak.argument;
    best.log_likelihood = peak.value;
    best.summary.termination = peak.summary.termination;
  }
  best.summary.at_boundary =
      best.theta[0] <= points[0] + at_end * unit || best.theta[0] >= points[last] - at_end * unit;
  if (best.summary.at_boundary) best.summary.on_bound = likelihood.structure().parameter_names();
  return best;
}

}  // namespace spatialfit::detail
