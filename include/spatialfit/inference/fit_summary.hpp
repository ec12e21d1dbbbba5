/// Every report of a fit is made from its FitSummary: the printed summary, side_by_side(), the diagnostic plots, the
/// bootstrap's quantities and the output of the command line. An estimator joins them all by one function beside its
/// fit,
///
///     FitSummary summarise(const MyFit& fit, SummaryDepth depth = SummaryDepth::Tests);
///
/// which fills the fields that mean something for it. Reports leave out what is empty.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/optimize/search.hpp>

namespace spatialfit {

/// A caller asks for no more of a summary than it will use. Each depth includes those before it.
enum class SummaryDepth {
  Estimates,    ///< The estimates are cheap enough for every replicate of a study.
  Description,  ///< The description adds all that takes a pass over the data.
  Tests,        ///< The tests may need further factorisations.
};

struct FitSummary {
  /// A line of the description prints as "label: text".
  struct Line {
    std::string label{};
    std::string text{};
  };

  /// A measure of fit prints under its label, and has a column of its name in to_table().
  struct Measure {
    std::string label{};
    std::string name{};
    double value = 0.0;
  };

  // SummaryDepth::Estimates fills the following.

  CoefficientTable coefficients{};
  CoefficientTable dependence{};    ///< It holds rho and lambda.
  bool has_standard_errors = true;  ///< If it is false, those of the two tables are NaN.
  /// Covariance parameters have the columns parameter, estimate, standard_error and status, which is "estimated",
  /// "known" or "on a bound".
  Table parameters{};
  std::optional<double> sigma2{};

  // SummaryDepth::Description adds the following.

  std::string title{};
  std::vector<Line> description{};  ///< It tells people what was fitted, and how.
  Table settings{};                 ///< Its one row tells programs what was fitted, and how.
  Index observations = 0;
  std::optional<SearchSummary> search{};
  Eigen::VectorXd fitted{};
  Eigen::VectorXd residuals{};         ///< A row that was left out may keep its place as NaN.
  Eigen::VectorXd lagged_residuals{};  ///< It is W times the residuals that are not NaN, if the fit has weights.
  std::optional<Likelihood> likelihood{};
  std::optional<double> loss{};  ///< An estimator without a likelihood minimised this.
  std::vector<Measure> measures{};
  std::vector<std::string> warnings{};

  // SummaryDepth::Tests adds the following.

  std::vector<TestResult> tests{};
  std::vector<std::string> untested{};  ///< Each entry says why a test could not be made.

  /// Returns the coefficients, followed by the parameters of dependence.
  [[nodiscard]] CoefficientTable all_estimates() const;

  /// Returns one row: the settings, and then whichever the fit has of termination, evaluations, sigma2,
  /// log_likelihood, parameters, aic, bic, loss and the measures.
  [[nodiscard]] Table to_table() const;
};

/// A fit is Summarisable if summarise() is declared in its namespace.
template <class Fit>
concept Summarisable = requires(const Fit& fit) {
  { summarise(fit, SummaryDepth::Tests) } -> std::same_as<FitSummary>;
};

namespace detail {

/// Words the end of a search: "converged after 9 evaluations".
[[nodiscard]] std::string search_text(const SearchSummary& search);

/// Returns the values that are not NaN.
[[nodiscard]] Eigen::VectorXd without_missing(const Eigen::VectorXd& values);

/// Appends a column to a table of one row.
void add_cell(Table& row, std::string name, std::string_view text);
void add_cell(Table& row, std::string name, double number);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/inference/impl/fit_summary.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
