/// A design holds the response y, the design matrix X and the offset o of a mean o + X beta.
///
/// From a formula, X holds the intercept, the main effects in the order written, then the
/// interactions by degree. A factor's levels are sorted by bytes (by value, for factor() of
/// numbers) and coded against the first, as R's treatment contrasts are, unless C() chooses others.
/// Centres, knots and breaks are learnt once, from the whole table, and new rows are coded with them.
///
/// A design keeps every row of its table, with NaN where a value is missing: each model decides
/// what becomes of those rows. Infinite values, and results such as log(-1), are refused at once,
/// unless their row misses another value. They are then missing too.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/data/term.hpp>

namespace spatialfit {

/// A model treats rows that miss a value in one of these ways.
enum class Missing {
  Fail,     ///< It throws, naming the column and the row.
  Omit,     ///< It drops them. Fitted values and residuals run over the rows used.
  Exclude,  ///< It drops them. Fitted values and residuals run over all rows, with NaN for those dropped.
};

class Design;

namespace detail {
struct Regressors;

[[nodiscard]] const Regressors& regressors_of(const Design& design);

/// Does what Design::require_complete does, for a remedy that mentions options.
void require_complete(const Design& design, std::string_view function, const Message& remedy);
}  // namespace detail

/// A design holds the data of a regression. It is immutable, and its copies share X.
class Design {
 public:
  /// Evaluates an R-style formula such as "log(price) ~ rooms + soil * slope".
  Design(std::string_view formula, const Table& data);
  /// Takes Eigen objects; X is used as given, and each column is a term. Without `names`, the first
  /// column of ones is "(Intercept)" and column j is "xj".
  Design(VectorRef y, MatrixRef x, std::vector<std::string> names = {});

  [[nodiscard]] Index rows() const { return response_.size(); }
  [[nodiscard]] Index cols() const { return matrix().cols(); }

  /// Returns y, from which the offset is not subtracted.
  [[nodiscard]] const Eigen::VectorXd& response() const { return response_; }
  [[nodiscard]] const Eigen::MatrixXd& matrix() const;
  /// Returns the sum of the offset() terms, or zeros if there is none.
  [[nodiscard]] const Eigen::VectorXd& offset() const;
  [[nodiscard]] bool has_offset() const;

  [[nodiscard]] const std::string& response_name() const;
  /// Returns the names of the columns of X.
  [[nodiscard]] const std::vector<std::string>& names() const;
  /// Returns the terms in the order of X, the intercept included.
  [[nodiscard]] const std::vector<Term>& terms() const;
  /// Returns the term of that label, however it is spaced. Throws if there is none, with a hint.
  [[nodiscard]] const Term& term(std::string_view label) const;
  [[nodiscard]] bool has_intercept() const { return intercept_column().has_value(); }
  [[nodiscard]] std::optional<Index> intercept_column() const;

  /// Returns the formula as it was given. It is empty for Eigen objects.
  [[nodiscard]] const std::string& formula() const;
  /// Returns the table, row for row with X. It has no columns for Eigen objects.
  [[nodiscard]] const Table& data() const;
  /// Returns the model frame: the response and each variable of the formula, evaluated but not coded.
  [[nodiscard]] Table frame() const;
  /// Returns the ids of the rows (see Table::set_id), or nothing if they have none.
  [[nodiscard]] std::vector<std::string> ids() const { return data().ids(); }

  /// Names what is doubtful in the columns that the design uses: codes for no data, labels that differ only in letter
  /// case or Unicode form, and codes of digits that get a slope. Incomplete rows do not count. A fit repeats these.
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// Returns the rows that have every value. This list ascends, as every list of rows does.
  [[nodiscard]] std::vector<Index> complete_rows() const;
  /// Returns the rows that miss a value.
  [[nodiscard]] std::vector<Index> incomplete_rows() const;
  /// Returns the rows that have a response.
  [[nodiscard]] std::vector<Index> rows_with_response() const;
  /// Returns the rows that have no response.
  [[nodiscard]] std::vector<Index> rows_without_response() const;
  /// Throws "<function>: <column> is missing in row ...; <remedy>" if any value is missing.
  void require_complete(std::string_view function, std::string_view remedy) const;
  /// Throws as require_complete() does if a value of X or of the offset is missing.
  void require_predictors(std::string_view function, std::string_view remedy) const;

  /// Returns the given rows, with factors coded anew from the levels found in them. Centres and knots stay.
  [[nodiscard]] Design select(const std::vector<Index>& rows) const;
  /// Returns a design that shares X and has another response, in O(n) time.
  [[nodiscard]] Design with_response(VectorRef y) const;

  /// Codes new rows as this design does. Columns are found by name, and the response is all NaN.
  /// Throws on a level that this design has not seen.
  [[nodiscard]] Design encode(const Table& new_data) const;
  /// Codes another design of the same variables as this one does, and keeps its response. This is how rows that
  /// select() left out get the fitted columns. It works for Eigen objects too.
  [[nodiscard]] Design encode(const Design& other) const;
  /// Codes some rows of `other` as this design does, and keeps their response.
  [[nodiscard]] Design encode(const Design& other, const std::vector<Index>& rows) const;

 private:
  friend const detail::Regressors& detail::regressors_of(const Design& design);

  Design(std::shared_ptr<const detail::Regressors> regressors, Eigen::VectorXd response);

  std::shared_ptr<const detail::Regressors> regressors_;
  Eigen::VectorXd response_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/impl/design.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
