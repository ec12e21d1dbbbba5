/// Named estimates with their standard errors, and the tests and intervals that follow from them.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit {

struct CoefficientTable {
  std::vector<std::string> names{};
  Eigen::VectorXd estimates{};
  Eigen::VectorXd standard_errors{};
  double df = detail::infinity;  ///< Of Student's t, for least squares; infinite where the statistics are normal.

  /// z or t: each estimate over its standard error.
  [[nodiscard]] Eigen::VectorXd statistics() const;
  /// Two-sided.
  [[nodiscard]] Eigen::VectorXd p_values() const;
  /// A row for each estimate: the lower and the upper end.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Columns term, estimate, standard_error, statistic, p_value, lower, upper.
  [[nodiscard]] Table to_table(double level = 0.95) const;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/coefficient_table.ipp>
#endif
