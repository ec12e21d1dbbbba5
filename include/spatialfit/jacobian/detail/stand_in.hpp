/// A cheap stand-in for log|I - rho W|: its power series -sum_k rho^k tr(W^k) / k, cut after 32 terms and continued as
/// a parabola beyond its radius. The first two traces are exact, and the others come from a few fixed random probes.
/// It only guides searches: no result rests on it. Barry and Pace (1999), Linear Algebra and its Applications 289.
#pragma once

#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

class StandIn {
 public:
  /// `radius` is FeasibleRegion::radius().
  StandIn(const Weights& weights, double radius);
  StandIn(const Eigen::VectorXcd& eigenvalues, double radius);

  [[nodiscard]] Jet operator()(double rho) const;

 private:
  static constexpr Index terms = 32;
  double radius_;
  Eigen::VectorXd moments_;  // tr (radius W)^k / k at k
};

/// tr WW.
[[nodiscard]] double trace_of_square(const Weights& weights);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/stand_in.ipp>
#endif
