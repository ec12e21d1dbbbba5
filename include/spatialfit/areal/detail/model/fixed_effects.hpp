/// What a model needs to know of fixed effects, which it never holds as columns, and of data that stack several periods
/// of n units one above the other.
#pragma once

#include <cassert>
#include <span>
#include <string>
#include <string_view>

#include <spatialfit/core/error.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// The orthogonal projection off the dummies of some effects.
class EffectProjection {
 public:
  virtual ~EffectProjection() = default;

  /// Subtracts from a whitened column its least-squares fit on the dummies.
  virtual void remove(VectorSpan column) const = 0;

  void remove_from_columns(MatrixSpan x) const {
    for (Index j = 0; j < x.cols(); ++j) remove(x.col(j));
  }
};

/// Views contiguous stacked columns with one column for each period of each, so that an n x n matrix acts on them all.
[[nodiscard]] inline MatrixView by_period(MatrixView stacked, Index n) {
  assert(stacked.row_step() == 1 && (stacked.cols() <= 1 || stacked.col_step() == stacked.rows()));
  return {stacked.data(), n, stacked.size() / n, 1, n};
}

/// Undoes by_period() for stacked columns of so many rows.
[[nodiscard]] inline Eigen::MatrixXd restacked(Eigen::MatrixXd periods, Index rows) {
  periods.resize(rows, periods.size() / rows);  // Eigen keeps the entries if their number stays.
  return periods;
}

/// Throws InvalidArgument if the `effects`, named in words, and the earlier columns explain a column of Z. `r` is the
/// triangle of Z without the effects. What is left of a column may be mere rounding, so it is judged against Z itself.
inline void require_unabsorbed(std::string_view where, std::string_view effects, MatrixView r, MatrixView z,
                               std::span<const std::string> names, double tolerance) {
  for (Index j = 0; j < z.cols(); ++j) {
    const double least = tolerance * z.col(j).norm();
    if (r(j, j) > least) continue;
    const bool alone = !(r.col(j).norm() > least);
    throw InvalidArgument(message(where, ": the columns are collinear: '", names[j], "' is a linear combination of ",
                                  effects, alone ? "" : " and the columns before it", "; remove it"));
  }
}

}  // namespace spatialfit::detail
