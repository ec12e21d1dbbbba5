/// Prediction in an areal model, under which y is normal with mean mu = A^-1 (o + Z beta) and precision R / sigma^2.
/// Given the units s, the units t have
///     mean = mu_t - R_tt^-1 R_ts (y_s - mu_s),     covariance = sigma^2 R_tt^-1.
/// The estimates are taken as known. Goulard, Laurent and Thomas-Agnan (2017), Spatial Economic Analysis 12, 304-325.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <vector>

#include <spatialfit/data/table.hpp>

namespace spatialfit {

/// Three predictors for each unit, which condition on more and more of the data.
struct ArealPrediction {
  std::vector<Index> rows{};         ///< The rows of the data that are predicted, ascending.
  Eigen::VectorXd trend{};           ///< This is o + Z beta, from the unit's own row of Z alone.
  Eigen::VectorXd reduced_form{};    ///< This is mu, from the regressors of all units and no response.
  Eigen::VectorXd mean{};            ///< The best predictor uses all regressors and every other known response.
  Eigen::VectorXd standard_error{};  ///< This is the standard deviation of y about `mean`.
  std::vector<std::string> warnings{};

  /// Returns a row for each unit, with the lower and the upper end of the normal interval about `mean`.
  [[nodiscard]] Eigen::MatrixXd intervals(double level = 0.95) const;
  /// Returns a table with the columns row, trend, reduced_form, mean, standard_error, lower, upper.
  [[nodiscard]] Table to_table(double level = 0.95) const;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/prediction.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
