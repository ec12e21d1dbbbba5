/// The covariance of the coefficients in a fit by local blocks, by the formulas of VarianceAdjustment.
#pragma once

#include <spatialfit/geostat/detail/model/prepared_model.hpp>

namespace spatialfit::detail {

/// The covariance of the coefficients of z's last column on the others, given `unadjusted`, which is (X'B^-1 X)^-1.
/// That is returned as it is unless the fit is by local blocks.
[[nodiscard]] Eigen::MatrixXd adjust_for_blocks(const PreparedModel& prepared, const CovarianceModel& model,
                                                MatrixView z, Eigen::MatrixXd unadjusted);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/inference/block_adjustment.ipp>
#endif
