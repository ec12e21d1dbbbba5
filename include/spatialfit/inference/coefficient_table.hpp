/// A coefficient table holds named estimates with their standard errors, from which tests and intervals follow.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit {

struct CoefficientTable {
  std::vector<std::string> names{};
  Eigen::VectorXd estimates{};
  Eigen::VectorXd standard_errors{};
  double df = detail::infinity;  ///< Least squares uses Student's t on so many df; infinity means normal.

  /// Returns z or t, which is each estimate over its standard error.
  [[nodiscard]] Eigen::VectorXd statistics() const;
  /// Returns the two-sided p-value of each statistic.
  [[nodiscard]] Eigen::VectorXd p_values() const;
  /// Returns a row for each estimate, with the lower and the upper end.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Returns the columns term, estimate, standard_error, statistic, p_value, lower and upper.
  [[nodiscard]] Table to_table(double level = 0.95) const;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/coefficient_table.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
