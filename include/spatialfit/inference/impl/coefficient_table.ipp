#pragma once

#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/distributions.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::VectorXd CoefficientTable::statistics() const {
  detail::check_same_rows("CoefficientTable", "standard_errors", standard_errors.size(), "estimates", estimates.size());
  return estimates.cwiseQuotient(standard_errors);
}

SPATIALFIT_INLINE Eigen::VectorXd CoefficientTable::p_values() const {
  return statistics().unaryExpr([this](double t) { return 2 * student_tail(std::abs(t), df); });
}

SPATIALFIT_INLINE Eigen::MatrixXd CoefficientTable::confidence_intervals(double level) const {
  detail::check_same_rows("CoefficientTable", "standard_errors", standard_errors.size(), "estimates", estimates.size());
  const Eigen::VectorXd margin = critical_value(level, df) * standard_errors;
  Eigen::MatrixXd ends(estimates.size(), 2);
  ends.col(0) = estimates - margin;
  ends.col(1) = estimates + margin;
  return ends;
}

SPATIALFIT_INLINE Table CoefficientTable::to_table(double level) const {
  const Eigen::MatrixXd ends = confidence_intervals(level);
  Table table;
  table.add("term", names);
  table.add("estimate", estimates);
  table.add("standard_error", standard_errors);
  table.add("statistic", statistics());
  table.add("p_value", p_values());
  table.add("lower", ends.col(0));
  table.add("upper", ends.col(1));
  return table;
}

}  // namespace spatialfit
