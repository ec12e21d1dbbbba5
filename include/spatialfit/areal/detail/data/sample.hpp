/// Areal data, checked and put in order: the weights are matched to the rows, rows with missing values leave both, and
/// the Durbin terms join the design. A sample knows nothing of the model or of how it is estimated.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

struct ArealSample {
  /// `where` is the public function or class, for messages.
  ArealSample(std::string_view where, const Design& given, const std::vector<Weights>& given_weights, Missing policy,
              const Durbin& durbin = {});

  [[nodiscard]] Index rows() const { return design.rows(); }
  /// Z, which is X followed by the Durbin terms.
  [[nodiscard]] const Eigen::MatrixXd& regressors() const { return lagged.empty() ? design.matrix() : widened; }
  /// The same columns for other rows, whose design has the coding of this one. Durbin terms use the first weights.
  [[nodiscard]] Eigen::MatrixXd regressors(const Design& other, const std::vector<Weights>& other_weights) const;
  /// Spreads values on the rows used over all rows, with NaN in the others.
  [[nodiscard]] Eigen::VectorXd spread(VectorView values) const;
  /// Spreads the values if the caller chose Missing::Exclude, and otherwise returns them as they are.
  [[nodiscard]] Eigen::VectorXd padded(Eigen::VectorXd values) const;
  /// Checks a new response, given for all rows or for the rows used, and returns it on the rows used.
  [[nodiscard]] Eigen::VectorXd checked_response(std::string_view where, VectorView y) const;

  Missing missing;
  Design all_design;
  std::vector<Weights> all_weights;  ///< They match all_design row for row.
  std::vector<Index> used;
  std::vector<Index> omitted;
  Design design;                   ///< This and everything below covers the rows used.
  std::vector<Weights> weights;    ///< These are handles to the caller's own, unless rows were dropped or reordered.
  std::vector<Index> lagged;       ///< The columns of X whose lags follow it in Z.
  Eigen::MatrixXd widened;         ///< Z, if there are Durbin terms.
  std::vector<std::string> names;  ///< The names of the columns of Z.
  std::vector<std::string> warnings;
};

/// The weights in the order of the design's rows, by id if both have ids. Throws if they do not match.
[[nodiscard]] Weights matched_weights(std::string_view where, const Design& design, const Weights& weights);

/// Whether two handles are copies of one.
[[nodiscard]] inline bool same_weights(const Weights& a, const Weights& b) { return &a.matrix() == &b.matrix(); }

/// The list 0, ..., count - 1.
[[nodiscard]] std::vector<Index> every_row(Index count);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/data/sample.ipp>
#endif
