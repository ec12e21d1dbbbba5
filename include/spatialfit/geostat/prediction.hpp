/// The options and the results of kriging and cross-validation. A target with design row x0, offset o0, variance s0
/// and covariances c with a set U of observed rows, whose covariance matrix is S and whose residuals are r, gets
///
///     mean = o0 + x0'beta + l'r,     variance = s0 - l'c + q'Vq,     l = S^-1 c,  q = x0 - X'l.
///
/// The covariance parameters are taken as known. Cressie (1993), Statistics for Spatial Data, section 3.4.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit {

/// The quantity that is predicted.
enum class Predictand {
  Observation,  ///< A new measurement, nugget included. At an observed site this is not the datum, unless nugget = 0.
  Signal,       ///< The value without its nugget. It has the mean of an Observation, and less variance.
  Trend,        ///< o + X beta alone, whose interval is a confidence interval.
};

/// Says what is kriged, and from which rows.
struct KrigingOptions {
  Predictand predictand = Predictand::Observation;  ///< The quantity to predict.
  bool block = false;                               ///< Whether to predict the mean over all the targets, as one value.
  Neighbourhood neighbourhood{};                    ///< The observed rows from which each target is kriged.
  bool standard_errors = true;  ///< Without them, exact kriging takes O(n) for a target in place of O(n^2).
  ProgressCallback progress{};  ///< It hears of the progress, and can cancel the work.
  /// What becomes of a target that lacks a predictor, a coordinate or a group. Missing::Exclude gives it NaN.
  Missing missing = Missing::Fail;
};

/// Holds the kriged values and their standard errors.
struct Prediction {
  Eigen::VectorXd mean{};               ///< The prediction at each target.
  Eigen::VectorXd standard_error{};     ///< It is empty if standard errors were not asked for.
  Neighbourhood neighbourhood{};        ///< The neighbourhood that was used, which is never Automatic.
  std::vector<std::string> warnings{};  ///< They tell of targets that were left out or that the data say nothing of.

  /// Returns a row for each target, with the lower and the upper end of its normal interval.
  [[nodiscard]] Eigen::MatrixXd intervals(double level = 0.95) const;
  /// Returns the column mean and, if there are standard errors, the columns standard_error, lower and upper.
  [[nodiscard]] Table to_table(double level = 0.95) const;
};

/// How rows are divided into folds.
enum class FoldMethod {
  Random,   ///< The folds are random, and their sizes differ by one at most.
  Spatial,  ///< The folds are compact clusters of the sites, which tests prediction away from the data.
};

/// Says how the folds are made, and from which rows they are kriged.
struct CrossValidationOptions {
  std::optional<Index> folds{};            ///< The number of folds. By default each row is a fold.
  FoldMethod method = FoldMethod::Random;  ///< How that many folds are made.
  std::vector<Index> index{};              ///< A fold label for each observed row, in place of `folds` and `method`.
  Neighbourhood neighbourhood{};           ///< The observed rows from which each target is kriged.
  std::uint64_t seed = default_seed;       ///< Seeds the random choices of `method`.
  ProgressCallback progress{};             ///< It hears of the progress, and can cancel the work.
};

/// Holds each observed row as kriged from the other folds, with the covariance parameters held fixed. Kriging from all
/// rows estimates the coefficients anew without the fold, and so does joint kriging of one row at a time. The other
/// rules keep them.
struct CrossValidation {
  Eigen::VectorXd response{};  ///< The observed value of each row.
  Prediction prediction{};     ///< The prediction of each row.
  std::vector<Index> fold{};   ///< The fold of each row, numbered from 0.

  /// Returns the mean of the errors, which are the response less the prediction.
  [[nodiscard]] double bias() const;
  /// Returns the mean of the squared errors.
  [[nodiscard]] double mean_squared_error() const;
  /// Returns the square root of the mean squared error.
  [[nodiscard]] double root_mean_squared_error() const;
  /// Returns the squared correlation of prediction and response, or 0 if either is constant.
  [[nodiscard]] double squared_correlation() const;
  /// Returns the share of the rows that lie within their prediction interval.
  [[nodiscard]] double coverage(double level = 0.95) const;
  /// Returns the columns fold, response, mean and standard_error.
  [[nodiscard]] Table to_table() const;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/prediction.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
