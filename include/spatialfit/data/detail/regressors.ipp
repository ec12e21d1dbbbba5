#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/contrasts.hpp>
#include <spatialfit/data/detail/regressors.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace contrasts {

/// Says whether term t, without one of its variables, lies within an earlier term.
inline bool has_margin(const std::vector<TermVariables>& terms, Index t, Index variable) {
  TermVariables rest = terms[t];
  rest.erase(std::find(rest.begin(), rest.end(), variable));
  for (Index s = 0; s < t; ++s) {
    if (std::includes(terms[s].begin(), terms[s].end(), rest.begin(), rest.end())) return true;
  }
  return rest.empty();
}

/// Says whether a factor of term t stands in for a missing intercept, which the first factor of a formula does.
inline bool spans_constant(const Regressors& out, Index t, Index variable) {
  for (Index s = 0; s <= t && !out.formula->intercept; ++s) {
    for (const Index v : out.formula->terms[s]) {
      if (!out.coding.levels[v].empty()) return s == t && v == variable;
    }
  }
  return false;
}

inline std::vector<Part> parts_of(const Regressors& out, Index t, const std::vector<Value>& values) {
  std::vector<Part> parts;
  for (const Index v : out.formula->terms[t]) {
    parts.emplace_back(values[v],
                       values[v].has_labels() && !spans_constant(out, t, v) && has_margin(out.formula->terms, t, v));
  }
  return parts;
}

/// Adds term t and the names of its columns to `out`, or refuses it if there would be too many.
inline void add_term(Regressors& out, Index t, const std::vector<Value>& values) {
  const std::vector<Part> parts = parts_of(out, t, values);
  const auto label_of = [&](std::size_t k) { return out.formula->variables[out.formula->terms[t][k]].label; };
  Term term{.first = std::ssize(out.names)};
  double count = 1.0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    term.label += message(k == 0 ? "" : ":", label_of(k));
    count *= static_cast<double>(parts[k].width());
  }
  if (count > static_cast<double>(design_column_limit - term.first)) {
    throw LimitExceeded(message("formula: the term ", quote(term.label), " adds ", count,
                                " columns, which takes the design over the limit of ", design_column_limit,
                                "; is it an id, or numbers kept as text?"));
  }
  term.count = static_cast<Index>(count);
  for (Index j = 0; j < term.count; ++j) {
    std::string name;
    Index rest = j;
    for (std::size_t k = 0; k < parts.size(); rest /= parts[k++].width()) {
      name += message(k == 0 ? "" : ":", label_of(k), parts[k].ending(rest % parts[k].width()));
    }
    out.names.push_back(std::move(name));
  }
  out.terms.push_back(std::move(term));
}

/// Writes into `row`, from `column` on, `product` times the products of the columns of the parts from k on. One step of
/// part k moves `stride` columns. A part of one column needs no branch, so the depth stays small.
inline void fill_products(const std::vector<Part>& parts, std::size_t k, Index i, VectorSpan row, Index column,
                          Index stride, double product) {
  for (; k < parts.size(); stride *= parts[k++].width()) {
    const Part::Run run = parts[k].run(i);
    if (run.first == run.last) return;
    for (Index j = run.first + 1; j < run.last; ++j) {
      fill_products(parts, k + 1, i, row, column + j * stride, stride * parts[k].width(), product * parts[k](i, j));
    }
    column += run.first * stride;
    product *= parts[k](i, run.first);
  }
  row[column] = std::isfinite(product) ? product : infinity;
}

/// Makes the matrix, its names and the offset from the values of Formula::input().
inline Regressors assemble(Regressors out, const std::vector<Value>& values) {
  const Formula& formula = *out.formula;
  out.response_name = formula.response.label;
  if (formula.intercept) {
    out.intercept = 0;
    out.names.emplace_back("(Intercept)");
    out.terms.push_back({out.names[0], 0, 1});
  }
  for (Index t = 0; t < std::ssize(formula.terms); ++t) add_term(out, t, values);
  const Index rows = out.data.rows();
  check_dense_fits("Design", rows, std::ssize(out.names) + std::ssize(values), 1,
                   "use fewer terms, or factors with fewer levels");
  out.matrix.setZero(rows, std::ssize(out.names));
  if (formula.intercept) view(out.matrix).col(0).fill(1.0);
  for (Index t = 0; t < std::ssize(formula.terms); ++t) {
    const Term& term = out.terms[t + (formula.intercept ? 1 : 0)];
    const MatrixSpan columns = view(out.matrix).middle_cols(term.first, term.count);
    fill_term(out, t, values, columns);
    for (Index k = 0; formula.terms[t].size() > 1 && k < columns.size(); ++k) {
      if (!std::isinf(columns.data()[k])) continue;
      throw InvalidArgument(
          message("formula: ", quote(term.label), " is infinite in ", out.data.describe_row(k % rows)));
    }
  }
  out.offset.setZero(rows);
  for (std::size_t v = formula.variables.size(); v < values.size(); ++v) out.offset += values[v].numbers;
  if (std::isinf(view(out.offset).largest_abs())) throw InvalidArgument("formula: the sum of the offsets is infinite");
  return out;
}

inline Value single_column(const Variable& variable, const Table& data, Memory& memory) {
  Value value = evaluate_variable(variable, data, memory, ReadAs::Numbers);
  if (value.width() == 1) return value;
  throw InvalidArgument(message("formula: ", quote(variable.label), " has ", value.width(),
                                " columns, but the response or an offset must have one"));
}

/// Evaluates Formula::input(v) in a coding. Entries that are infinite or undefined keep their marks.
inline Value recalled(const Regressors& fitted, Index v, const Table& data, Memory& memory) {
  const Variable& variable = fitted.formula->input(v);
  if (v >= std::ssize(fitted.coding.levels) || fitted.coding.levels[v].empty())
    return evaluate_variable(variable, data, memory, ReadAs::Numbers);
  return with_known_levels(evaluate_variable(variable, data, memory, ReadAs::Factor), fitted.coding.levels[v],
                           variable.label, data);
}

inline std::vector<Value> recalled_inputs(const Regressors& fitted, const Table& data) {
  Memory memory = fitted.coding.memory;
  std::vector<Value> values(fitted.formula->inputs());
  for (Index v = 0; v < std::ssize(values); ++v) values[v] = recalled(fitted, v, data, memory);
  return values;
}

inline void blank_invalid(Value& value) {
  if (std::isfinite(view(value.numbers).sum())) return;
  value.numbers = view(value.numbers).map([](double x) { return std::isinf(x) ? nan : x; });
}

/// An infinite or undefined entry is an error, unless its row misses another value and so cannot be used anyway. It is
/// then missing too. A value after those of Formula::input() is the response.
inline void settle_invalid(const Formula& formula, const Table& data, std::vector<Value>& values) {
  std::vector<Index> flawed;
  std::vector<bool> incomplete;
  for (Index v = std::ssize(values) - 1; v >= 0; --v) {
    const Eigen::VectorXd& entries = values[v].numbers;
    if (std::isfinite(view(entries).sum())) continue;
    flawed.push_back(v);
    incomplete.resize(data.rows());
    for (Index k = 0; k < entries.size(); ++k) {
      if (std::isnan(entries[k])) incomplete[k % data.rows()] = true;
    }
  }
  for (const Index v : flawed) {
    const Eigen::VectorXd& entries = values[v].numbers;
    for (Index k = 0; k < entries.size(); ++k) {
      if (!std::isinf(entries[k]) || incomplete[k % data.rows()]) continue;
      reject_entry(v < formula.inputs() ? formula.input(v) : formula.response, data, k % data.rows(), entries[k]);
    }
    blank_invalid(values[v]);
  }
}

/// Each factor keeps the levels that its rows have, which become those of the coding.
inline void keep_used_levels(Regressors& out, std::vector<Value>& values) {
  out.coding.levels.resize(out.formula->variables.size());
  for (std::size_t v = 0; v < out.coding.levels.size(); ++v) {
    if (!values[v].has_labels()) continue;
    const std::vector<std::string>& levels = out.coding.levels[v] = used_levels(values[v]);
    values[v] = with_levels(std::move(values[v]), levels);
    if (levels.size() >= 2) continue;
    throw InvalidArgument(message("formula: the factor ", quote(out.formula->variables[v].label), " has ",
                                  levels.empty() ? "no level" : "only one level, " + quote(levels[0]) + ",", " in the ",
                                  out.data.rows(), " rows used, and needs two; remove it from the formula"));
  }
}

}  // namespace contrasts

SPATIALFIT_INLINE Regressors learn_regressors(std::string_view text, const Table& data, Eigen::VectorXd& response) {
  Regressors out{std::string{text}, std::make_shared<const Formula>(expand_formula(text, data)), {}, data};
  const Formula& formula = *out.formula;
  Memory& memory = out.coding.memory;
  std::vector<Value> values(formula.inputs() + 1);
  values.back() = contrasts::single_column(formula.response, data, memory);
  Index columns = 0;
  for (Index v = 0; v < formula.inputs(); ++v) {
    values[v] = v < std::ssize(formula.variables) ? evaluate_variable(formula.input(v), data, memory, ReadAs::Natural)
                                                  : contrasts::single_column(formula.input(v), data, memory);
    columns += values[v].width();
    check_dense_fits("Design", data.rows(), columns, 2, "use fewer terms");
  }
  contrasts::settle_invalid(formula, data, values);
  response = std::move(values.back().numbers);
  values.pop_back();
  contrasts::keep_used_levels(out, values);
  return contrasts::assemble(std::move(out), values);
}

SPATIALFIT_INLINE Regressors select_regressors(const Regressors& all, const std::vector<Index>& rows) {
  Regressors out{all.text, all.formula, all.coding, all.data.select(rows)};
  std::vector<Value> values = contrasts::recalled_inputs(all, out.data);
  for (Value& value : values) contrasts::blank_invalid(value);
  contrasts::keep_used_levels(out, values);
  return contrasts::assemble(std::move(out), values);
}

SPATIALFIT_INLINE Regressors encode_regressors(const Regressors& fitted, const Table& data) {
  std::vector<Value> values = contrasts::recalled_inputs(fitted, data);
  contrasts::settle_invalid(*fitted.formula, data, values);
  return contrasts::assemble({fitted.text, fitted.formula, fitted.coding, data}, values);
}

SPATIALFIT_INLINE Value coded_value(const Regressors& fitted, Index v, const Table& data) {
  Memory memory = fitted.coding.memory;
  Value value = contrasts::recalled(fitted, v, data, memory);
  contrasts::blank_invalid(value);
  return value;
}

SPATIALFIT_INLINE void fill_term(const Regressors& fitted, Index t, const std::vector<Value>& values,
                                 MatrixSpan columns) {
  const TermVariables& term = fitted.formula->terms[t];
  if (term.size() == 1 && !values[term[0]].has_labels()) return columns.assign(values[term[0]].matrix());
  const std::vector<contrasts::Part> parts = contrasts::parts_of(fitted, t, values);
  for (Index i = 0; i < columns.rows(); ++i) {
    bool missing = false;
    for (const contrasts::Part& part : parts) missing = missing || part.is_missing(i);
    if (missing) {
      columns.row(i).fill(nan);
    } else {
      contrasts::fill_products(parts, 0, i, columns.row(i), 0, 1, 1.0);
    }
  }
}

}  // namespace spatialfit::detail
