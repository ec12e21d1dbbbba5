#pragma once

#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::VectorXd CoefficientTable::statistics() const {
  detail::check_same_rows("CoefficientTable", "standard_errors", standard_errors.size(), "estimates", estimates.size());
  return detail::view(estimates).over(standard_errors);
}

SPATIALFIT_INLINE Eigen::VectorXd CoefficientTable::p_values() const {
  return detail::VectorView{statistics()}.map([this](double t) { return 2 * student_tail(std::abs(t), df); });
}

SPATIALFIT_INLINE Eigen::MatrixXd CoefficientTable::confidence_intervals(double level) const {
  detail::check_same_rows("CoefficientTable", "standard_errors", standard_errors.size(), "estimates", estimates.size());
  const double critical = critical_value(level, df);
  Eigen::MatrixXd ends(estimates.size(), 2);
  detail::view(ends).col(0).assign(detail::view(estimates).plus(-critical, standard_errors));
  detail::view(ends).col(1).assign(detail::view(estimates).plus(critical, standard_errors));
  return ends;
}

SPATIALFIT_INLINE Table CoefficientTable::to_table(double level) const {
  const Eigen::MatrixXd ends = confidence_intervals(level);
  Table table;
  table.add("term", names).add("estimate", estimates).add("standard_error", standard_errors);
  table.add("statistic", statistics()).add("p_value", p_values());
  return table.add("lower", detail::view(ends).col(0)).add("upper", detail::view(ends).col(1));
}

}  // namespace spatialfit
