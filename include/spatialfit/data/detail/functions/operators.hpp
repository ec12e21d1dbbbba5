/// The operators of a formula's arithmetic and logic, and the functions that choose between values.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <spatialfit/data/detail/functions/call.hpp>

namespace spatialfit::detail::evaluation {

using Operation = double (*)(double, double);

struct Operator {
  std::string_view name;
  bool compares;
  Operation apply;
};

/// A quotient that was rounded up to a whole number leaves a negative remainder, which takes it down again.
inline double whole_quotient(double a, double b) {
  const double quotient = std::floor(a / b);
  return std::isfinite(quotient) && std::fma(-quotient, b, a) / b < 0.0 ? quotient - 1.0 : quotient;
}

inline constexpr std::array<Operator, 13> operators{{
    {"+", false, [](double a, double b) { return a + b; }},
    {"-", false, [](double a, double b) { return a - b; }},
    {"*", false, [](double a, double b) { return a * b; }},
    {"/", false, [](double a, double b) { return a / b; }},
    {"^", false, [](double a, double b) { return b == 2.0 ? a * a : std::pow(a, b); }},
    {"%%", false, [](double a, double b) { return a - b * std::floor(a / b); }},
    {"%/%", false, whole_quotient},
    {"<", true, [](double a, double b) { return indicator(a < b); }},
    {"<=", true, [](double a, double b) { return indicator(a <= b); }},
    {">", true, [](double a, double b) { return indicator(a > b); }},
    {">=", true, [](double a, double b) { return indicator(a >= b); }},
    {"==", true, [](double a, double b) { return indicator(a == b); }},
    {"!=", true, [](double a, double b) { return indicator(a != b); }},
}};

/// Applies an operation entry by entry. The result is missing wherever an operand is.
inline Value combined(const Expression& node, const Value& a, const Value& b, Operation apply,
                      Kind kind = Kind::Numbers) {
  Value result = shaped(node, a, b, kind);
  for (Index i = 0; i < result.numbers.size(); ++i) {
    result.numbers[i] = std::isnan(a[i]) || std::isnan(b[i]) ? nan : apply(a[i], b[i]);
  }
  return result;
}

/// Puts two values on one scale: positions among all their labels if either has labels, and otherwise numbers. Beside
/// numbers, a column of TRUE and FALSE counts as numbers, and so does one that has numbers and stray text.
inline void harmonise(const Expression& node, Value& a, Value& b, const Table& data) {
  const auto needs_labels = [&](const Value& value, const Value& other) {
    if (!value.has_labels() || other.has_labels() || value.column.empty()) return value.has_labels();
    return !spells_truths(value) && data.column(value.column).type() != ColumnType::Mixed;
  };
  const auto convert = needs_labels(a, b) || needs_labels(b, a) ? as_labels : as_numbers;
  a = convert(node, std::move(a), data);
  b = convert(node, std::move(b), data);
  if (!a.has_labels()) return;
  std::vector<std::string> levels = a.labels;
  for (const std::string& label : b.labels) levels.push_back(label);
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  a = with_levels(std::move(a), levels);
  b = with_levels(std::move(b), levels);
}

/// Numbers are ordered by value, text by bytes, and an ordered factor by its levels.
inline Value compared(const Expression& node, const Operator& comparison, Value a, Value b, const Table& data) {
  if (node.operands.size() > 2) fail(node, "comparisons cannot follow each other; join them with &");
  if (comparison.name == "==" || comparison.name == "!=" || (a.kind == Kind::Text && b.kind == Kind::Text)) {
    harmonise(node, a, b, data);
  } else if (a.kind == Kind::Factor && a.contrasts == Contrasts::Polynomial) {
    b = with_levels(as_labels(node, std::move(b), data), a.labels);
  } else {
    a = as_numbers(node, std::move(a), data);
    b = as_numbers(node, std::move(b), data);
  }
  return combined(node, a, b, comparison.apply, Kind::Logical);
}

/// One operand that is `decisive` settles & or |, even if the other is missing.
inline Value connected(const Expression& node, const Value& a, const Value& b, bool decisive) {
  Value result = shaped(node, a, b, Kind::Logical);
  const auto decides = [decisive](double x) { return !std::isnan(x) && (x != 0.0) == decisive; };
  for (Index i = 0; i < result.size(); ++i) {
    const double undecided = std::isnan(a[i]) || std::isnan(b[i]) ? nan : indicator(!decisive);
    result.numbers[i] = decides(a[i]) || decides(b[i]) ? indicator(decisive) : undecided;
  }
  return result;
}

/// The result of %in% is never missing: a missing entry is in the list only if NA is.
inline Value membership(const Expression& node, Value x, Value list, const Table& data) {
  if (list.by_row) fail(node, "%in% takes a list of constants here, such as c(1, 2)");
  harmonise(node, x, list, data);
  const auto is_listed = [&list](double entry) {
    for (Index k = 0; k < list.size(); ++k) {
      if (list[k] == entry || (std::isnan(list[k]) && std::isnan(entry))) return 1.0;
    }
    return 0.0;
  };
  return {Kind::Logical, view(x.numbers).map(is_listed), {}, x.by_row};
}

/// Returns the list that runs from `from` towards `to` in steps of `by`.
inline Value stepped(const Expression& node, double from, double to, double by) {
  constexpr double slack = 1e-10;  // An end that rounding has put just out of reach still counts.
  const double steps = from == to ? 0.0 : std::floor((to - from) / by + slack);
  if (!(steps >= 0.0)) fail(node, "the steps do not lead from the start to the end");
  require_short(node, steps + 1.0);
  Value list{Kind::Numbers, Eigen::VectorXd(static_cast<Index>(steps) + 1)};
  for (Index k = 0; k < list.size(); ++k) {
    const double entry = from + static_cast<double>(k) * by;
    list.numbers[k] = by > 0.0 ? std::min(entry, to) : std::max(entry, to);
  }
  return list;
}

inline Value operated(const Expression& node, std::string_view name, Value a, Value b, const Table& data) {
  if (name == "%in%") return membership(node, std::move(a), std::move(b), data);
  if (name == ":" && (a.by_row || b.by_row || a.size() != 1 || b.size() != 1)) {
    fail(node, "':' counts from one number to another here; multiply with *, or cross factors with interaction()");
  }
  const Operator* found = nullptr;
  for (const Operator& candidate : operators) found = candidate.name == name ? &candidate : found;
  if (found != nullptr && found->compares) return compared(node, *found, std::move(a), std::move(b), data);
  a = as_numbers(node, std::move(a), data);
  b = as_numbers(node, std::move(b), data);
  if (found != nullptr) return combined(node, a, b, found->apply);
  if (name == "&" || name == "|") return connected(node, a, b, name == "|");
  if (name == ":") return stepped(node, a[0], b[0], a[0] <= b[0] ? 1.0 : -1.0);
  fail(node, name == "=" ? "'=' only names an argument; compare with ==" : quote(name) + " is not arithmetic");
}

inline Value if_else(const Call& call) {
  const Value test = call.numbers("test");
  Value yes = call.value("yes");
  Value no = call.value("no");
  harmonise(call.node(), yes, no, call.data());
  const Kind kind = yes.has_labels() ? Kind::Text : yes.kind == no.kind ? yes.kind : Kind::Numbers;
  Value result = shaped(call.node(), shaped(call.node(), test, yes, kind), no, kind);
  for (Index i = 0; i < result.size(); ++i) {
    result.numbers[i] = std::isnan(test[i]) ? nan : test[i] != 0.0 ? yes[i] : no[i];
  }
  result.labels = yes.labels;
  return result;
}

/// Evaluates pmin() and pmax().
inline Value parallel_extreme(const Call& call) {
  const bool least = call.is("pmin");
  const bool skips_missing = call.flag("na.rm", false);
  Value result = constant(nan);
  bool first = true;
  for (const Value& argument : call.further()) {
    const Value x = as_numbers(call.node(), argument, call.data());
    Value next = shaped(call.node(), result, x, Kind::Numbers);
    for (Index i = 0; i < next.size(); ++i) {
      const bool missing = !skips_missing && (std::isnan(x[i]) || (!first && std::isnan(result[i])));
      next.numbers[i] = missing ? nan : least ? std::fmin(result[i], x[i]) : std::fmax(result[i], x[i]);
    }
    result = std::move(next);
    first = false;
  }
  return result;
}

inline Value exclusive_or(const Call& call) {
  const Operation differ = [](double a, double b) { return indicator((a != 0.0) != (b != 0.0)); };
  return combined(call.node(), call.numbers("x"), call.numbers("y"), differ, Kind::Logical);
}

/// Evaluates is.na() and is.finite().
inline Value presence(const Call& call) {
  const Value x = call.value("x");
  require_one_column(call.node(), x);
  const bool finite = call.is("is.finite");
  const auto test = [finite](double entry) { return indicator(finite ? std::isfinite(entry) : std::isnan(entry)); };
  return {Kind::Logical, view(x.numbers).map(test), {}, x.by_row};
}

}  // namespace spatialfit::detail::evaluation
