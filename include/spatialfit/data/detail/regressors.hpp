/// A formula gives its design matrix by the rule of Chambers and Hastie (1992), Statistical Models in S, 2.4.
///
/// A term's columns are the products of its variables' columns, the first varying fastest. A factor drops its first
/// level where the rest of the term lies within an earlier term, and otherwise has a column for every level. Without an
/// intercept, the first factor has every level too.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/data/detail/formula.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/data/term.hpp>

namespace spatialfit::detail {

/// A coding lists the levels of each variable of a formula. A numeric variable has none.
using Coding = std::vector<std::vector<std::string>>;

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

/// Returns the levels found in `data`. Throws if a factor has fewer than two.
[[nodiscard]] Coding find_coding(const Formula& formula, const Table& data);

/// Codes `data`. Throws on a level outside `coding`, and past the limits on columns and memory.
[[nodiscard]] Regressors code_regressors(std::string text, std::shared_ptr<const Formula> formula, Coding coding,
                                         Table data);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/regressors.ipp>
#endif
