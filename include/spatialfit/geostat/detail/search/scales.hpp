/// The sizes in the data from which starts and bounds are made, so that a change of units only rescales a fit.
#pragma once

#include <vector>

#include <spatialfit/covariance/detail/model.hpp>

namespace spatialfit::detail {

struct DataScales {
  Index rows = 0;
  double extent = 0.0;   ///< The diagonal of the bounding box of the sites, without any axis that has its own range.
  double spacing = 0.0;  ///< The median distance from a site to the nearest other one.
  Eigen::VectorXd
      weights{};          ///< For each variance in theta, what one unit of it adds to the variance of a typical row.
  double variance = 0.0;  ///< The variance of the residuals of ordinary least squares.
  Eigen::VectorXd column_extents{};   ///< For a coordinate that is depth or time, this is its width.
  Eigen::VectorXd column_spacings{};  ///< For such a coordinate, this is the median step between its distinct values.
  double least_nugget_weight = 1.0;   ///< The most precise row has this multiple of the nugget.
  std::vector<Index> repeated{};      ///< The rows that share their site, with those of one site adjacent.

  [[nodiscard]] double extent_along(const FieldAxis& axis) const {
    return axis.column == absent ? extent : column_extents[axis.column];
  }
  [[nodiscard]] double spacing_along(const FieldAxis& axis) const {
    return axis.column == absent ? spacing : column_spacings[axis.column];
  }
};

/// Measures all but the variance, which depends on the response.
[[nodiscard]] DataScales measure_scales(const CovarianceRows& rows, const CovarianceModel& model);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/scales.ipp>
#endif
