#pragma once

#include <algorithm>
#include <array>
#include <span>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/prediction/target_warnings.hpp>

namespace spatialfit::detail {
namespace target_warnings {

/// Whether every target is farther from the bounding box of the sites than that box is across.
inline bool all_outside(MatrixView sites, MatrixView targets) {
  std::array<Interval, 3> box{};
  double squared_diagonal = 0.0;
  for (Index k = 0; k < sites.cols(); ++k) {
    box[k] = {sites.col(k).smallest(), sites.col(k).largest()};
    squared_diagonal += square(box[k].width());
  }
  for (Index j = 0; j < targets.rows(); ++j) {
    double squared_gap = 0.0;
    for (Index k = 0; k < sites.cols(); ++k)
      squared_gap += square(std::max({box[k].lower - targets(j, k), targets(j, k) - box[k].upper, 0.0}));
    if (squared_gap <= squared_diagonal) return false;
  }
  return squared_diagonal > 0.0;
}

/// Inserts NaN so that it stands at these ascending positions.
inline Eigen::VectorXd with_gaps(VectorView values, std::span<const Index> gaps) {
  Eigen::VectorXd spread(values.size() + std::ssize(gaps));
  for (Index i = 0, passed = 0; i < spread.size(); ++i) {
    const bool is_gap = passed < std::ssize(gaps) && gaps[passed] == i;
    spread[i] = is_gap ? nan : values[i - passed];
    if (is_gap) ++passed;
  }
  return spread;
}

}  // namespace target_warnings

SPATIALFIT_INLINE void report_targets(const FittedState& state, const Targets& targets, const KrigingOptions& options,
                                      Prediction& prediction) {
  using namespace target_warnings;
  const Index space = state.inputs().sites.dimension();
  const bool kriged =
      targets.rows.size() > 0 && options.predictand != Predictand::Trend && !state.model().fields().empty();
  if (kriged &&
      all_outside(view(state.rows().coordinates).left_cols(space), view(targets.rows.coordinates).left_cols(space))) {
    prediction.warnings.emplace_back(
        "every target lies far outside the sites, so the predictions are little more than the trend; check that the "
        "targets' coordinates have the system, the unit and the order of the data's");
  }
  const Index left_out = std::ssize(targets.left_out);
  if (left_out == 0) return;
  prediction.warnings.push_back(message("no prediction is made for ", left_out, " of ",
                                        counted(left_out + targets.rows.size(), "target"),
                                        ", where a predictor, a coordinate or a group is missing"));
  if (options.missing != Missing::Exclude || options.block) return;
  prediction.mean = with_gaps(prediction.mean, targets.left_out);
  if (options.standard_errors) prediction.standard_error = with_gaps(prediction.standard_error, targets.left_out);
}

}  // namespace spatialfit::detail
