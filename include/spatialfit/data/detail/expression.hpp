/// The syntax of formulas: R's expressions, with R's precedence. From loosest to tightest:
///     =   ~   |   &   !   < <= > >= == !=   + -   * /   %in% %%   :   unary + -   ^
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

inline constexpr std::size_t formula_length_limit = 100'000;
inline constexpr int formula_nesting_limit = 50;

/// A node of the syntax tree. A run of operators of one precedence is a single node, so the depth of the tree follows
/// the nesting and not the length.
struct Expression {
  enum class Kind {
    Number,  ///< `text` as written.
    String,  ///< `text` without its quotes.
    Name,    ///< `text` without any back quotes.
    Call,    ///< The function `text` of `operands`; bare parentheses have no text.
    Prefix,  ///< The operator `text` before one operand.
    Chain,   ///< `operands` with `operators` between them.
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

/// The expression as R would print it, whatever its spacing was.
[[nodiscard]] std::string deparse(const Expression& expression);

/// Calls `visit` on each name that stands for a column, from left to right.
void for_each_name(Expression& expression, const std::function<void(std::string&)>& visit);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/expression.ipp>
#endif
