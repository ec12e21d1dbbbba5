/// A formula expands into its terms by the algebra of Wilkinson and Rogers (1973), as R has it:
///     a * b = a + b + a:b      a / b = a + a:b      b %in% a = a:b      (a + b + c)^2 = all terms up to degree 2
/// A term is a set of variables. Terms are ordered by degree, and then as they first appear.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/data/detail/evaluate.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit::detail {

/// A term lists positions in Formula::variables, in ascending order.
using TermVariables = std::vector<Index>;

struct Formula {
  Variable response{};
  std::vector<Variable> variables{};  ///< Terms use these, which come in the order of first use.
  std::vector<TermVariables> terms{};
  std::vector<Variable> offsets{};
  bool intercept = true;

  /// The inputs are the variables, followed by the offsets.
  [[nodiscard]] Index inputs() const { return std::ssize(variables) + std::ssize(offsets); }
  [[nodiscard]] const Variable& input(Index v) const {
    return v < std::ssize(variables) ? variables[v] : offsets[v - std::ssize(variables)];
  }
};

/// Parses and expands a formula. `data` resolves the names, and gives '.' its meaning: every column but the id and
/// those of the response.
[[nodiscard]] Formula expand_formula(std::string_view text, const Table& data);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/formula.ipp>
#endif
