#pragma once

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/evaluate.hpp>
#include <spatialfit/data/detail/regressors.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {
namespace contrasts {

/// A part is a variable as one term codes it.
struct Part {
  Index variable;
  Index skipped;  ///< It is 1 if the first level has no column, and otherwise 0.
  Index width;
};
using Layout = std::vector<std::vector<Part>>;

/// Says whether term t, without one of its variables, lies within an earlier term.
inline bool has_margin(const std::vector<TermVariables>& terms, std::size_t t, Index variable) {
  TermVariables rest = terms[t];
  rest.erase(std::find(rest.begin(), rest.end(), variable));
  for (std::size_t s = 0; s < t; ++s) {
    if (std::includes(terms[s].begin(), terms[s].end(), rest.begin(), rest.end())) return true;
  }
  return rest.empty();
}

inline std::string term_label(const Formula& formula, const std::vector<Part>& parts) {
  std::string label;
  for (const Part& part : parts) label += message(label.empty() ? "" : ":", formula.variables[part.variable].label);
  return label;
}

/// Returns the parts of each term. Adds the terms to `out`, and refuses too many columns before any is made.
inline Layout lay_out(const Formula& formula, Regressors& out) {
  Layout layout(formula.terms.size());
  bool spans_constant = formula.intercept;
  Index first = formula.intercept ? 1 : 0;
  for (std::size_t t = 0; t < layout.size(); ++t) {
    double count = 1.0;
    for (const Index v : formula.terms[t]) {
      const Index levels = std::ssize(out.coding[v]);
      const bool skips = levels > 0 && std::exchange(spans_constant, true) && has_margin(formula.terms, t, v);
      layout[t].push_back({v, skips ? 1 : 0, std::max<Index>(levels - (skips ? 1 : 0), 1)});
      count *= static_cast<double>(layout[t].back().width);
    }
    std::string label = term_label(formula, layout[t]);
    if (count > static_cast<double>(design_column_limit - first)) {
      throw LimitExceeded(message("formula: the term ", quote(label), " adds ", count,
                                  " columns, which takes the design ", "over the limit of ", design_column_limit,
                                  "; is it an id, or numbers kept as text?"));
    }
    out.terms.push_back({std::move(label), first, static_cast<Index>(count)});
    first += out.terms.back().count;
  }
  return layout;
}

inline std::string column_name(const Regressors& out, const std::vector<Part>& parts, Index column) {
  std::string name;
  for (const Part& part : parts) {
    const std::vector<std::string>& levels = out.coding[part.variable];
    name += message(name.empty() ? "" : ":", out.formula->variables[part.variable].label,
                    levels.empty() ? "" : levels[part.skipped + column % part.width]);
    column /= part.width;
  }
  return name;
}

/// Returns the position of each row's level, or NaN if it is missing.
inline Eigen::VectorXd level_codes(const Variable& variable, const std::vector<std::string>& levels,
                                   const Table& data) {
  std::unordered_map<std::string_view, Index> code_of;
  for (Index k = 0; k < std::ssize(levels); ++k) code_of[levels[k]] = k;
  const Column values = evaluate_factor(variable, data);
  Eigen::VectorXd codes(data.rows());
  for (Index i = 0; i < data.rows(); ++i) {
    const std::string label = values.label(i);
    const auto found = code_of.find(label);
    if (found == code_of.end() && !label.empty()) {
      throw InvalidArgument(message("the factor ", quote(variable.label), " has the new level ", quote(label), " in ",
                                    data.describe_row(i), ", for which there is no coefficient; ",
                                    name_hint(label, levels)));
    }
    codes[i] = label.empty() ? nan : static_cast<double>(found->second);
  }
  return codes;
}

/// Each row has at most one non-zero among a term's columns: the factors say where, and the numbers what.
inline void fill_term(const Term& term, const std::vector<Part>& parts, MatrixView values, Regressors& out) {
  if (parts.size() == 1 && out.coding[parts[0].variable].empty()) {
    view(out.matrix).col(term.first).assign(values.col(parts[0].variable));  // It was checked when it was evaluated.
    return;
  }
  for (Index i = 0; i < values.rows(); ++i) {
    double product = 1.0;
    Index column = term.first;
    Index stride = 1;
    bool missing = false;
    for (const Part& part : parts) {
      const double value = values(i, part.variable);
      missing = missing || std::isnan(value);
      if (missing || out.coding[part.variable].empty()) {
        product *= value;
      } else if (const Index level = static_cast<Index>(value) - part.skipped; level >= 0) {
        column += level * stride;
      } else {
        product = 0.0;
      }
      stride *= part.width;
    }
    if (missing) {
      view(out.matrix).row(i).segment(term.first, term.count).fill(nan);
    } else if (std::isfinite(product)) {
      out.matrix(i, column) = product;
    } else {
      throw InvalidArgument(message("formula: ", quote(term.label), " is infinite in ", out.data.describe_row(i)));
    }
  }
}

}  // namespace contrasts

SPATIALFIT_INLINE Coding find_coding(const Formula& formula, const Table& data) {
  Coding coding(formula.variables.size());
  for (std::size_t v = 0; v < coding.size(); ++v) {
    const Variable& variable = formula.variables[v];
    if (!is_factor(variable, data)) continue;
    coding[v] = ordered_levels(variable, evaluate_factor(variable, data));
    if (coding[v].size() >= 2) continue;
    throw InvalidArgument(message("formula: the factor ", quote(variable.label), " has ",
                                  coding[v].empty() ? "no level" : "only one level, " + quote(coding[v][0]) + ",",
                                  " in the ", data.rows(), " rows used, and needs two; remove it from the formula"));
  }
  return coding;
}

SPATIALFIT_INLINE Regressors code_regressors(std::string text, std::shared_ptr<const Formula> formula, Coding coding,
                                             Table data) {
  Regressors out{std::move(text), std::move(formula), std::move(coding), std::move(data)};
  const auto& [response, variables, terms, offsets, intercept] = *out.formula;
  out.response_name = response.label;
  if (intercept) {
    out.intercept = 0;
    out.names.emplace_back("(Intercept)");
    out.terms.push_back({out.names[0], 0, 1});
  }
  const contrasts::Layout layout = contrasts::lay_out(*out.formula, out);
  const Index rows = out.data.rows();
  const Index cols = out.terms.empty() ? 0 : out.terms.back().first + out.terms.back().count;
  check_dense_fits("Design", rows, cols + std::ssize(variables), 1, "use fewer terms, or factors with fewer levels");

  Eigen::MatrixXd values(rows, std::ssize(variables));
  for (Index v = 0; v < values.cols(); ++v) {
    view(values).col(v).assign(out.coding[v].empty() ? evaluate_numbers(variables[v], out.data)
                                                     : contrasts::level_codes(variables[v], out.coding[v], out.data));
  }
  out.matrix.setZero(rows, cols);
  if (intercept) view(out.matrix).col(0).fill(1.0);
  for (std::size_t t = 0; t < terms.size(); ++t) {
    const Term& term = out.terms[t + (intercept ? 1 : 0)];
    contrasts::fill_term(term, layout[t], values, out);
    for (Index j = 0; j < term.count; ++j) out.names.push_back(contrasts::column_name(out, layout[t], j));
  }
  out.offset.setZero(rows);
  for (const Variable& offset : offsets) out.offset += evaluate_numbers(offset, out.data);
  if (std::isinf(view(out.offset).largest_abs())) throw InvalidArgument("formula: the sum of the offsets is infinite");
  return out;
}

}  // namespace spatialfit::detail
