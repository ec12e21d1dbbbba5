#pragma once

#include <algorithm>

#include <spatialfit/data/detail/regressors.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/detail/term_choice.hpp>

namespace spatialfit::detail {
namespace term_choice {

inline void mark(const Term& term, bool adding, std::vector<Index>& chosen) {
  std::fill_n(chosen.begin() + term.first, term.count, adding ? 1 : 0);
}

/// A loose match ignores dots and hyphens, so it is not tried on ". - x".
inline bool has_term(const Design& design, std::string_view label) {
  if (label.starts_with(". ") || label.starts_with(".-")) return false;
  std::vector<std::string> labels;
  for (const Term& term : design.terms()) labels.push_back(term.label);
  return find_name(label, labels).size() == 1;
}

/// A term has one key, however its variables are spelt and ordered.
inline std::vector<std::string> key_of(const Formula& formula, const TermVariables& term) {
  std::vector<std::string> key;
  for (const Index v : term) key.push_back(deparse(formula.variables[v].expression));
  std::sort(key.begin(), key.end());
  return key;
}

/// Expands a product such as x * z, and finds each of its terms in the design.
inline void choose_product(const Design& design, const Expression& node, bool adding, std::vector<Index>& chosen) {
  const Formula& fitted = *regressors_of(design).formula;
  const Formula wanted = expand_formula(message(fitted.response.label, " ~ ", deparse(node)), design.data());
  for (const TermVariables& term : wanted.terms) {
    std::string label;
    for (const Index v : term) label += message(label.empty() ? "" : ":", wanted.variables[v].label);
    std::size_t t = 0;
    while (t < fitted.terms.size() && key_of(fitted, fitted.terms[t]) != key_of(wanted, term)) ++t;
    mark(t < fitted.terms.size() ? design.terms()[t + (fitted.intercept ? 1 : 0)] : design.term(label), adding, chosen);
  }
}

inline void choose(const Design& design, const Expression& node, bool adding, std::vector<Index>& chosen) {
  using Syntax = Expression::Kind;
  if (node.is_call("") || node.is_chain("+") || node.is_chain("-")) {
    for (std::size_t k = 0; k < node.operands.size(); ++k)
      choose(design, node.operands[k], adding == (k == 0 || node.operators[k - 1] == "+"), chosen);
  } else if (node.kind == Syntax::Name && node.text == ".") {
    for (const Term& term : design.terms()) {
      if (design.intercept_column() != term.first) mark(term, adding, chosen);
    }
  } else if (node.kind == Syntax::Chain && regressors_of(design).formula) {
    choose_product(design, node, adding, chosen);
  } else if (const std::string label = deparse(node); label != "0" && label != "1" && label != "-1") {
    mark(design.term(label), adding, chosen);
  }
}

/// Returns the length of the text before the first comma that is in neither parentheses nor quotes.
inline std::size_t first_item_size(std::string_view text) {
  Index depth = 0;
  char open_quote = 0;
  std::size_t size = 0;
  for (; size < text.size() && (text[size] != ',' || depth > 0 || open_quote != 0); ++size) {
    const char c = text[size];
    if (open_quote == 0 && (c == '(' || c == ')')) depth += c == '(' ? 1 : -1;
    if (c == '`' || c == '"' || c == '\'') open_quote = open_quote == 0 ? c : open_quote == c ? '\0' : open_quote;
  }
  return size;
}

}  // namespace term_choice

SPATIALFIT_INLINE void choose_terms(const Design& design, std::string_view text, std::vector<Index>& chosen) {
  using namespace term_choice;
  text = trim(text);
  if (has_term(design, text) || text.empty()) return mark(design.term(text), true, chosen);
  if (text.starts_with('~')) text.remove_prefix(1);
  while (!text.empty()) {
    const std::string_view item = trim(text.substr(0, first_item_size(text)));
    text.remove_prefix(std::min(first_item_size(text) + 1, text.size()));
    if (has_term(design, item)) {
      mark(design.term(item), true, chosen);
    } else if (!item.empty()) {
      choose(design, parse_expression(item), true, chosen);
    }
  }
}

}  // namespace spatialfit::detail
