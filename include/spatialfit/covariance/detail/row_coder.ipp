#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/covariance/detail/row_coder.hpp>
#include <spatialfit/data/detail/expression.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {

namespace random_terms {

/// Every term costs an array in each batch of pairs, so a formula that multiplies out to more is refused.
inline constexpr Index most_terms = 100;

using Kind = Expression::Kind;

[[noreturn]] inline void refuse_piece(const Expression& piece) {
  throw InvalidArgument(message("random: ", quote(deparse(piece)),
                                " is not understood there; write pieces such as farm, ",
                                "farm/plot or (x | farm), of columns of the table, joined by +"));
}

inline bool is_chain_of(const Expression& e, std::string_view symbol) {
  return e.kind == Kind::Chain && std::count(e.operators.begin(), e.operators.end(), symbol) == std::ssize(e.operators);
}

/// Appends the columns of "a:b" to `factors`.
inline void add_factors(const Expression& e, std::vector<std::string>& factors) {
  if (e.kind == Kind::Name) return factors.push_back(e.text);
  const bool wraps = (e.is_call("") || e.is_call("factor") || e.is_call("as.factor")) && e.operands.size() == 1;
  if (!wraps && !is_chain_of(e, ":")) refuse_piece(e);
  for (const Expression& operand : e.operands) add_factors(operand, factors);
}

/// Applies what stands before a bar to `slopes`, where "" is the intercept.
inline void add_slopes(const Expression& e, bool adding, std::vector<std::string>& slopes) {
  if (e.kind == Kind::Number && (e.text == "0" || e.text == "1")) {
    std::erase(slopes, "");
    if (adding == (e.text == "1")) slopes.emplace(slopes.begin());
  } else if (e.kind == Kind::Name && adding) {
    slopes.push_back(e.text);
  } else if (e.kind == Kind::Prefix && e.text == "-") {
    add_slopes(e.operands[0], !adding, slopes);
  } else if (adding && (e.is_chain("+") || e.is_chain("-"))) {
    for (std::size_t i = 0; i < e.operands.size(); ++i)
      add_slopes(e.operands[i], i == 0 || e.operators[i - 1] == "+", slopes);
  } else {
    refuse_piece(e);
  }
}

inline void add_term(RandomFormulaTerm term, std::vector<RandomFormulaTerm>& terms) {
  for (const RandomFormulaTerm& other : terms) {
    if (other.name() == term.name()) return;
  }
  terms.push_back(std::move(term));
  if (std::ssize(terms) > most_terms)
    throw LimitExceeded(message("random: there are more than ", most_terms, " terms"));
}

inline void add_pieces(const Expression& e, std::vector<RandomFormulaTerm>& terms) {
  if (e.is_call("") || is_chain_of(e, "+")) {
    for (const Expression& operand : e.operands) add_pieces(operand, terms);
    return;
  }
  const bool barred = e.is_chain("|") && e.operands.size() == 2;
  std::vector<std::string> slopes{""};
  if (barred) add_slopes(e.operands[0], true, slopes);
  if (slopes.empty()) refuse_piece(e);
  const Expression& grouping = barred ? e.operands[1] : e;
  std::vector<std::string> factors;
  for (const Expression& level : is_chain_of(grouping, "/") ? grouping.operands : std::vector{grouping}) {
    add_factors(level, factors);
    for (const std::string& slope : slopes) add_term({slope, factors}, terms);
  }
}

[[noreturn]] inline void refuse_missing(std::string_view where, const Table& table, const std::string& column,
                                        Index row) {
  throw InvalidArgument(message(where, ": ", column, " is missing or infinite in ", table.describe_row(row),
                                "; the covariance needs it in every row that is used"));
}

/// Joins the labels of the columns with ':'. A ':' within a label is escaped, so that no two groups merge.
inline std::vector<std::string> joint_labels(std::string_view where, const Table& table,
                                             const std::vector<std::string>& columns) {
  std::vector<std::string> joint(table.rows());
  for (const std::string& column : columns) {
    const std::vector<std::string> labels = table.labels(column);
    for (Index i = 0; i < table.rows(); ++i) {
      if (labels[i].empty()) refuse_missing(where, table, column, i);
      if (!joint[i].empty()) joint[i] += ':';
      for (const char c : labels[i]) {
        if (columns.size() > 1 && (c == ':' || c == '\\')) joint[i] += '\\';
        joint[i] += c;
      }
    }
  }
  return joint;
}

/// Writes the code of each label. Labels that were not observed get new codes, in the order in which they appear.
inline void write_codes(const Grouping& observed, const std::vector<std::string>& labels, int* codes) {
  std::map<std::string_view, Index> unseen;
  for (const std::string& label : labels) {
    Index code = observed.find(label);
    if (code == Grouping::none) code = unseen.try_emplace(label, observed.groups() + std::ssize(unseen)).first->second;
    *codes++ = static_cast<int>(code);
  }
}

}  // namespace random_terms

SPATIALFIT_INLINE std::string RandomFormulaTerm::name() const {
  std::string text = (slope.empty() ? "1" : slope) + " | " + factors.front();
  for (std::size_t i = 1; i < factors.size(); ++i) text += ":" + factors[i];
  return text;
}

SPATIALFIT_INLINE std::vector<RandomFormulaTerm> parse_random_terms(std::string_view formula) {
  std::vector<RandomFormulaTerm> terms;
  formula = trim(formula);
  if (formula.starts_with('~')) formula.remove_prefix(1);
  if (!trim(formula).empty()) random_terms::add_pieces(parse_expression(formula), terms);
  return terms;
}

SPATIALFIT_INLINE RowCoder::RowCoder(std::string_view where, const Table& observed, std::string_view random,
                                     std::string partition, std::string time)
    : terms_{parse_random_terms(random)}, partition_{std::move(partition)}, time_{std::move(time)} {
  if (needs_table() && observed.cols() == 0) {
    throw InvalidArgument(message(where,
                                  ": random effects, partitions and times name columns of a table; make the design ",
                                  "from a formula and a Table that holds them"));
  }
  for (const RandomFormulaTerm& term : terms_)
    groups_.emplace_back(random_terms::joint_labels(where, observed, term.factors));
  if (!partition_.empty()) parts_ = Grouping{random_terms::joint_labels(where, observed, {partition_})};
}

SPATIALFIT_INLINE CovarianceRows RowCoder::code(std::string_view where, const Table& table,
                                                Eigen::MatrixXd coordinates) const {
  const Index n = coordinates.rows();
  const Index count = std::ssize(terms_);
  if (!time_.empty()) {
    const Eigen::VectorXd& times = table.numbers(time_);
    for (Index i = 0; i < n; ++i) {
      if (!std::isfinite(times[i])) random_terms::refuse_missing(where, table, time_, i);
    }
    coordinates = join_columns(coordinates, times);
  }
  CovarianceRows rows{std::move(coordinates), Eigen::MatrixXi(n, count), Eigen::MatrixXd::Ones(n, count)};
  for (Index k = 0; k < count; ++k) {
    const RandomFormulaTerm& term = terms_[k];
    random_terms::write_codes(groups_[k], random_terms::joint_labels(where, table, term.factors),
                              rows.groups.data() + k * n);
    if (term.slope.empty()) continue;
    view(rows.slopes).col(k).assign(table.numbers(term.slope));
    for (Index i = 0; i < n; ++i) {
      if (!std::isfinite(rows.slopes(i, k))) random_terms::refuse_missing(where, table, term.slope, i);
    }
  }
  if (partition_.empty()) return rows;
  rows.partition.resize(n);
  random_terms::write_codes(parts_, random_terms::joint_labels(where, table, {partition_}), rows.partition.data());
  return rows;
}

SPATIALFIT_INLINE std::vector<std::string> RowCoder::columns() const {
  std::vector<std::string> names{partition_, time_};
  for (const RandomFormulaTerm& term : terms_) {
    names.push_back(term.slope);
    for (const std::string& factor : term.factors) names.push_back(factor);
  }
  std::erase(names, "");
  return names;
}

SPATIALFIT_INLINE std::vector<std::string> RowCoder::term_names() const {
  std::vector<std::string> names(terms_.size());
  for (std::size_t k = 0; k < names.size(); ++k) names[k] = terms_[k].name();
  return names;
}

}  // namespace spatialfit::detail
