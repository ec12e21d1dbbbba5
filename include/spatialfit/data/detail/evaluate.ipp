#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/evaluate.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace evaluation {

using Kind = Expression::Kind;

struct Function {
  std::string_view name;
  double (*apply)(double);
};

inline constexpr std::array<Function, 13> functions{{
    {"I", [](double x) { return x; }},
    {"offset", [](double x) { return x; }},
    {"log", [](double x) { return std::log(x); }},
    {"log2", [](double x) { return std::log2(x); }},
    {"log10", [](double x) { return std::log10(x); }},
    {"log1p", [](double x) { return std::log1p(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"abs", [](double x) { return std::abs(x); }},
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"floor", [](double x) { return std::floor(x); }},
}};

struct Operator {
  std::string_view name;
  bool logical;
  double (*apply)(double, double);
};

constexpr double indicator(bool truth) { return truth ? 1.0 : 0.0; }

inline constexpr std::array<Operator, 14> operators{{
    {"+", false, [](double a, double b) { return a + b; }},
    {"-", false, [](double a, double b) { return a - b; }},
    {"*", false, [](double a, double b) { return a * b; }},
    {"/", false, [](double a, double b) { return a / b; }},
    {"^", false, [](double a, double b) { return b == 2.0 ? a * a : std::pow(a, b); }},
    {"%%", false, [](double a, double b) { return a - b * std::floor(a / b); }},
    {"<", true, [](double a, double b) { return indicator(a < b); }},
    {"<=", true, [](double a, double b) { return indicator(a <= b); }},
    {">", true, [](double a, double b) { return indicator(a > b); }},
    {">=", true, [](double a, double b) { return indicator(a >= b); }},
    {"==", true, [](double a, double b) { return indicator(a == b); }},
    {"!=", true, [](double a, double b) { return indicator(a != b); }},
    {"&", true, [](double a, double b) { return indicator(a != 0.0 && b != 0.0); }},
    {"|", true, [](double a, double b) { return indicator(a != 0.0 || b != 0.0); }},
}};

[[noreturn]] inline void fail(const Expression& node, std::string_view cause) {
  throw InvalidArgument(message("formula: in ", quote(deparse(node)), ", ", cause));
}

inline const Operator& find_operator(const Expression& node, std::string_view name) {
  for (const Operator& candidate : operators) {
    if (candidate.name == name) return candidate;
  }
  fail(node, quote(name) + " is not arithmetic");
}

inline bool makes_factor(const Expression& node) {
  return node.is_call("factor") || node.is_call("as.factor") || node.is_call("relevel");
}

inline const Function& find_function(const Expression& node) {
  if (makes_factor(node)) fail(node, "a factor stands where numbers are needed");
  std::vector<std::string> names{"factor", "relevel"};
  for (const Function& candidate : functions) {
    if (candidate.name == node.text) return candidate;
    names.emplace_back(candidate.name);
  }
  fail(node, message("the function ", quote(node.text), " is unknown; ", name_hint(node.text, names)));
}

/// Leaves out any enclosing parentheses and I().
inline const Expression& bare(const Expression& node) {
  return (node.is_call("") || node.is_call("I")) && node.operands.size() == 1 ? bare(node.operands[0]) : node;
}

/// Returns the second argument of a call, which may carry the name `name`.
inline const Expression& second_argument(const Expression& call, std::string_view name) {
  if (call.operands.size() != 2) fail(call, "two arguments are expected");
  const Expression& argument = call.operands[1];
  if (!argument.is_chain("=")) return argument;
  if (argument.operands.size() != 2 || deparse(argument.operands[0]) != name) {
    fail(call, "the second argument is called " + quote(name));
  }
  return argument.operands[1];
}

inline bool is_logical(const Expression& node) {
  if (node.kind == Kind::Chain) return find_operator(node, node.operators[0]).logical;
  return node.kind == Kind::Prefix && node.text == "!";
}

/// Evaluates column == "label" or column != "label", in either order.
inline Eigen::VectorXd compare_labels(const Expression& node, const Table& data) {
  const bool name_first = node.operands[0].kind == Kind::Name;
  const Expression& name = node.operands[name_first ? 0 : 1];
  const Expression& label = node.operands[name_first ? 1 : 0];
  if (name.kind != Kind::Name || node.operands.size() != 2 || !(node.is_chain("==") || node.is_chain("!="))) {
    fail(node, "text can only be compared with a column, by == or !=");
  }
  const Column& cells = data.column(name.text);
  Eigen::VectorXd result(data.rows());
  for (Index i = 0; i < data.rows(); ++i) result[i] = indicator((cells.label(i) == label.text) == node.is_chain("=="));
  return result;
}

inline Eigen::VectorXd numbers(const Expression& node, const Table& data);

inline Eigen::VectorXd chain_numbers(const Expression& node, const Table& data) {
  if (node.operands[0].kind == Kind::String || node.operands[1].kind == Kind::String) return compare_labels(node, data);
  if (is_logical(node) && !node.is_chain("&") && !node.is_chain("|") && node.operands.size() > 2) {
    fail(node, "comparisons cannot follow each other; join them with &");
  }
  Eigen::VectorXd result = numbers(node.operands[0], data);
  for (std::size_t k = 1; k < node.operands.size(); ++k) {
    const Operator& joint = find_operator(node, node.operators[k - 1]);
    const Eigen::VectorXd right = numbers(node.operands[k], data);
    for (Index i = 0; i < result.size(); ++i) {
      result[i] = std::isnan(result[i]) || std::isnan(right[i]) ? nan : joint.apply(result[i], right[i]);
    }
  }
  return result;
}

inline Eigen::VectorXd call_numbers(const Expression& node, const Table& data) {
  if (node.text.empty()) return numbers(node.operands[0], data);
  const Function& function = find_function(node);
  const auto of = [&](const Expression& argument) { return VectorView{numbers(argument, data)}.map(function.apply); };
  Eigen::VectorXd result = of(node.operands[0]);
  if (node.operands.size() == 1) return result;
  if (node.text != "log") fail(node, "one argument is expected");
  return view(result).over(of(second_argument(node, "base")));
}

inline Eigen::VectorXd numbers(const Expression& node, const Table& data) {
  if (node.kind == Kind::Name) return data.numbers(node.text);
  if (node.kind == Kind::Number) return Eigen::VectorXd::Constant(data.rows(), parse_number(node.text).value_or(nan));
  if (node.kind == Kind::Chain) return chain_numbers(node, data);
  if (node.kind == Kind::Call) return call_numbers(node, data);
  if (node.kind == Kind::String) fail(node, "text stands where numbers are needed");
  Eigen::VectorXd result = numbers(node.operands[0], data);
  if (node.text == "+") return result;
  return view(result).map(
      [negate = node.text == "-"](double x) { return negate || std::isnan(x) ? -x : indicator(x == 0.0); });
}

[[noreturn]] inline void reject_row(const Variable& variable, const Table& data, Index row, double value) {
  std::string text = message("formula: ", quote(variable.label), " is ", std::isnan(value) ? "undefined" : "infinite",
                             " in ", data.describe_row(row));
  for (std::size_t k = 0; k < std::min<std::size_t>(variable.columns.size(), 3); ++k) {
    text += message(k == 0 ? ", where " : " and ", variable.columns[k], " is ",
                    data.column(variable.columns[k]).label(row));
  }
  throw InvalidArgument(text + "; every value must be finite, so correct or remove that row, or change the term");
}

/// Evaluates a part of `variable`. The result is NaN where one of its columns is missing, and finite elsewhere.
inline Eigen::VectorXd checked_numbers(const Expression& node, const Variable& variable, const Table& data) {
  Eigen::VectorXd result = numbers(node, data);
  bool complete = std::isfinite(view(result).sum());
  for (const std::string& name : variable.columns) {
    complete = complete && data.column(name).is_numeric() && std::isfinite(view(data.column(name).numbers()).sum());
  }
  if (complete) return result;
  std::vector<bool> missing(data.rows());
  for (const std::string& name : variable.columns) {
    const Column& cells = data.column(name);
    for (Index i = 0; i < data.rows(); ++i) missing[i] = missing[i] || cells.is_missing(i);
  }
  for (Index i = 0; i < data.rows(); ++i) {
    if (!missing[i] && !std::isfinite(result[i])) reject_row(variable, data, i, result[i]);
    if (missing[i]) result[i] = nan;
  }
  return result;
}

inline Column factor_values(const Expression& written, const Variable& variable, const Table& data) {
  const Expression& node = bare(written);
  if (node.kind == Kind::Name) return data.column(node.text);
  if (makes_factor(node)) {
    if (node.text != "relevel" && node.operands.size() != 1) fail(node, "one argument is expected");
    return factor_values(node.operands[0], variable, data);
  }
  Eigen::VectorXd values = checked_numbers(node, variable, data);
  if (!is_logical(node)) return Column{std::move(values)};
  std::vector<std::string> labels(values.size());
  for (Index i = 0; i < values.size(); ++i)
    labels[i] = std::isnan(values[i]) ? "" : values[i] != 0.0 ? "TRUE" : "FALSE";
  return Column{std::move(labels)};
}

/// Applies each relevel() of `written`, innermost first.
inline void relevel(const Expression& written, std::vector<std::string>& levels) {
  const Expression& node = bare(written);
  if (!makes_factor(node)) return;
  relevel(node.operands[0], levels);
  if (node.text != "relevel") return;
  const Expression& reference = second_argument(node, "ref");
  if (reference.kind != Kind::String) fail(node, "the reference level must be in quotes");
  const auto found = std::find(levels.begin(), levels.end(), reference.text);
  if (found == levels.end()) fail(node, "no row has that level; " + name_hint(reference.text, levels));
  std::rotate(levels.begin(), found, found + 1);
}

}  // namespace evaluation

SPATIALFIT_INLINE bool is_factor(const Variable& variable, const Table& data) {
  const Expression& node = evaluation::bare(variable.expression);
  if (node.kind == Expression::Kind::Name) return data.column(node.text).type() == ColumnType::Text;
  return evaluation::makes_factor(node) || evaluation::is_logical(node);
}

SPATIALFIT_INLINE Eigen::VectorXd evaluate_numbers(const Variable& variable, const Table& data) {
  return evaluation::checked_numbers(variable.expression, variable, data);
}

SPATIALFIT_INLINE Column evaluate_factor(const Variable& variable, const Table& data) {
  return evaluation::factor_values(variable.expression, variable, data);
}

SPATIALFIT_INLINE std::vector<std::string> ordered_levels(const Variable& variable, const Column& values) {
  std::vector<std::string> levels = Grouping{values.labels()}.levels();
  if (values.is_numeric()) {
    Eigen::VectorXd numbers(std::ssize(levels));
    std::vector<Index> order;
    for (Index k = 0; k < numbers.size(); ++k) {
      numbers[k] = parse_number(levels[k]).value_or(infinity);
      order.push_back(k);
    }
    sort_rows(order, numbers);
    levels = Column{levels}.select(order).labels();
  }
  evaluation::relevel(variable.expression, levels);
  return levels;
}

}  // namespace spatialfit::detail
