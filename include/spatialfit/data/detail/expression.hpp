/// Formulas have the syntax of R's expressions, and R's precedence, which from loosest to tightest is:
///     =   ~   |   &   !   < <= > >= == !=   + -   * /   %in% %% %/%   :   unary + -   ^
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

inline constexpr std::size_t formula_length_limit = 100'000;
inline constexpr int formula_nesting_limit = 50;

/// This is a node of the syntax tree. A run of operators of one precedence is a single node, so the depth of the tree
/// follows the nesting and not the length.
struct Expression {
  enum class Kind {
    Number,    ///< `text` is the number as it was written.
    String,    ///< `text` is the string without its quotes.
    Name,      ///< `text` is the name without any back quotes.
    Constant,  ///< `text` is TRUE, NA or pi, say. The parser takes it for a name, which binding to a table corrects.
    Call,      ///< The function `text` takes `operands`; bare parentheses have no text.
    Prefix,    ///< The operator `text` stands before one operand.
    Chain,     ///< `operators` stand between `operands`.
  };
  Kind kind = Kind::Name;
  std::string text{};
  std::vector<Expression> operands{};
  std::vector<std::string> operators{};

  [[nodiscard]] bool is_call(std::string_view function) const { return kind == Kind::Call && text == function; }
  [[nodiscard]] bool is_chain(std::string_view first) const { return kind == Kind::Chain && operators[0] == first; }
};

/// Throws InvalidArgument with the place of a syntax error, or LimitExceeded.
[[nodiscard]] Expression parse_expression(std::string_view text);

/// Reads a number of a formula, which may end in the L of R's integers.
[[nodiscard]] std::optional<double> number_of(std::string_view text);

/// Writes the expression as R would print it, whatever its spacing was.
[[nodiscard]] std::string deparse(const Expression& expression);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/expression.ipp>
#endif
