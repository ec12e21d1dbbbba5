/// The log-likelihood in one spatial parameter, maximised over the others, and the interval that it gives.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/areal/detail/ml/joint_search.hpp>
#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/optimize/brent.hpp>

namespace spatialfit::detail {
namespace areal {

/// Finds where `excess`, which is positive at `from`, first falls to 0 on the way to `limit`. The steps start at `step`
/// and double, and they shrink again after one that ends where the function is not defined.
inline double first_crossing(const ScalarFunction& excess, double from, double at_from, double step, double limit) {
  using namespace areal_tuning;
  const double tolerance = profile_tolerance * step;
  for (int trial = 0; trial < most_profile_steps && std::abs(limit - from) > tolerance; ++trial) {
    const double to = from + std::copysign(std::min(step, profile_approach * std::abs(limit - from)), limit - from);
    const double at_to = excess(to);
    step = std::isfinite(at_to) ? step * 2 : step / 4;
    if (!std::isfinite(at_to)) {
      limit = to;
    } else if (at_to > 0.0) {
      from = to;
      at_from = at_to;
    } else {
      return from < to ? find_root(excess, {from, to}, at_from, at_to, tolerance)
                       : find_root(excess, {to, from}, at_to, at_from, tolerance);
    }
  }
  return limit;
}

}  // namespace areal

/// It refers to its arguments, which must outlive it. `estimate` is the theta of the maximum.
struct ProfileLikelihood {
  const ConcentratedLikelihood& likelihood;
  const SearchOptions& options;
  VectorView estimate;
  Index parameter;

  /// The maximum near the estimate with the parameter held at `value`, or minus infinity if that is not feasible.
  [[nodiscard]] double operator()(double value) const {
    if (estimate.size() == 1) return likelihood.value(as_vector(value));
    Box box = asked_box(likelihood, options);
    box.lower[parameter] = box.upper[parameter] = value;  // A climb first moves its start into the box.
    const double found = joint_climb(likelihood, estimate, box, {}).log_likelihood;
    if (found > -infinity) return found;
    const Eigen::VectorXd zero = Eigen::VectorXd::Zero(estimate.size());
    return joint_climb(likelihood, zero, box, {}).log_likelihood;
  }

  /// The values at which the root of the likelihood ratio stays below z, within the range of the search. The standard
  /// error, if there is one, says where to look first.
  [[nodiscard]] Interval interval(double maximum, double z, std::optional<double> standard_error) const {
    // The root of the likelihood ratio is nearly linear in the parameter, so few evaluations find where it reaches z.
    const ScalarFunction excess = [&](double value) {
      return z - std::sqrt(std::max(0.0, 2.0 * (maximum - (*this)(value))));
    };
    const double step = standard_error
                            ? z * *standard_error
                            : areal_tuning::first_profile_step * likelihood.parameter(parameter).region.radius();
    const Interval range = search_range(likelihood, options, parameter);
    return {areal::first_crossing(excess, estimate[parameter], z, step, range.lower),
            areal::first_crossing(excess, estimate[parameter], z, step, range.upper)};
  }
};

}  // namespace spatialfit::detail
