#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/covariance/detail/row_coder.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {

namespace random_terms {

inline constexpr Index most_terms = 100;

class Parser {
 public:
  explicit Parser(std::string_view formula) : formula_{formula}, rest_{formula} {}

  std::vector<RandomTerm> parse() {
    if (trim(rest_).empty()) return {};
    accept('~');
    do {
      piece();
    } while (accept('+'));
    if (!trim(rest_).empty()) refuse("'+' or the end");
    return std::move(terms_);
  }

 private:
  void piece() {
    const bool bracketed = accept('(');
    const std::size_t bar = rest_.find_first_of("|()");
    const bool has_slopes = bar != std::string_view::npos && rest_[bar] == '|';
    const std::vector<std::string> columns = has_slopes ? slopes() : std::vector<std::string>{""};
    std::vector<std::string> factors;
    do {
      do {
        factors.push_back(word());
      } while (accept(':'));
      for (const std::string& slope : columns) add({slope, factors});
    } while (accept('/'));
    if (bracketed && !accept(')')) refuse("')'");
  }

  /// What stands before a bar, with "" first for an intercept.
  std::vector<std::string> slopes() {
    std::vector<std::string> columns;
    bool intercept = true;
    for (bool removing = accept('-');; removing = accept('-')) {
      if (!removing) accept('+');
      std::string column = word();
      if (removing && column != "1") refuse("'- 1', as nothing else can be removed,");
      if (column == "0" || column == "1") {
        intercept = column == "1" && !removing;
      } else {
        columns.push_back(std::move(column));
      }
      rest_ = trim(rest_);
      if (!rest_.starts_with('+') && !rest_.starts_with('-')) break;
    }
    if (intercept) columns.emplace(columns.begin());
    if (columns.empty()) refuse("an intercept or a slope");
    if (!accept('|')) refuse("'|'");
    accept('|');  // lme4 writes || for independent terms, which all of ours are
    return columns;
  }

  void add(RandomTerm term) {
    const auto same = [&term](const RandomTerm& other) { return other.name() == term.name(); };
    if (std::none_of(terms_.begin(), terms_.end(), same)) terms_.push_back(std::move(term));
    if (std::ssize(terms_) > most_terms) throw LimitExceeded(message("random: more than ", most_terms, " terms"));
  }

  std::string word() {
    const bool quoted = accept('`');
    const std::size_t end = std::min(rest_.find_first_of(quoted ? "`" : "~+-*/:|()^,` \t\r\n"), rest_.size());
    if (end == 0) refuse("the name of a column");
    std::string name{rest_.substr(0, end)};
    rest_.remove_prefix(end);
    if (quoted && !accept('`')) refuse("a closing back quote");
    return name;
  }

  bool accept(char symbol) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  [[noreturn]] void refuse(std::string_view expected) const {
    throw InvalidArgument(message("random: in ", quote(formula_), ", expected ", expected, " at ",
                                  rest_.empty() ? "the end" : quote(rest_),
                                  "; write pieces such as farm, farm/plot or (x | farm), joined by +"));
  }

  std::string_view formula_;
  std::string_view rest_;
  std::vector<RandomTerm> terms_;
};

[[noreturn]] inline void refuse_missing(std::string_view where, const Table& table, const std::string& column,
                                        Index row) {
  throw InvalidArgument(message(where, ": ", column, " is missing or infinite in ", table.describe_row(row),
                                "; random effects and partitions need it in every row that is used"));
}

/// The labels of the columns, joined by ':'. A ':' within a label is escaped, so that no two groups merge.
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

inline Eigen::VectorXi codes(const Grouping& observed, const std::vector<std::string>& labels) {
  std::map<std::string_view, Index> unseen;
  Eigen::VectorXi result(std::ssize(labels));
  for (Index i = 0; i < result.size(); ++i) {
    Index code = observed.find(labels[i]);
    if (code == Grouping::none)
      code = unseen.try_emplace(labels[i], observed.groups() + std::ssize(unseen)).first->second;
    result[i] = static_cast<int>(code);
  }
  return result;
}

}  // namespace random_terms

SPATIALFIT_INLINE std::string RandomTerm::name() const {
  std::string text = (slope.empty() ? "1" : slope) + " | " + factors.front();
  for (std::size_t i = 1; i < factors.size(); ++i) text += ":" + factors[i];
  return text;
}

SPATIALFIT_INLINE std::vector<RandomTerm> parse_random_terms(std::string_view formula) {
  return random_terms::Parser{formula}.parse();
}

SPATIALFIT_INLINE RowCoder::RowCoder(std::string_view where, const Table& observed, std::string_view random,
                                     std::string partition)
    : terms_{parse_random_terms(random)}, partition_{std::move(partition)} {
  if (needs_table() && observed.cols() == 0) {
    throw InvalidArgument(message(where, ": random effects and partitions name columns of a table; make the design ",
                                  "from a formula and a Table that holds them"));
  }
  for (const RandomTerm& term : terms_) groups_.emplace_back(random_terms::joint_labels(where, observed, term.factors));
  if (!partition_.empty()) parts_ = Grouping{random_terms::joint_labels(where, observed, {partition_})};
}

SPATIALFIT_INLINE CovarianceRows RowCoder::code(std::string_view where, const Table& table,
                                                Eigen::MatrixXd coordinates) const {
  const Index n = coordinates.rows();
  const Index count = std::ssize(terms_);
  CovarianceRows rows{std::move(coordinates), Eigen::MatrixXi(n, count), Eigen::MatrixXd::Ones(n, count)};
  for (Index k = 0; k < count; ++k) {
    const RandomTerm& term = terms_[k];
    rows.groups.col(k) = random_terms::codes(groups_[k], random_terms::joint_labels(where, table, term.factors));
    if (term.slope.empty()) continue;
    rows.slopes.col(k) = table.numbers(term.slope);
    for (Index i = 0; i < n; ++i) {
      if (!std::isfinite(rows.slopes(i, k))) random_terms::refuse_missing(where, table, term.slope, i);
    }
  }
  if (partition_.empty()) return rows;
  rows.partition = random_terms::codes(parts_, random_terms::joint_labels(where, table, {partition_}));
  return rows;
}

SPATIALFIT_INLINE std::vector<std::string> RowCoder::term_names() const {
  std::vector<std::string> names(terms_.size());
  std::transform(terms_.begin(), terms_.end(), names.begin(), [](const RandomTerm& term) { return term.name(); });
  return names;
}

}  // namespace spatialfit::detail
