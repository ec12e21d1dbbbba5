/// A formula gives its design matrix by the rule of Chambers and Hastie (1992), Statistical Models in S, 2.4.
///
/// A term's columns are the products of its variables' columns, the first varying fastest. A factor is coded by its
/// contrasts where the rest of the term lies within an earlier term, and otherwise has a column for every level.
/// Without an intercept, the first factor has every level too.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/data/detail/formula.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/data/term.hpp>

namespace spatialfit::detail {

/// A coding is all that a formula has learnt from its data, and all that new rows need.
struct Coding {
  std::vector<std::vector<std::string>> levels{};  ///< Each variable has its levels, and a numeric one has none.
  Memory memory{};
};

/// The regressors are all of a Design but its response.
struct Regressors {
  std::string text{};
  std::shared_ptr<const Formula> formula{};  ///< It is null for Eigen objects.
  Coding coding{};
  Table data{};
  Eigen::MatrixXd matrix{};
  Eigen::VectorXd offset{};
  std::string response_name{};
  std::vector<std::string> names{};
  std::vector<Term> terms{};
  std::optional<Index> intercept{};
};

/// Learns a coding from `data`, codes it, and evaluates the response. Throws on an infinite or undefined value in a row
/// that misses nothing, on a factor with fewer than two levels, and past the limits on columns and memory.
[[nodiscard]] Regressors learn_regressors(std::string_view text, const Table& data, Eigen::VectorXd& response);
/// Codes some rows of a formula's regressors. Levels that they lack are dropped, and the rest of the coding stays.
[[nodiscard]] Regressors select_regressors(const Regressors& all, const std::vector<Index>& rows);
/// Codes new rows as a formula's regressors are coded. Throws on a new level.
[[nodiscard]] Regressors encode_regressors(const Regressors& fitted, const Table& data);

/// Evaluates Formula::input(v) on `data`, in the coding of `fitted`. An infinite or undefined entry is NaN.
[[nodiscard]] Value coded_value(const Regressors& fitted, Index v, const Table& data);
/// Writes the columns of Formula::terms[t] from the values of the variables. `columns` must be zero.
void fill_term(const Regressors& fitted, Index t, const std::vector<Value>& values, MatrixSpan columns);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/regressors.ipp>
#endif
