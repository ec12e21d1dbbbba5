/// A rough log|I - rho W| that costs nothing to evaluate: its power series -sum_k rho^k tr(W^k) / k, cut short and
/// continued as a parabola beyond its radius. The first two traces are exact, and the others come from a few fixed
/// random probes. It only guides searches, and no result rests on it.
/// Barry and Pace (1999), Linear Algebra and its Applications 289.
#pragma once

#include <array>

#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

class LogDetSeries {
 public:
  /// `radius` is FeasibleRegion::radius().
  LogDetSeries(const Weights& weights, double radius);
  LogDetSeries(const Eigen::VectorXcd& eigenvalues, double radius);

  [[nodiscard]] Jet operator()(double rho) const;
  /// The series of log|I - rho W| - log(1 - rho), for a W that has the eigenvalue 1.
  [[nodiscard]] LogDetSeries without_unit_root() const;

 private:
  /// The series in x = rho / radius.
  [[nodiscard]] Jet polynomial(double x) const;
  /// Turns the traces in moments_ into the terms of the series.
  void finish();

  static constexpr Index terms = 32;  // At 0.9 of the radius, the next term is a thousandth of tr(W^k).
  double radius_;
  std::array<double, terms + 1> moments_{};  // Entry k is tr (radius W)^k / k.
  std::array<Jet, 2> at_radius_;             // The parabolas start from the polynomial at x = -1 and x = 1.
};

/// tr WW.
[[nodiscard]] double trace_of_square(const Weights& weights);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/log_det_series.ipp>
#endif
