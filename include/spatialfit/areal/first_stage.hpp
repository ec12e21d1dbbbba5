/// The strength of the instruments H of a fit, whose exogenous regressors are Z.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <vector>

#include <spatialfit/data/table.hpp>

namespace spatialfit {

/// How well the instruments explain each endogenous regressor, W y included. The F statistic compares its regression on
/// H with that on Z alone, and assumes equal variances.
struct FirstStage {
  /// By the usual rule of thumb, the instruments are weak below this F. A fit then has a warning.
  static constexpr double weak_below = 10.0;

  std::vector<std::string> names{};
  Eigen::VectorXd f_statistics{};
  Eigen::VectorXd partial_r2{};  ///< The instruments explain this share of what Z leaves.
  Index numerator_df = 0;
  Index denominator_df = 0;

  /// Returns a table with the columns term, f_statistic, numerator_df, denominator_df, partial_r2.
  [[nodiscard]] Table to_table() const {
    const auto repeated = [this](Index df) { return std::vector<double>(names.size(), static_cast<double>(df)); };
    Table table;
    table.add("term", names).add("f_statistic", f_statistics).add("numerator_df", repeated(numerator_df));
    return table.add("denominator_df", repeated(denominator_df)).add("partial_r2", partial_r2);
  }
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
