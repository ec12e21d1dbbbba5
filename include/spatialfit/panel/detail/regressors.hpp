/// The columns of Z that a panel model estimates, given its effects.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/panel/detail/demeaning.hpp>
#include <spatialfit/panel/detail/sample.hpp>

namespace spatialfit::detail {
namespace panel {

/// Only where every row of W sums to 1 does a filter turn time effects into time effects again.
inline void require_standardised(std::string_view where, const Weights& w) {
  constexpr double rounding = 1e-10;
  for (Index i = 0; i < w.size(); ++i) {
    if (std::abs(w.row_sums()[i] - 1.0) <= rounding) continue;
    throw InvalidArgument(
        Message{where, ": time effects need row-standardised weights without islands, but the row of ",
                w.neighbours().describe(i), " sums to ", w.row_sums()[i], "; use ",
                mention("Style::Row", "style", "Row"), ", or put the period in the formula as a factor"});
  }
}

}  // namespace panel

/// What becomes of a column that the effects absorb. The intercept and its lag always give way to fixed effects.
enum class Absorbed { Refuse, Drop };

struct PanelRegressors {
  /// Throws unless the sample can have these effects and `parameters` more than its coefficients.
  PanelRegressors(std::string_view where, const PanelSample& sample, const PanelOptions& options, Index parameters,
                  Absorbed absorbed = Absorbed::Refuse)
      : means{sample.units(), sample.periods(), options.effects, options.transform} {
    check_level(where, "rank_tolerance", options.rank_tolerance);
    if (means.by_unit() && sample.periods() < 2)
      throw InvalidArgument(message(where, ": effects of the units need two or more periods, but the panel has one"));
    for (const Weights& w : sample.weights) {
      if (means.by_period()) panel::require_standardised(where, w);
    }
    for (Index j = 0; j < std::ssize(sample.names); ++j) {
      if (means.fixed() && sample.design.intercept_column() == sample.source_of(j)) continue;
      if (absorbed == Absorbed::Drop && is_absorbed(sample.regressors({j}), options.rank_tolerance)) continue;
      columns.push_back(j);
      names.push_back(sample.names[j]);
    }
    if (const Index count = std::ssize(columns) + means.dummies() + parameters; sample.rows() <= count) {
      throw InvalidArgument(message(where, ": ", sample.rows(), " rows are too few for ", count,
                                    " parameters and effects, and a variance; use more rows or fewer terms"));
    }
    z = sample.regressors(columns);
  }

  /// Throws unless the columns have full rank. `r` is a triangle whose first columns are those of U Z.
  void require_full_rank(std::string_view where, MatrixView r, double tolerance) const {
    if (!means.fixed()) return check_full_rank(where, r.leading(z.cols()), names, tolerance);
    require_unabsorbed(where, means.describe(), r, z, names, tolerance);
  }

  Demeaning means;
  std::vector<Index> columns;  ///< These are positions among the names of the sample.
  std::vector<std::string> names;
  Eigen::MatrixXd z;  ///< It is stacked, and keeps its means.

 private:
  [[nodiscard]] bool is_absorbed(Eigen::MatrixXd column, double tolerance) const {
    const double before = view(column).col(0).norm();
    means.remove_from_columns(column);
    return !(view(column).col(0).norm() > tolerance * before);
  }
};

}  // namespace spatialfit::detail
