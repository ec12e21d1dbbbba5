/// What kriging and cross-validation are asked, and what they give. A target with design row x0, offset o0, variance s0
/// and covariances c with a set U of observed rows, whose covariance matrix is S and whose residuals are r, gets
///
///     mean = o0 + x0'beta + l'r,     variance = s0 - l'c + q'Vq,     l = S^-1 c,  q = x0 - X'l.
///
/// The covariance parameters are taken as known. Cressie (1993), Statistics for Spatial Data, section 3.4.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/geostat/approximation.hpp>

namespace spatialfit {

enum class Predictand {
  Observation,  ///< A new measurement, nugget included. At an observed site this is not the datum, unless nugget = 0.
  Signal,       ///< The same mean, with the nugget left out of the variance.
  Trend,        ///< o + X beta alone, whose interval is a confidence interval.
};

struct KrigingOptions {
  Predictand predictand = Predictand::Observation;
  bool block = false;  ///< Predict the mean over all the targets, as one value.
  Neighbourhood neighbourhood{};
  bool standard_errors = true;  ///< Without them, exact kriging takes O(n) for a target in place of O(n^2).
  ProgressCallback progress{};
};

struct Prediction {
  Eigen::VectorXd mean{};
  Eigen::VectorXd standard_error{};  ///< Empty if it was not asked for.
  Neighbourhood neighbourhood{};     ///< What was used; never Automatic.

  /// A row for each target: the lower and the upper end of the normal interval.
  [[nodiscard]] Eigen::MatrixXd intervals(double level = 0.95) const;
  /// Columns mean and, if there are standard errors, standard_error, lower, upper.
  [[nodiscard]] Table to_table(double level = 0.95) const;
};

enum class FoldMethod {
  Random,   ///< Sizes that differ by one at most.
  Spatial,  ///< Compact clusters of the sites, which tests prediction away from the data.
};

struct CrossValidationOptions {
  std::optional<Index> folds{};  ///< Their number. Default: leave one row out at a time.
  FoldMethod method = FoldMethod::Random;
  std::vector<Index> index{};  ///< A fold label for each observed row, in place of `folds` and `method`.
  Neighbourhood neighbourhood{};
  std::uint64_t seed = default_seed;
  ProgressCallback progress{};
};

/// Each observed row kriged from the rows of the other folds, with the covariance parameters held fixed. From all rows,
/// the coefficients are estimated anew without the fold; from a neighbourhood they are kept.
struct CrossValidation {
  Eigen::VectorXd response{};
  Prediction prediction{};
  std::vector<Index> fold{};  ///< Of each row, numbered from 0.

  /// The mean of response - prediction.
  [[nodiscard]] double bias() const;
  [[nodiscard]] double mean_squared_error() const;
  [[nodiscard]] double root_mean_squared_error() const;
  /// The squared correlation of prediction and response; 0 if either is constant.
  [[nodiscard]] double squared_correlation() const;
  /// The share of the rows that lie within their prediction interval.
  [[nodiscard]] double coverage(double level = 0.95) const;
  /// Columns fold, response, mean, standard_error.
  [[nodiscard]] Table to_table() const;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/prediction.ipp>
#endif
