/// The response y, the design matrix X and the offset o of a mean o + X beta.
///
/// From a formula, X holds the intercept, the main effects in the order written, then the
/// interactions by degree. A factor's levels are sorted by bytes (by value, for factor() of
/// numbers) and coded against the first, as R's treatment contrasts are.
///
/// A design keeps every row of its table, with NaN where a value is missing: each model decides
/// what becomes of those rows. Infinite values, and results such as log(-1), are refused at once.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/data/term.hpp>

namespace spatialfit {

/// What a model does with rows that miss a value.
enum class Missing {
  Fail,     ///< Throw, naming the column and the row.
  Omit,     ///< Drop them. Fitted values and residuals run over the rows used.
  Exclude,  ///< Drop them. Fitted values and residuals run over all rows, NaN where dropped.
};

namespace detail {
struct Regressors;
}

/// The data of a regression. Immutable; copies share X.
class Design {
 public:
  /// From an R-style formula such as "log(price) ~ rooms + soil * slope".
  Design(std::string_view formula, const Table& data);
  /// From Eigen objects, with X used as given and each column a term. Without `names`, the first
  /// column of ones is "(Intercept)" and column j is "xj".
  Design(VectorRef y, MatrixRef x, std::vector<std::string> names = {});

  [[nodiscard]] Index rows() const { return response_.size(); }
  [[nodiscard]] Index cols() const { return matrix().cols(); }

  /// y, with the offset not subtracted.
  [[nodiscard]] const Eigen::VectorXd& response() const { return response_; }
  [[nodiscard]] const Eigen::MatrixXd& matrix() const;
  /// The sum of the offset() terms; zeros without any.
  [[nodiscard]] const Eigen::VectorXd& offset() const;
  [[nodiscard]] bool has_offset() const;

  [[nodiscard]] const std::string& response_name() const;
  /// The names of the columns of X.
  [[nodiscard]] const std::vector<std::string>& names() const;
  /// The terms in the order of X, the intercept included.
  [[nodiscard]] const std::vector<Term>& terms() const;
  /// The term of that label, however it is spaced. Throws if there is none, with a hint.
  [[nodiscard]] const Term& term(std::string_view label) const;
  [[nodiscard]] bool has_intercept() const { return intercept_column().has_value(); }
  [[nodiscard]] std::optional<Index> intercept_column() const;

  /// The formula as given; empty for Eigen objects.
  [[nodiscard]] const std::string& formula() const;
  /// The table, row for row with X; it has no columns for Eigen objects.
  [[nodiscard]] const Table& data() const;
  /// The model frame: the response and each variable of the formula, evaluated but not coded.
  [[nodiscard]] Table frame() const;
  /// The ids of the rows (see Table::set_id), or nothing without them.
  [[nodiscard]] std::vector<std::string> ids() const { return data().ids(); }

  /// The rows that have every value, and the others. All row lists ascend.
  [[nodiscard]] std::vector<Index> complete_rows() const;
  [[nodiscard]] std::vector<Index> incomplete_rows() const;
  /// The rows that have a response, and the others.
  [[nodiscard]] std::vector<Index> rows_with_response() const;
  [[nodiscard]] std::vector<Index> rows_without_response() const;
  /// Throws "<function>: <column> is missing in row ...; <remedy>" if any value is missing.
  void require_complete(std::string_view function, std::string_view remedy) const;
  /// The same for X and the offset alone.
  void require_predictors(std::string_view function, std::string_view remedy) const;

  /// The given rows, with factors coded anew from the levels found in them.
  [[nodiscard]] Design select(const std::vector<Index>& rows) const;
  /// The same X with another response, in O(n).
  [[nodiscard]] Design with_response(VectorRef y) const;

  /// New rows in this design's coding, with columns found by name and the response all NaN.
  /// Throws on a level that this design has not seen.
  [[nodiscard]] Design encode(const Table& new_data) const;
  /// Another design of the same variables in this one's coding, with its own response. This is
  /// how rows that select() left out get the fitted columns. It works for Eigen objects too.
  [[nodiscard]] Design encode(const Design& other) const;
  /// The same for some rows of `other`.
  [[nodiscard]] Design encode(const Design& other, const std::vector<Index>& rows) const;

 private:
  Design(std::shared_ptr<const detail::Regressors> regressors, Eigen::VectorXd response);

  std::shared_ptr<const detail::Regressors> regressors_;
  Eigen::VectorXd response_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/impl/design.ipp>
#endif
