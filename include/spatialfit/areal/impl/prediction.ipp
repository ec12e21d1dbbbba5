#pragma once

#include <spatialfit/areal/prediction.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::MatrixXd ArealPrediction::intervals(double level) const {
  return CoefficientTable{.estimates = mean, .standard_errors = standard_error}.confidence_intervals(level);
}

SPATIALFIT_INLINE Table ArealPrediction::to_table(double level) const {
  const Eigen::MatrixXd ends = intervals(level);
  Eigen::VectorXd numbers(std::ssize(rows));
  for (Index i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<double>(rows[i]);
  Table table;
  table.add("row", numbers).add("trend", trend).add("reduced_form", reduced_form);
  table.add("mean", mean).add("standard_error", standard_error);
  table.add("lower", detail::view(ends).col(0).copy()).add("upper", detail::view(ends).col(1).copy());
  return table;
}

}  // namespace spatialfit
