#pragma once

#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/inference/distributions.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::MatrixXd Prediction::intervals(double level) const {
  if (standard_error.size() != mean.size()) {
    throw InvalidArgument("Prediction::intervals: there are no standard errors; predict with .standard_errors = true");
  }
  const double width = critical_value(level);
  Eigen::MatrixXd ends(mean.size(), 2);
  ends << mean - width * standard_error, mean + width * standard_error;
  return ends;
}

SPATIALFIT_INLINE Table Prediction::to_table(double level) const {
  Table table;
  table.add("mean", mean);
  if (standard_error.size() != mean.size()) return table;
  const Eigen::MatrixXd ends = intervals(level);
  return table.add("standard_error", standard_error).add("lower", ends.col(0)).add("upper", ends.col(1));
}

SPATIALFIT_INLINE double CrossValidation::bias() const { return (response - prediction.mean).mean(); }

SPATIALFIT_INLINE double CrossValidation::mean_squared_error() const {
  return (response - prediction.mean).array().square().mean();
}

SPATIALFIT_INLINE double CrossValidation::root_mean_squared_error() const { return std::sqrt(mean_squared_error()); }

SPATIALFIT_INLINE double CrossValidation::squared_correlation() const {
  const auto unit = [](const Eigen::VectorXd& v) -> Eigen::VectorXd {
    return (v.array() - v.mean()).matrix().normalized();
  };
  return detail::square(unit(response).dot(unit(prediction.mean)));
}

SPATIALFIT_INLINE double CrossValidation::coverage(double level) const {
  const Eigen::MatrixXd ends = prediction.intervals(level);
  return (ends.col(0).array() <= response.array() && response.array() <= ends.col(1).array()).cast<double>().mean();
}

SPATIALFIT_INLINE Table CrossValidation::to_table() const {
  Table table;
  table.add("fold", std::vector<double>(fold.begin(), fold.end())).add("response", response);
  return table.add("mean", prediction.mean).add("standard_error", prediction.standard_error);
}

}  // namespace spatialfit
