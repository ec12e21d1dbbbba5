/// tr G'G, the squared Frobenius norm of G = W A^-1 with A = I - rho W, by the cheapest route that is accurate enough.
///
/// - If W is symmetric, tr G'G = tr GG.
/// - If W = D^-1/2 S D^1/2, tr G'G = -d^2/ds dt log|I - S (rho I + s D + t D^-1)| at 0. Central differences take four
///   factorisations on the pattern of A for each order of extrapolation.
/// - For any W, tr G'G = d/dt log|A'A + t W'W| at 0, on the wider pattern of A'A. That is found by a central difference
///   or, for full accuracy, as tr (A'A)^-1 W'W from a selected inverse.
/// - If W is small or dense, or rho is too near an end for A'A, the columns of G are solved for, a block at a time.
#pragma once

#include <optional>

#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/jacobian/detail/normal_matrix.hpp>
#include <spatialfit/jacobian/detail/spatial_filter.hpp>

namespace spatialfit::detail {

class TraceGtG {
 public:
  /// The arguments must outlive this object. `normal` keeps A'A from one use to the next.
  TraceGtG(const SpatialFilter& filter, const Lazy<NormalMatrix>& normal, const FeasibleRegion& region,
           FactorCounter counter)
      : filter_{filter}, weights_{filter.terms().front()}, normal_{normal}, region_{region}, counter_{counter} {}

  /// Computes the trace to a relative `accuracy`, given log|A| and its derivatives at rho.
  [[nodiscard]] double operator()(double rho, const Jet& log_det, double accuracy) const;
  /// Computes the trace by one of the two exact routes, which need nothing but rho.
  [[nodiscard]] double exactly(double rho) const;

  /// Analyses A'A, unless that has been done.
  const NormalMatrix& normal_matrix() const;

 private:
  // A route by differences gives nothing if it cannot reach the accuracy.
  [[nodiscard]] std::optional<double> by_scaling(double rho, const Jet& log_det, double accuracy) const;
  [[nodiscard]] std::optional<double> by_normal_difference(double rho, const Jet& log_det, double accuracy) const;
  [[nodiscard]] double mixed_difference(double rho, double step) const;
  [[nodiscard]] double by_columns(double rho) const;

  const SpatialFilter& filter_;
  const Weights& weights_;
  const Lazy<NormalMatrix>& normal_;
  const FeasibleRegion& region_;
  FactorCounter counter_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/trace_gtg.ipp>
#endif
