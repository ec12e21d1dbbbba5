/// The sizes in the data from which starts and bounds are made, so that a change of units only rescales a fit.
#pragma once

#include <spatialfit/covariance/detail/model.hpp>

namespace spatialfit::detail {

struct DataScales {
  Index rows = 0;
  double extent = 0.0;   ///< The diagonal of the bounding box of the sites.
  double spacing = 0.0;  ///< The median distance from a site to the nearest other one.
  Eigen::VectorXd
      weights{};          ///< For each variance in theta, what one unit of it adds to the variance of a typical row.
  double variance = 0.0;  ///< The variance of the residuals of ordinary least squares.
};

/// Measures all but the variance, which depends on the response.
[[nodiscard]] DataScales measure_scales(const CovarianceRows& rows, const CovarianceModel& model);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/scales.ipp>
#endif
