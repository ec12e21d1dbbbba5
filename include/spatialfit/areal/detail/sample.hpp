/// The data of an areal model, checked and put in order: the weights are matched to the rows, rows with missing values
/// leave both, and the Durbin terms join the design.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/areal/detail/structure.hpp>
#include <spatialfit/areal/options.hpp>

namespace spatialfit::detail {

struct ArealSample {
  ArealSample(ArealKind kind, const Design& given, std::vector<Weights> given_weights, ArealOptions given_options);

  [[nodiscard]] Index rows() const { return design.rows(); }
  /// Z.
  [[nodiscard]] const Eigen::MatrixXd& regressors() const { return lagged.empty() ? design.matrix() : widened; }
  /// Z for other rows in the same coding.
  [[nodiscard]] Eigen::MatrixXd regressors(const Design& other, const Weights& w) const;
  /// sqrt(p) on these rows of all_design, or nothing without case weights. Throws unless each p is positive.
  [[nodiscard]] Eigen::VectorXd root_precision(std::string_view where, const std::vector<Index>& which) const;
  /// With Missing::Exclude, spreads values on the rows used over all rows.
  [[nodiscard]] Eigen::VectorXd padded(Eigen::VectorXd values) const;

  ArealOptions options;
  Design all_design;
  std::vector<Weights> all_weights;  ///< Row for row with all_design.
  std::vector<Index> used;
  std::vector<Index> omitted;
  Design design;                 ///< On the rows used, as is everything below.
  std::vector<Weights> weights;  ///< Handles to the caller's own, unless rows were dropped or reordered.
  std::vector<Index> lagged;     ///< The columns of X whose lags follow it in Z.
  Eigen::MatrixXd widened;       ///< Z, if there are any.
  std::vector<std::string> names;
  std::vector<std::string> warnings;
};

/// The weights in the order of the design's rows: by id if both have ids. Throws if they do not match.
[[nodiscard]] Weights matched_weights(std::string_view where, const Design& design, const Weights& weights);

/// Whether two handles are copies of one.
[[nodiscard]] inline bool same_weights(const Weights& a, const Weights& b) { return &a.matrix() == &b.matrix(); }

/// 0, ..., count - 1.
[[nodiscard]] std::vector<Index> every_row(Index count);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/sample.ipp>
#endif
