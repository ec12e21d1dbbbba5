#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/expression.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace syntax {

using Kind = Expression::Kind;

constexpr bool is_name_part(char c) {
  const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || static_cast<unsigned char>(c) >= 0x80;
  return letter || is_digit(c) || c == '.' || c == '_';
}

/// A level holds the operators of one precedence, the longest first.
struct Level {
  Kind kind;
  std::array<std::string_view, 6> operators;
};

inline constexpr std::array<Level, 11> levels{{
    {Kind::Chain, {"="}},
    {Kind::Chain, {"~"}},
    {Kind::Chain, {"|"}},
    {Kind::Chain, {"&"}},
    {Kind::Prefix, {"!"}},
    {Kind::Chain, {"<=", ">=", "==", "!=", "<", ">"}},
    {Kind::Chain, {"+", "-"}},
    {Kind::Chain, {"*", "/"}},
    {Kind::Chain, {"%in%", "%%", "%/%"}},
    {Kind::Chain, {":"}},
    {Kind::Prefix, {"+", "-"}},
}};

/// Negation binds this loosely even where it follows a tighter operator, as in x * !wet.
inline constexpr std::size_t negation_level = 4;
static_assert(levels[negation_level].operators[0] == "!");

/// The parser descends recursively through `levels`.
class Parser {
 public:
  explicit Parser(std::string_view text) : text_{text}, rest_{trim(text)} {}

  Expression parse() {
    Expression whole = parse_level(0);
    if (!rest_.empty()) fail("an operator such as +", "; put a name that has spaces or symbols in `back quotes`");
    return whole;
  }

 private:
  [[noreturn]] void fail(std::string_view expected, std::string_view remedy = "") const {
    throw InvalidArgument(message("formula ", quote(text_), ": expected ", expected,
                                  rest_.empty() ? " at the end" : " at " + quote(rest_), remedy));
  }

  std::string take(std::size_t size) {
    std::string token{rest_.substr(0, size)};
    rest_ = trim(rest_.substr(token.size()));
    return token;
  }

  bool accept(std::string_view token) {
    return !token.empty() && rest_.starts_with(token) && !take(token.size()).empty();
  }

  std::string accept_any(const Level& level) {
    for (const std::string_view token : level.operators) {
      if (accept(token)) return std::string{token};
    }
    return {};
  }

  Expression parse_nested(std::size_t level) {
    if (++depth_ > formula_nesting_limit) {
      throw LimitExceeded(message("the formula is nested deeper than the limit of ", formula_nesting_limit, " levels"));
    }
    Expression inner = parse_level(level);
    --depth_;
    return inner;
  }

  Expression parse_level(std::size_t level) {
    if (level == levels.size()) return parse_power();
    Expression node{.kind = levels[level].kind};
    if (node.kind == Kind::Prefix) {
      node.text = accept_any(levels[level]);
      if (node.text.empty()) return parse_level(level + 1);
      node.operands.push_back(parse_nested(level));
      return node;
    }
    for (;;) {
      node.operands.push_back(parse_level(level + 1));
      std::string token = accept_any(levels[level]);
      if (token.empty()) return node.operators.empty() ? std::move(node.operands[0]) : std::move(node);
      node.operators.push_back(std::move(token));
    }
  }

  Expression parse_power() {
    Expression base = parse_primary();
    if (rest_.starts_with('$')) fail("an operator such as +", "; write a column's name alone, without its table");
    if (rest_.starts_with('[')) fail("an operator such as +", "; a formula cannot pick rows or columns with [ ]");
    if (!accept("^") && !accept("**")) return base;
    Expression power{.kind = Kind::Chain, .operators = {"^"}};
    power.operands.push_back(std::move(base));
    power.operands.push_back(parse_nested(levels.size() - 1));
    return power;
  }

  Expression parse_primary() {
    if (rest_.starts_with('(')) return parse_call("");
    if (rest_.starts_with('!')) return parse_nested(negation_level);
    if (rest_.starts_with('&') || rest_.starts_with('|')) fail("a name or a number", "; write & and | singly");
    if (rest_.starts_with('`')) return {.kind = Kind::Name, .text = take_quoted()};
    if (rest_.starts_with('"') || rest_.starts_with('\'')) return {.kind = Kind::String, .text = take_quoted()};
    const std::size_t size = word_size();
    if (size == 0) fail("a name or a number");
    if (starts_with_number()) {
      if (!number_of(rest_.substr(0, size))) fail("a number", "; put a name that starts with a digit in `back quotes`");
      return {.kind = Kind::Number, .text = take(size)};
    }
    std::string name = take(size);
    if (accept("::")) {
      name += "::" + take(word_size());
      if (!rest_.starts_with('(')) fail("a call of a function after '::'");
    }
    if (rest_.starts_with('(')) return parse_call(std::move(name));
    return {.kind = Kind::Name, .text = std::move(name)};
  }

  Expression parse_call(std::string function) {
    Expression call{.kind = Kind::Call, .text = std::move(function)};
    take(1);
    do {
      call.operands.push_back(parse_nested(0));
    } while (!call.text.empty() && accept(","));
    if (!accept(")")) fail("a closing parenthesis");
    return call;
  }

  [[nodiscard]] bool starts_with_number() const {
    return is_digit(rest_[0]) || (rest_.size() > 1 && rest_[0] == '.' && is_digit(rest_[1]));
  }

  /// Returns the length of the name or the number that comes next, the sign of an exponent included.
  [[nodiscard]] std::size_t word_size() const {
    std::size_t size = 0;
    for (; size < rest_.size(); ++size) {
      const bool after_e = size > 0 && (rest_[size - 1] == 'e' || rest_[size - 1] == 'E') && starts_with_number();
      if (!is_name_part(rest_[size]) && !(after_e && (rest_[size] == '+' || rest_[size] == '-'))) break;
    }
    return trim(rest_.substr(0, size)).size();
  }

  /// Takes the text between a pair of quotes, in which a backslash protects the next character.
  std::string take_quoted() {
    std::string content;
    std::size_t at = 1;
    for (; at < rest_.size() && rest_[at] != rest_[0]; ++at) {
      if (rest_[at] == '\\' && at + 1 < rest_.size()) ++at;
      content += rest_[at];
    }
    if (at == rest_.size()) fail("a closing quote for the text");
    take(at + 1);
    return content;
  }

  std::string_view text_;
  std::string_view rest_;
  int depth_ = 0;
};

inline std::string in_quotes(std::string_view text, char mark) {
  std::string result{mark};
  for (const char c : text) {
    if (c == mark || c == '\\') result += '\\';
    result += c;
  }
  return result + mark;
}

inline bool is_plain_name(std::string_view name) {
  const bool numeric = name.empty() || is_digit(name[0]) || (name.size() > 1 && name[0] == '.' && is_digit(name[1]));
  return !numeric && trim(name) == name && std::all_of(name.begin(), name.end(), is_name_part);
}

}  // namespace syntax

SPATIALFIT_INLINE Expression parse_expression(std::string_view text) {
  if (text.size() > formula_length_limit) {
    throw LimitExceeded(message("the formula has ", text.size(), " characters, over the limit of ",
                                formula_length_limit, "; '.' stands for all other columns"));
  }
  return syntax::Parser{text}.parse();
}

SPATIALFIT_INLINE std::optional<double> number_of(std::string_view text) {
  return parse_number(text.substr(0, text.size() - (text.ends_with('L') ? 1 : 0)));
}

SPATIALFIT_INLINE std::string deparse(const Expression& expression) {
  using syntax::Kind;
  const auto& [kind, text, operands, operators] = expression;
  if (kind == Kind::Number || kind == Kind::Constant) return text;
  if (kind == Kind::String) return syntax::in_quotes(text, '"');
  if (kind == Kind::Name) return syntax::is_plain_name(text) ? text : syntax::in_quotes(text, '`');
  std::string inner = deparse(operands[0]);
  for (std::size_t k = 1; k < operands.size(); ++k) {
    const std::string joint = kind == Kind::Call ? ", " : operators[k - 1];
    const bool tight =
        kind == Kind::Call || joint == "/" || joint == "^" || joint == ":" || joint == "%%" || joint == "%/%";
    inner += message(tight ? joint : message(' ', joint, ' '), deparse(operands[k]));
  }
  return kind == Kind::Call ? message(text, '(', inner, ')') : text + inner;
}

}  // namespace spatialfit::detail
