/// (I - rho W)^-1 X as the series X + T_1 + T_2 + ..., with T_j = (rho W)^j X. It needs no factorisation, only one
/// product with W for each term. The terms shrink like (|rho| r)^j, where r is the spectral radius of W: slowly if that
/// is near 1, and not at all beyond, even where rho is feasible. SarGenerator has neither limit.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

struct PowerSeriesOptions {
  Index order = 250;         ///< The series ends at this power at the latest.
  double tolerance = 1e-10;  ///< It ends at the first term whose mean absolute entry is below this.
};

class PowerSeries {
 public:
  /// Throws unless |rho| r < 1.
  PowerSeries(const Weights& weights, double rho, MatrixRef x, const PowerSeriesOptions& options = {});

  /// Says whether the tolerance was met.
  [[nodiscard]] bool converged() const { return converged_; }
  /// Returns the power of the last term.
  [[nodiscard]] Index last_power() const { return last_power_; }
  /// Returns the mean absolute entry of the last term.
  [[nodiscard]] double last_term() const { return last_term_; }

  /// Returns the sum. Throws NumericalError unless the series converged.
  [[nodiscard]] Eigen::MatrixXd sum() const;
  /// Returns the sum of the terms up to last_power(), whether or not the series converged.
  [[nodiscard]] Eigen::MatrixXd partial_sum() const { return sum_; }

 private:
  Eigen::MatrixXd sum_;
  Index last_power_ = 0;
  double last_term_ = 0.0;
  bool converged_ = false;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/power_series.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
