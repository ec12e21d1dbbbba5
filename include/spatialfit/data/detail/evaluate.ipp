#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/doubts.hpp>
#include <spatialfit/data/detail/evaluate.hpp>
#include <spatialfit/data/detail/functions/catalogue.hpp>

namespace spatialfit::detail {
namespace evaluation {

using Syntax = Expression::Kind;

/// Says whether operand k of `parent` stands where a constant is likelier than a column.
inline bool expects_constant(const Expression& parent, std::size_t k) {
  if (parent.kind == Syntax::Call) return k > 0 || parent.text == "c";
  if (parent.is_chain("==") || parent.is_chain("!=")) return parent.operands[k == 0 ? 1 : 0].kind != Syntax::Number;
  return parent.is_chain("=") || parent.is_chain("&") || parent.is_chain("|") || parent.is_chain("%in%");
}

/// A column of exactly that name hides a constant. One that fits only loosely, as `t` fits T, hides it too, except
/// where a constant is expected: as a further argument, in a test of equality, as -Inf, and for pi in a product.
inline bool is_constant(const Expression& parent, std::size_t k, const Table& data) {
  const std::string& name = parent.operands[k].text;
  if (!truth_of(name) && name != "NA" && name != "NULL" && name != "Inf" && name != "pi") return false;
  if (!data.has(name)) return true;
  if (data.names()[data.position(name)] == name) return false;
  if (name == "pi") return parent.is_chain("*") || parent.is_chain("/");
  return expects_constant(parent, k) || (name == "Inf" && parent.kind == Syntax::Prefix);
}

/// Gives each name in `node` the table's spelling, and lists it in `columns`.
inline void respell(Expression& node, const Table& data, std::vector<std::string>& columns) {
  if (node.kind == Syntax::Name) {
    node.text = data.names()[data.position(node.text)];
    if (std::find(columns.begin(), columns.end(), node.text) == columns.end()) columns.push_back(node.text);
  }
  const bool is_call = node.kind == Syntax::Call && !node.text.empty();
  if (is_call) require_function(node);
  for (std::size_t k = node.is_chain("=") ? 1 : 0; k < node.operands.size(); ++k) {  // An argument's name is no column.
    Expression& operand = node.operands[k];
    if (is_call && function_name(node) == "C" && k > 0) break;  // The further arguments name contrasts.
    if (operand.kind == Syntax::Name && is_constant(node, k, data)) operand.kind = Syntax::Constant;
    respell(operand, data, columns);
  }
}

/// A code for no data becomes infinite, so that nothing is learnt from it and a row that needs it is refused.
inline Value column_value(const std::string& name, const Table& data) {
  const Column& cells = data.column(name);
  Value value = cells.is_numeric() ? Value{Kind::Numbers, cells.numbers(), {}, true} : text_value(cells.labels(), true);
  value.column = name;
  if (is_plainly_finite(value.numbers)) return value;
  value.numbers = view(value.numbers).map([](double x) { return is_largest_number(x) ? x * infinity : x; });
  return value;
}

inline Value constant_value(const Expression& node, Scope& scope) {
  if (node.text == "NULL") fail(node, "a value is needed");
  if (node.text == "pi" || node.text == "Inf") return constant(node.text == "pi" ? std::numbers::pi : infinity);
  if (node.text != "NA") return constant(indicator(truth_of(node.text) == true), Kind::Logical);
  scope.leaves_gaps = true;
  return constant(nan, Kind::Logical);
}

inline Value value_of(const Expression& node, Scope& scope) {
  if (node.kind == Syntax::Name) return column_value(node.text, scope.data);
  if (node.kind == Syntax::Constant) return constant_value(node, scope);
  if (node.kind == Syntax::Number) return constant(number_of(node.text).value_or(nan));
  if (node.kind == Syntax::String) return {Kind::Text, Eigen::VectorXd::Zero(1), {node.text}};
  if (node.kind == Syntax::Call && !node.text.empty()) return called(node, scope);
  if (node.is_chain("=")) fail(node, "'=' only names an argument; compare with ==");
  Value value = value_of(node.operands[0], scope);
  for (std::size_t k = 1; k < node.operands.size(); ++k) {
    value = operated(node, node.operators[k - 1], std::move(value), value_of(node.operands[k], scope), scope.data);
  }
  if (node.kind != Syntax::Prefix) return value;
  value = as_numbers(node, std::move(value), scope.data);
  const auto negation = [](double x) { return std::isnan(x) ? x : indicator(x == 0.0); };
  if (node.text == "!") return mapped(value, negation, Kind::Logical);
  return {Kind::Numbers, (node.text == "-" ? -1.0 : 1.0) * VectorView{value.numbers}, {}, value.by_row};
}

/// NaN stays a missing value where a column of the variable is missing, or where the formula asked for gaps.
inline void mark_invalid(Value& value, const Variable& variable, const Scope& scope) {
  if (std::isfinite(view(value.numbers).sum())) return;
  std::vector<bool> excused(value.size(), scope.leaves_gaps);
  for (const std::string& name : variable.columns) {
    if (!scope.data.has(name)) continue;  // New rows may lack a column that only a summary has read.
    const Column& cells = scope.data.column(name);
    for (Index i = 0; i < value.size(); ++i) excused[i] = excused[i] || cells.is_missing(i);
  }
  for (Index k = 0; k < value.numbers.size(); ++k) {
    double& entry = value.numbers[k];
    if (std::isinf(entry)) entry = infinite_entry;
    if (std::isnan(entry) && !excused[k % value.size()]) entry = undefined_entry;
  }
}

}  // namespace evaluation

SPATIALFIT_INLINE Variable bind_variable(const Expression& written, const Table& data) {
  Variable variable{.label = deparse(written), .expression = written};
  evaluation::respell(variable.expression, data, variable.columns);
  return variable;
}

SPATIALFIT_INLINE Value evaluate_variable(const Variable& variable, const Table& data, Memory& memory, ReadAs reading) {
  using evaluation::Kind;
  const Expression& node = variable.expression;
  evaluation::Scope scope{data, memory, evaluation::value_of};
  Value value = evaluation::value_of(node, scope);
  if (reading == ReadAs::Natural) {
    const bool in_doubt = !value.column.empty() && data.column(value.column).type() == ColumnType::Mixed;
    reading = (value.has_labels() && !in_doubt) || value.kind == Kind::Logical ? ReadAs::Factor : ReadAs::Numbers;
  }
  if (reading == ReadAs::Factor) {
    value = evaluation::as_labels(node, std::move(value), data);
  } else if (value.kind != Kind::Basis) {
    value = evaluation::as_numbers(node, std::move(value), data);
  }
  if (!value.by_row) {
    if (value.size() != 1) evaluation::fail(node, "a list of constants is not a variable; put %in% inside I()");
    value.numbers = Eigen::VectorXd::Constant(data.rows(), value[0]);
  }
  evaluation::mark_invalid(value, variable, scope);
  return value;
}

SPATIALFIT_INLINE void reject_entry(const Variable& variable, const Table& data, Index row, double entry) {
  constexpr Index most_shown = 3;
  std::string text = message("formula: ", quote(variable.label), " is ",
                             entry == undefined_entry ? "undefined" : "infinite", " in ", data.describe_row(row));
  Index shown = 0;
  for (const std::string& name : variable.columns) {
    if (!data.has(name)) continue;
    const Column& cells = data.column(name);
    if (cells.is_numeric() && is_largest_number(cells.numbers()[row]))
      throw InvalidArgument(no_data_error(name, cells.numbers()[row], data.describe_row(row)));
    if (++shown <= most_shown) text += message(shown == 1 ? ", where " : " and ", name, " is ", cells.label(row));
  }
  throw InvalidArgument(text + "; every value must be finite, so correct or remove that row, or change the term");
}

}  // namespace spatialfit::detail
