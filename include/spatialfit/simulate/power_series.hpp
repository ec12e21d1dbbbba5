/// (I - rho W)^-1 X as the series X + T_1 + T_2 + ..., with T_j = (rho W)^j X. It needs no factorisation, only one
/// product with W for each term. The terms shrink like (|rho| r)^j, where r is the spectral radius of W: slowly if that
/// is near 1, and not at all beyond, even where rho is feasible. SarGenerator has neither limit.
#pragma once

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

struct PowerSeriesOptions {
  Index order = 250;         ///< The highest power.
  double tolerance = 1e-10;  ///< Stop at the first term whose entries have a mean absolute value below this.
};

class PowerSeries {
 public:
  /// Throws unless |rho| r < 1.
  PowerSeries(const Weights& weights, double rho, MatrixRef x, const PowerSeriesOptions& options = {});

  /// Whether the tolerance was met.
  [[nodiscard]] bool converged() const { return converged_; }
  /// The power of the last term.
  [[nodiscard]] Index last_power() const { return last_power_; }
  /// The mean absolute value of its entries.
  [[nodiscard]] double last_term() const { return last_term_; }

  /// Throws NumericalError unless the series converged.
  [[nodiscard]] Eigen::MatrixXd sum() const;
  /// The terms up to last_power(), converged or not.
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
