#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/data/detail/doubts.hpp>
#include <spatialfit/data/detail/regressors.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {
namespace detail::designs {

inline std::shared_ptr<const Regressors> share(Regressors regressors) {
  return std::make_shared<const Regressors>(std::move(regressors));
}

/// Returns the rows in which any of the columns is NaN or, if `gaps` is false, those in which none is.
inline std::vector<Index> rows_where(bool gaps, std::initializer_list<MatrixView> blocks) {
  const Index count = blocks.begin()->rows();
  std::string has_gap(count, 0);
  for (const MatrixView block : blocks) {
    for (Index j = 0; j < block.cols(); ++j) {
      if (std::isfinite(block.col(j).sum())) continue;  // One vectorised pass clears a complete column.
      for (Index i = 0; i < count; ++i) has_gap[i] = static_cast<char>(has_gap[i] != 0 || std::isnan(block(i, j)));
    }
  }
  std::vector<Index> rows;
  for (Index i = 0; i < count; ++i) {
    if ((has_gap[i] != 0) == gaps) rows.push_back(i);
  }
  return rows;
}

/// Refuses a value that is infinite or a code for no data, or makes it NaN if its row is `incomplete` anyway. NaN
/// passes, since it is a missing value, which the model deals with.
inline void settle_infinite(std::string_view where, std::string_view name, VectorSpan values,
                            const std::vector<Index>& incomplete = {}) {
  if (is_plainly_finite(values)) return;
  for (Index i = 0; i < values.size(); ++i) {
    if (!std::isinf(values[i]) && !is_largest_number(values[i])) continue;
    if (std::binary_search(incomplete.begin(), incomplete.end(), i)) {
      values[i] = nan;
    } else if (std::isinf(values[i])) {
      throw InvalidArgument(
          message(where, ": ", name, " is infinite in ", Table{}.describe_row(i), "; every value must be finite"));
    } else {
      throw InvalidArgument(message(where, ": ", name, " is ", values[i], " in ", Table{}.describe_row(i),
                                    ", which is a code for no data; put NaN in its place"));
    }
  }
}

inline bool is_ones(VectorView column) {
  Index ones = 0;
  while (ones < column.size() && column[ones] == 1.0) ++ones;
  return ones > 0 && ones == column.size();
}

/// `y` is the response, or is empty for new rows.
inline Regressors given_regressors(MatrixView x, std::vector<std::string> names, VectorView y = {}) {
  if (!names.empty() && std::ssize(names) != x.cols()) {
    throw InvalidArgument(message("Design: X has ", x.cols(), " columns but there are ", names.size(), " names"));
  }
  Regressors out{
      .matrix = x.copy(), .offset = Eigen::VectorXd::Zero(x.rows()), .response_name = "y", .names = std::move(names)};
  NameIndex seen;
  for (Index j = 0; j < x.cols(); ++j) {
    if (!out.intercept && is_ones(x.col(j))) out.intercept = j;
    if (j == std::ssize(out.names)) out.names.push_back(out.intercept == j ? "(Intercept)" : message('x', j));
    if (out.names[j].empty() || !seen.add(out.names[j])) {
      throw InvalidArgument(
          message("Design: the name ", quote(out.names[j]), " of column ", j, " is empty or repeated"));
    }
    if (!is_plainly_finite(x.col(j))) {
      settle_infinite("Design", "column " + out.names[j] + " of X", view(out.matrix).col(j),
                      y.size() > 0 ? rows_where(true, {x, y}) : rows_where(true, {x}));
    }
    out.terms.push_back({out.names[j], j, 1});
  }
  if (seen.contains(out.response_name)) out.response_name = "(response)";
  return out;
}

inline Regressors given_rows(const Regressors& all, const std::vector<Index>& rows) {
  return {.data = all.data.select(rows),
          .matrix = view(all.matrix).gather_rows(rows),
          .offset = view(all.offset).gather(rows),
          .response_name = all.response_name,
          .names = all.names,
          .terms = all.terms,
          .intercept = all.intercept};
}

/// Names the column of the table that makes a variable missing in a row or, if none does, the variable.
inline std::string missing_source(const Variable& variable, const Table& data, Index row) {
  for (const std::string& name : variable.columns) {
    if (data.has(name) && data.column(name).is_missing(row)) return name;
  }
  return "the value of " + variable.label;
}

inline std::string missing_predictor(const Regressors& regressors, Index row) {
  for (Index j = 0; !regressors.formula; ++j) {
    if (std::isnan(regressors.matrix(row, j))) return regressors.names[j];
  }
  const Table cells = regressors.data.select({row});
  Index v = 0;
  while (v + 1 < regressors.formula->inputs() && view(coded_value(regressors, v, cells).numbers).all_finite()) ++v;
  return missing_source(regressors.formula->input(v), cells, 0);
}

/// Says whether the variable reads a column only through a function that makes labels alike.
inline bool mends_labels(const Variable& variable) {
  return variable.label.find("tolower(") != std::string::npos || variable.label.find("toupper(") != std::string::npos ||
         variable.label.find("trimws(") != std::string::npos;
}

/// Returns the values, with NaN in these rows.
inline Eigen::VectorXd without_rows(VectorView values, const std::vector<Index>& rows) {
  Eigen::VectorXd rest = values.copy();
  for (const Index row : rows) rest[row] = nan;
  return rest;
}

inline void warn_of_column(const Regressors& regressors, const std::string& name, const std::vector<Index>& unused,
                           std::vector<std::string>& warnings) {
  const Table& data = regressors.data;
  if (data.column(name).is_numeric())
    return warn_of_no_data(name, without_rows(data.numbers(name), unused), data, warnings, regressors.text);
  std::vector<std::string> labels = data.labels(name);
  for (const Index row : unused) labels[row].clear();
  warn_of_twin_labels(name, labels, data, warnings);
}

/// The incomplete rows are passed over, unless centres or knots may have been learnt from them.
inline std::vector<std::string> formula_warnings(const Regressors& regressors, std::vector<Index> unused) {
  if (!regressors.coding.memory.lessons.empty()) unused.clear();
  const Formula& formula = *regressors.formula;
  std::vector<std::string> warnings;
  NameIndex seen;
  for (Index v = -1; v < formula.inputs(); ++v) {
    const Variable& variable = v < 0 ? formula.response : formula.input(v);
    const bool is_term = v >= 0 && v < std::ssize(formula.variables);
    if (is_term && variable.expression.kind == Expression::Kind::Name)
      warn_of_digit_codes(variable.columns[0], regressors.data, warnings);
    const bool is_category = variable.expression.is_call("factor") || variable.expression.is_call("as.factor");
    for (const std::string& name : variable.columns) {
      if (!regressors.data.has(name)) continue;
      const bool is_meant = regressors.data.column(name).is_numeric() ? is_category : mends_labels(variable);
      if (!is_meant && seen.add(name)) warn_of_column(regressors, name, unused, warnings);
    }
  }
  return warnings;
}

[[noreturn]] inline void reject_missing(std::string_view function, std::string_view name, const Table& data,
                                        const std::vector<Index>& rows, const Message& remedy) {
  const std::string count = rows.size() > 1 ? message(", the first of ", rows.size(), " incomplete rows") : "";
  throw InvalidArgument(
      Message{function, ": ", name, " is missing in ", data.describe_row(rows[0]), count, "; ", remedy});
}

}  // namespace detail::designs

SPATIALFIT_INLINE Design::Design(std::shared_ptr<const detail::Regressors> regressors, Eigen::VectorXd response)
    : regressors_{std::move(regressors)}, response_{std::move(response)} {}

SPATIALFIT_INLINE Design::Design(std::string_view formula, const Table& data) {
  regressors_ = detail::designs::share(detail::learn_regressors(formula, data, response_));
}

SPATIALFIT_INLINE Design::Design(VectorRef y, MatrixRef x, std::vector<std::string> names)
    : response_{detail::view(y).copy()} {
  using namespace detail::designs;
  detail::check_same_rows("Design", "y", y.size(), "X", x.rows());
  if (!detail::is_plainly_finite(response_)) settle_infinite("Design", "y", response_, rows_where(true, {x}));
  regressors_ = share(given_regressors(x, std::move(names), y));
}

SPATIALFIT_INLINE const detail::Regressors& detail::regressors_of(const Design& design) { return *design.regressors_; }

SPATIALFIT_INLINE const Eigen::MatrixXd& Design::matrix() const { return regressors_->matrix; }
SPATIALFIT_INLINE const Eigen::VectorXd& Design::offset() const { return regressors_->offset; }
SPATIALFIT_INLINE const std::string& Design::response_name() const { return regressors_->response_name; }
SPATIALFIT_INLINE const std::vector<std::string>& Design::names() const { return regressors_->names; }
SPATIALFIT_INLINE const std::vector<Term>& Design::terms() const { return regressors_->terms; }
SPATIALFIT_INLINE std::optional<Index> Design::intercept_column() const { return regressors_->intercept; }
SPATIALFIT_INLINE const std::string& Design::formula() const { return regressors_->text; }
SPATIALFIT_INLINE const Table& Design::data() const { return regressors_->data; }

SPATIALFIT_INLINE bool Design::has_offset() const {
  return regressors_->formula && !regressors_->formula->offsets.empty();
}

SPATIALFIT_INLINE const Term& Design::term(std::string_view label) const {
  std::vector<std::string> labels;
  for (const Term& candidate : terms()) labels.push_back(candidate.label);
  const std::vector<Index> found = detail::find_name(label, labels);
  if (found.size() == 1) return terms()[found[0]];
  throw InvalidArgument("the design has no term " + detail::quote(label) + "; " + detail::name_hint(label, labels));
}

SPATIALFIT_INLINE Table Design::frame() const {
  Table frame;
  frame.add(response_name(), response_);
  if (!regressors_->formula) {
    for (Index j = 0; j < cols(); ++j) frame.add(names()[j], detail::view(matrix()).col(j));
    return frame;
  }
  for (Index v = 0; v < regressors_->formula->inputs(); ++v) {
    const std::string& label = regressors_->formula->input(v).label;
    const detail::Value value = detail::coded_value(*regressors_, v, data());
    if (value.has_labels()) frame.add(label, detail::entry_labels(value));
    for (Index j = 0; !value.has_labels() && j < value.width(); ++j) {
      frame.add(value.width() > 1 ? label + value.labels[j] : label, value.matrix().col(j));
    }
  }
  return frame;
}

SPATIALFIT_INLINE std::vector<std::string> Design::warnings() const {
  const std::vector<Index> unused = incomplete_rows();
  if (regressors_->formula) return detail::designs::formula_warnings(*regressors_, unused);
  std::vector<std::string> found;
  for (Index j = -1; j < cols(); ++j) {
    if (intercept_column() == j) continue;
    const detail::VectorView values = j < 0 ? detail::VectorView{response_} : detail::view(matrix()).col(j);
    const std::string& name = j < 0 ? response_name() : names()[j];
    if (unused.empty()) detail::warn_of_no_data(name, values, data(), found);
    if (!unused.empty()) detail::warn_of_no_data(name, detail::designs::without_rows(values, unused), data(), found);
  }
  return found;
}

SPATIALFIT_INLINE std::vector<Index> Design::complete_rows() const {
  return detail::designs::rows_where(false, {response_, offset(), matrix()});
}

SPATIALFIT_INLINE std::vector<Index> Design::incomplete_rows() const {
  return detail::designs::rows_where(true, {response_, offset(), matrix()});
}

SPATIALFIT_INLINE std::vector<Index> Design::rows_with_response() const {
  return detail::designs::rows_where(false, {response_});
}

SPATIALFIT_INLINE std::vector<Index> Design::rows_without_response() const {
  return detail::designs::rows_where(true, {response_});
}

SPATIALFIT_INLINE void detail::require_complete(const Design& design, std::string_view function,
                                                const Message& remedy) {
  const std::vector<Index> incomplete = design.incomplete_rows();
  if (incomplete.empty()) return;
  const Index row = incomplete[0];
  const std::string name = std::isnan(design.response()[row]) ? design.response_name()
                                                              : designs::missing_predictor(regressors_of(design), row);
  designs::reject_missing(function, name, design.data(), incomplete, remedy);
}

SPATIALFIT_INLINE void Design::require_complete(std::string_view function, std::string_view remedy) const {
  detail::require_complete(*this, function, detail::Message{remedy});
}

SPATIALFIT_INLINE void Design::require_predictors(std::string_view function, std::string_view remedy) const {
  using namespace detail::designs;
  const std::vector<Index> incomplete = rows_where(true, {offset(), matrix()});
  if (incomplete.empty()) return;
  reject_missing(function, missing_predictor(*regressors_, incomplete[0]), data(), incomplete, detail::Message{remedy});
}

SPATIALFIT_INLINE Design Design::select(const std::vector<Index>& rows) const {
  using namespace detail::designs;
  detail::check_rows(rows, this->rows());
  bool unchanged = std::ssize(rows) == this->rows();
  for (Index i = 0; unchanged && i < this->rows(); ++i) unchanged = rows[i] == i;
  if (unchanged) return *this;
  return {share(regressors_->formula ? detail::select_regressors(*regressors_, rows) : given_rows(*regressors_, rows)),
          detail::view(response_).gather(rows)};
}

SPATIALFIT_INLINE Design Design::with_response(VectorRef y) const {
  detail::check_same_rows("Design::with_response", "y", y.size(), "the design", rows());
  Design changed{regressors_, detail::view(y).copy()};
  detail::designs::settle_infinite("Design::with_response", "y", changed.response_);
  return changed;
}

SPATIALFIT_INLINE Design Design::encode(const Table& new_data) const {
  const Eigen::VectorXd unknown = Eigen::VectorXd::Constant(new_data.rows(), detail::nan);
  if (regressors_->formula) return {detail::designs::share(detail::encode_regressors(*regressors_, new_data)), unknown};
  Eigen::MatrixXd x = Eigen::MatrixXd::Ones(new_data.rows(), cols());
  for (Index j = 0; j < cols(); ++j) {
    if (intercept_column() != j) detail::view(x).col(j).assign(new_data.numbers(names()[j]));
  }
  detail::Regressors coded = detail::designs::given_regressors(x, names());
  coded.intercept = intercept_column();
  coded.data = new_data;
  return {detail::designs::share(std::move(coded)), unknown};
}

SPATIALFIT_INLINE Design Design::encode(const Design& other) const {
  if (other.regressors_ == regressors_) return other;
  if (regressors_->formula && other.regressors_->formula) return encode(other.data()).with_response(other.response());
  if (other.cols() != cols()) {
    throw InvalidArgument(
        detail::message("the new design has ", other.cols(), " columns but the fitted one has ", cols()));
  }
  return other;
}

SPATIALFIT_INLINE Design Design::encode(const Design& other, const std::vector<Index>& rows) const {
  if (!regressors_->formula || !other.regressors_->formula) return encode(other.select(rows));
  const Design coded = encode(other.data().select(rows));
  return coded.with_response(detail::view(other.response()).gather(rows));
}

}  // namespace spatialfit
