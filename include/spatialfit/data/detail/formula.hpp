/// A formula expands into its terms by the algebra of Wilkinson and Rogers (1973), as R has it:
///     a * b = a + b + a:b      a / b = a + a:b      b %in% a = a:b      (a + b + c)^2 = all terms up to degree 2
/// A term is a set of variables. Terms are ordered by degree, and then as they first appear.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/data/detail/expression.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit::detail {

/// A formula may give this many columns, and so this many terms.
inline constexpr Index design_column_limit = 5'000;

/// A variable, such as log(x/z), is computed row by row from a table.
struct Variable {
  std::string label{};                 ///< It has the names as the formula spells them.
  Expression expression{};             ///< It has the names as the table spells them.
  std::vector<std::string> columns{};  ///< These are the names in `expression`.
};

/// A term lists positions in Formula::variables, in ascending order.
using TermVariables = std::vector<Index>;

struct Formula {
  Variable response{};
  std::vector<Variable> variables{};  ///< Terms use these, which come in the order of first use.
  std::vector<TermVariables> terms{};
  std::vector<Variable> offsets{};
  bool intercept = true;
};

/// Parses and expands a formula. `data` resolves the names, and gives '.' its meaning: every column but the id and
/// those of the response.
[[nodiscard]] Formula expand_formula(std::string_view text, const Table& data);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/formula.ipp>
#endif
