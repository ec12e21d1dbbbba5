/// Durbin terms: the spatial lags W x of chosen columns x of a design.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/detail/term_choice.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// If the chosen columns span the constant, as the dummies of a factor do without an intercept, their lags span it too.
/// The first of those that make it up is then not lagged.
inline void drop_lag_of_constant(const Design& design, std::vector<Index>& columns) {
  constexpr double noticeable = 1e-6;  // A smaller share of the constant is rounding.
  if (design.rows() <= std::ssize(columns)) return;
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(design.rows());
  Eigen::MatrixXd x(design.rows(), std::ssize(columns));
  for (Index j = 0; j < x.cols(); ++j) view(x).col(j).assign(view(design.matrix()).col(columns[j]));
  const LeastSquares fit = least_squares(x, ones);
  if (first_dependent_column(fit.r) || std::sqrt(fit.sse) > default_rank_tolerance * view(ones).norm()) return;
  Index j = 0;
  while (std::abs(fit.coefficients[j]) * view(x).col(j).norm() <= noticeable * view(ones).norm()) ++j;
  columns.erase(columns.begin() + j);
}

/// The columns that the option chooses, ascending.
[[nodiscard]] inline std::vector<Index> durbin_columns(const Durbin& durbin, const Design& design, const Weights& w) {
  constexpr double rounding = 1e-12;  // Row sums that differ by less would make the lag of a constant a copy of it.
  const VectorView sums = w.row_sums();
  const bool equal_sums = sums.largest() - sums.smallest() <= rounding * sums.largest_abs();
  std::vector<Index> chosen(design.cols(), durbin.all() ? 1 : 0);
  const std::optional<Index> intercept = design.intercept_column();
  if (intercept && (w.style() == Style::Row || equal_sums)) chosen[*intercept] = 0;
  for (const std::string& terms : durbin.terms()) choose_terms(design, terms, chosen);
  std::vector<Index> columns;
  for (Index j = 0; j < design.cols(); ++j) {
    if (chosen[j] == 1) columns.push_back(j);
  }
  if (!intercept && equal_sums && !columns.empty()) drop_lag_of_constant(design, columns);
  return columns;
}

/// X, followed by the lags of these columns.
[[nodiscard]] inline Eigen::MatrixXd with_durbin_terms(MatrixView x, const std::vector<Index>& columns,
                                                       const Weights& w) {
  Eigen::MatrixXd z = Eigen::MatrixXd::Zero(x.rows(), x.cols() + std::ssize(columns));
  view(z).left_cols(x.cols()).assign(x);
  for (Index j = 0; j < std::ssize(columns); ++j)
    add_product(view(z).col(x.cols() + j), 1.0, w.matrix(), x.col(columns[j]));
  return z;
}

/// Throws if a lag in `z`, which with_durbin_terms() made, copies its column. That of a region's dummy does if no link
/// leaves the region. The formula does not name the lag, so the message says how to leave it out.
inline void refuse_copied_lags(std::string_view where, const Design& design, const std::vector<Index>& columns,
                               MatrixView z) {
  constexpr double rounding = 1e-12;
  for (Index k = 0; k < std::ssize(columns); ++k) {
    const Index j = columns[k];
    Index row = 0;
    while (row < z.rows() && std::abs(z(row, design.cols() + k) - z(row, j)) <= rounding * std::abs(z(row, j))) ++row;
    // A constant column is at fault itself, which the check of the rank reports.
    if (row < z.rows() || z.col(j).largest() == z.col(j).smallest()) continue;
    const std::string& name = design.names()[j];
    std::string label = name;
    for (const Term& term : design.terms()) {
      if (term.first <= j && j < term.first + term.count) label = term.label;
    }
    throw InvalidArgument(
        Message{where, ": the columns are collinear: ", quote("lag." + name), " is a copy of ", quote(name),
                ", which has one value in all units that are linked; to lag the other terms alone, give ",
                mention("the option durbin", "durbin"), " the terms ", quote(". - " + label)});
  }
}

}  // namespace spatialfit::detail
