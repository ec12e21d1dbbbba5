#pragma once

#include <spatialfit/areal/prediction.hpp>
#include <spatialfit/inference/coefficient_table.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::MatrixXd ArealPrediction::intervals(double level) const {
  return CoefficientTable{.estimates = mean, .standard_errors = standard_error}.confidence_intervals(level);
}

SPATIALFIT_INLINE Table ArealPrediction::to_table(double level) const {
  const Eigen::MatrixXd ends = intervals(level);
  Table table;
  table.add("row", Eigen::VectorX<Index>::Map(rows.data(), std::ssize(rows)).cast<double>());
  table.add("trend", trend).add("reduced_form", reduced_form).add("mean", mean).add("standard_error", standard_error);
  table.add("lower", ends.col(0)).add("upper", ends.col(1));
  return table;
}

}  // namespace spatialfit
