#pragma once

#include <algorithm>
#include <set>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/formula.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace algebra {

using Kind = Expression::Kind;

/// An expansion may take this many steps, which bounds its time. A step handles one variable of one term.
inline constexpr std::size_t step_limit = 5'000'000;
/// Looking up a column for '.' costs about this many steps.
inline constexpr std::size_t steps_per_column = 10;
/// Merging lists of variables moves about this many of them in one step.
inline constexpr std::size_t merged_per_step = 16;

/// It keeps distinct terms in their order of arrival.
struct Terms {
  std::vector<TermVariables> list;
  std::set<TermVariables> members;
};

inline TermVariables unite(const TermVariables& a, const TermVariables& b) {
  TermVariables both(a.size() + b.size());
  both.erase(std::set_union(a.begin(), a.end(), b.begin(), b.end(), both.begin()), both.end());
  return both;
}

/// A variable is a name, a call, or an expression whose operator has no meaning among terms, such as x > 5. A bar is
/// "or" only after a comparison or a negation, since it otherwise writes a random effect.
inline bool is_variable(const Expression& node) {
  if (node.kind == Kind::Prefix) return node.text == "!";
  if (node.kind != Kind::Chain) return node.kind == Kind::Name || (node.kind == Kind::Call && node.text != "offset");
  if (node.is_chain("|")) {
    const Expression* first = &node.operands[0];
    while (first->is_call("")) first = &first->operands[0];
    return first->kind != Kind::Name && is_variable(*first) && (first->kind != Kind::Call || first->text == "is.na");
  }
  for (const std::string_view joint : {"&", "<", "<=", ">", ">=", "==", "!=", "%%", "%/%"}) {
    if (node.operators.back() == joint) return true;
  }
  return false;
}

class Expander {
 public:
  Expander(std::string_view text, const Table& data) : text_{text}, data_{data} {}

  Formula expand() {
    if (trim(text_).starts_with('~')) fail("it has no response; write it as 'y ~ x'");
    const Expression whole = parse_expression(text_);
    if (!whole.is_chain("~") || whole.operands.size() != 2) fail("it needs one '~', as in 'y ~ x'");
    formula_.response = bind(whole.operands[0]);
    const Terms terms = additive(whole.operands[1], true);
    for (std::size_t degree = 0; formula_.terms.size() < terms.list.size(); ++degree) {
      for (const TermVariables& term : terms.list) {
        if (term.size() == degree) formula_.terms.push_back(term);
      }
    }
    keep_used_variables();
    return std::move(formula_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw InvalidArgument(message("formula ", quote(text_), ": ", cause));
  }

  /// Bounds the time, which the number of terms does not: a product can yield the same term many times.
  void spend(std::size_t work) {
    work_ += work;
    if (work_ > step_limit) throw LimitExceeded(message("formula ", quote(text_), " takes too many steps to expand"));
  }

  void insert(Terms& terms, const TermVariables& term) {
    spend(term.size());
    if (terms.members.insert(term).second) terms.list.push_back(term);
    if (std::ssize(terms.list) > design_column_limit) {
      throw LimitExceeded(message("formula ", quote(text_), " has more terms than the limit of ", design_column_limit));
    }
  }

  /// A name that is spelt loosely is compared with every column, which takes time.
  Variable bind(const Expression& written) {
    Variable variable = bind_variable(written, data_);
    if (deparse(variable.expression) != variable.label)
      spend(variable.label.size() * data_.names().size() / merged_per_step);
    return variable;
  }

  TermVariables single(const Expression& written) {
    Variable variable = bind(written);
    const std::string key = deparse(variable.expression);
    if (variable_keys_.add(key)) variables_.push_back(std::move(variable));
    return {variable_keys_.find(key)};
  }

  Terms all_other_columns() {
    const std::vector<std::string>& response = formula_.response.columns;
    Terms terms;
    for (const std::string& name : data_.names()) {
      if (name == data_.id_name() || std::find(response.begin(), response.end(), name) != response.end()) continue;
      spend(steps_per_column);
      insert(terms, single({.kind = Kind::Name, .text = name}));
    }
    return terms;
  }

  /// Expands the top sum, where alone the intercept and offsets may stand. `adding` is false under an odd number of
  /// minus signs.
  Terms additive(const Expression& node, bool adding) {
    if (node.is_call("")) return additive(node.operands[0], adding);
    if (node.kind == Kind::Prefix && node.text == "+") return additive(node.operands[0], adding);
    if (node.is_chain("+") || node.is_chain("-")) {
      return sum(node, [&](const Expression& part, bool plus) { return additive(part, adding == plus); });
    }
    if (node.kind == Kind::Prefix && node.text == "-") {
      additive(node.operands[0], !adding);  // Only the intercept is there to be taken away.
    } else if (node.kind == Kind::Number && (node.text == "0" || node.text == "1")) {
      formula_.intercept = adding == (node.text == "1");
    } else if (node.is_call("offset")) {
      add_offset(node, adding);
    } else {
      return crossed(node);
    }
    return {};
  }

  void add_offset(const Expression& node, bool adding) {
    if (!adding) fail("an offset cannot be taken away; write + offset(-x)");
    Variable offset = bind(node);
    if (offsets_.add(deparse(offset.expression))) formula_.offsets.push_back(std::move(offset));
  }

  template <std::invocable<const Expression&, bool> Expand>
  Terms sum(const Expression& node, const Expand& expand_part) {
    Terms terms = expand_part(node.operands[0], true);
    for (std::size_t k = 1; k < node.operands.size(); ++k) {
      const bool plus = node.operators[k - 1] == "+";
      const Terms part = expand_part(node.operands[k], plus);
      for (const TermVariables& term : part.list) {
        if (plus) insert(terms, term);
        if (!plus) terms.members.erase(term);
      }
      if (terms.list.size() == terms.members.size()) continue;
      std::erase_if(terms.list, [&](const TermVariables& term) { return part.members.contains(term); });
    }
    return terms;
  }

  /// Expands a variable, or terms that are or may be part of an interaction.
  Terms crossed(const Expression& node) {
    if (node.is_call("")) return crossed(node.operands[0]);
    if (node.kind == Kind::Name && node.text == ".") return all_other_columns();
    if (is_variable(node)) {
      Terms terms;
      insert(terms, single(node));
      return terms;
    }
    if (node.is_chain("+") || node.is_chain("-")) {
      return sum(node, [&](const Expression& part, bool) { return crossed(part); });
    }
    if (node.is_chain("^")) return power(crossed(node.operands[0]), node.operands[1]);
    if (node.kind != Kind::Chain) reject(node);
    for (const std::string& joint : node.operators) {
      if (joint != "*" && joint != "/" && joint != ":" && joint != "%in%") reject(node);
    }
    Terms terms = crossed(node.operands[0]);
    for (std::size_t k = 1; k < node.operands.size(); ++k) {
      terms = combine(terms, node.operators[k - 1], crossed(node.operands[k]));
    }
    return terms;
  }

  [[noreturn]] void reject(const Expression& node) const {
    const std::string shown = quote(deparse(node));
    if (node.is_chain("|")) fail(shown + " is a random effect; give it in the model's options");
    if (node.is_call("offset")) fail(shown + " cannot be part of an interaction");
    if (node.kind == Kind::String) fail(shown + " is not a term; a column's name takes `back quotes`");
    fail(shown + " is not a term; put arithmetic inside I(), as in I(2 * x)");
  }

  /// Returns the one term that has every variable of `terms`.
  TermVariables all_of(const Terms& terms) {
    TermVariables all;
    for (const TermVariables& term : terms.list) all = unite(all, term);
    spend(all.size() * terms.list.size() / merged_per_step);
    return all;
  }

  Terms combine(const Terms& left, std::string_view joint, const Terms& right) {
    Terms terms;
    if (joint == "*" || joint == "/") {
      for (const TermVariables& term : left.list) insert(terms, term);
    }
    if (joint == "*") {
      for (const TermVariables& term : right.list) insert(terms, term);
    }
    const std::vector<TermVariables> first = joint == "/" ? std::vector<TermVariables>(1, all_of(left)) : left.list;
    const std::vector<TermVariables> second =
        joint == "%in%" ? std::vector<TermVariables>(1, all_of(right)) : right.list;
    for (const TermVariables& a : first) {
      for (const TermVariables& b : second) insert(terms, unite(a, b));
    }
    return terms;
  }

  Terms power(const Terms& base, const Expression& exponent) {
    const Index degree = exponent.kind == Kind::Number ? parse_integer(exponent.text).value_or(0) : 0;
    if (degree < 1) fail("'^' takes a positive whole number here; for a power of a variable write I(x^2)");
    if (base.list.size() == 1 && degree > 1) fail("'^' crosses terms, so x^2 is only x; for a square write I(x^2)");
    Terms terms = base;
    for (Index k = 1; k < std::min(degree, std::ssize(base.list)); ++k) terms = combine(base, ":", terms);
    return terms;
  }

  void keep_used_variables() {
    constexpr Index unused = -1;
    std::vector<Index> renumbered(variables_.size(), unused);
    for (const TermVariables& term : formula_.terms) {
      for (const Index v : term) renumbered[v] = 0;
    }
    const std::string response = deparse(formula_.response.expression);
    for (std::size_t v = 0; v < variables_.size(); ++v) {
      if (renumbered[v] == unused) continue;
      Variable& variable = variables_[v];
      if (deparse(variable.expression) == response) fail("the response " + quote(variable.label) + " is on both sides");
      renumbered[v] = std::ssize(formula_.variables);
      formula_.variables.push_back(std::move(variable));
    }
    for (TermVariables& term : formula_.terms) {
      for (Index& v : term) v = renumbered[v];
    }
  }

  std::string_view text_;
  const Table& data_;
  Formula formula_;
  std::vector<Variable> variables_;  // It holds all that are named, even those taken away.
  NameIndex variable_keys_;          // It numbers variables_ by their expressions.
  NameIndex offsets_;
  std::size_t work_ = 0;
};

}  // namespace algebra

SPATIALFIT_INLINE Formula expand_formula(std::string_view text, const Table& data) {
  return algebra::Expander{text, data}.expand();
}

}  // namespace spatialfit::detail
