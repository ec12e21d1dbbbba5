#pragma once

#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::MatrixXd Prediction::intervals(double level) const {
  if (standard_error.size() != mean.size()) {
    throw InvalidArgument("Prediction::intervals: there are no standard errors; predict with .standard_errors = true");
  }
  const double width = critical_value(level);
  return detail::join_columns(detail::view(mean).plus(-width, standard_error),
                              detail::view(mean).plus(width, standard_error));
}

SPATIALFIT_INLINE Table Prediction::to_table(double level) const {
  Table table;
  table.add("mean", mean);
  if (standard_error.size() != mean.size()) return table;
  const Eigen::MatrixXd ends = intervals(level);
  return table.add("standard_error", standard_error)
      .add("lower", detail::view(ends).col(0).copy())
      .add("upper", detail::view(ends).col(1).copy());
}

SPATIALFIT_INLINE double CrossValidation::bias() const {
  return detail::view(detail::view(response).plus(-1.0, prediction.mean)).mean();
}

SPATIALFIT_INLINE double CrossValidation::mean_squared_error() const {
  const Eigen::VectorXd errors = response - prediction.mean;
  return detail::view(errors).squared_norm() / static_cast<double>(errors.size());
}

SPATIALFIT_INLINE double CrossValidation::root_mean_squared_error() const { return std::sqrt(mean_squared_error()); }

SPATIALFIT_INLINE double CrossValidation::squared_correlation() const {
  const auto unit = [](Eigen::VectorXd v) {
    detail::view(v) -= detail::view(v).mean();
    if (const double norm = detail::view(v).norm(); norm > 0.0) v /= norm;
    return v;
  };
  return detail::square(detail::view(unit(response)).dot(unit(prediction.mean)));
}

SPATIALFIT_INLINE double CrossValidation::coverage(double level) const {
  const Eigen::MatrixXd ends = prediction.intervals(level);
  double inside = 0.0;
  for (Index i = 0; i < response.size(); ++i)
    inside += ends(i, 0) <= response[i] && response[i] <= ends(i, 1) ? 1.0 : 0.0;
  return inside / static_cast<double>(response.size());
}

SPATIALFIT_INLINE Table CrossValidation::to_table() const {
  Table table;
  table.add("fold", detail::as_numbers(fold)).add("response", response);
  return table.add("mean", prediction.mean).add("standard_error", prediction.standard_error);
}

}  // namespace spatialfit
