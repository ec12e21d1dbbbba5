/// The noise of a row whose precision p or known error variance v is in a table: nugget / p + v.
#pragma once

#include <string>
#include <string_view>

#include <spatialfit/data/table.hpp>

namespace spatialfit::detail {

/// A vector is empty if the model has no such column.
struct RowNoise {
  Eigen::VectorXd nugget_weights{};   ///< 1 / p
  Eigen::VectorXd error_variances{};  ///< v
};

/// Reads the two columns, either of which may be unnamed. Rows that are to be predicted need not have them, so unless
/// they are `required`, a value or a column that is missing means p = 1 or v = 0.
[[nodiscard]] RowNoise read_row_noise(std::string_view where, const Table& table, Index rows,
                                      const std::string& precision, const std::string& error_variance, bool required);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/row_noise.ipp>
#endif
