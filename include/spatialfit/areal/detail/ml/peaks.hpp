/// The peaks of a cheap smooth function: a scan finds them, and Newton's method climbs each.
#pragma once

#include <vector>

#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

struct Summit {
  double x = 0.0;
  double value = 0.0;  ///< The value at the last point that was evaluated.
  bool converged = false;
};

/// Finds a local maximum on the closed `range`, uphill from `start`, by Newton steps inside a shrinking bracket. An end
/// is returned exactly. A point where f is NaN counts as too far.
[[nodiscard]] Summit newton_climb(const JetFunction& f, double start, Interval range, double tolerance,
                                  int max_evaluations);

struct Peak {
  double x = 0.0;
  double value = 0.0;
  Interval hill{};  ///< It runs from the nearest valley of the scan on one side to that on the other.
};

/// The local maxima that the `values` of f on an ascending `grid` reveal, each climbed between its neighbours. The
/// highest comes first.
[[nodiscard]] std::vector<Peak> find_peaks(const JetFunction& f, VectorView grid, VectorView values, double tolerance,
                                           int max_evaluations);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/peaks.ipp>
#endif
