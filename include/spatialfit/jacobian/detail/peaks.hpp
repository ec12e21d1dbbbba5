/// The peaks of a cheap smooth function: a scan to find them, and Newton's method to climb each.
#pragma once

#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>

namespace spatialfit::detail {

struct Summit {
  double x = 0.0;
  double value = 0.0;  ///< At the last point evaluated.
  bool converged = false;
};

/// A local maximum on the closed `range`, uphill from `start`, by Newton steps inside a shrinking bracket. An end is
/// returned exactly. Points where f is NaN count as too far.
[[nodiscard]] Summit climb(const JetFunction& f, double start, Interval range, double tolerance,
                           int max_evaluations = 100);

struct Peak {
  double x = 0.0;
  double value = 0.0;
  Interval hill{};  ///< From the nearest valley of the scan on one side to that on the other.
};

/// The local maxima that the ascending `grid` reveals, each climbed between its neighbours; the highest comes first.
[[nodiscard]] std::vector<Peak> find_peaks(const JetFunction& f, const std::vector<double>& grid, double tolerance);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/peaks.ipp>
#endif
