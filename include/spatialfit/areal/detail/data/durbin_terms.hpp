/// Durbin terms: the spatial lags W x of chosen columns x of a design.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// The columns that the option chooses, ascending.
[[nodiscard]] inline std::vector<Index> durbin_columns(const Durbin& durbin, const Design& design, const Weights& w) {
  std::vector<Index> chosen(design.cols(), durbin.all() ? 1 : 0);
  if (const std::optional<Index> intercept = design.intercept_column(); intercept && durbin.all()) {
    constexpr double rounding = 1e-12;  // Row sums that differ by less would make the lagged intercept a copy.
    const VectorView sums = w.row_sums();
    if (w.style() == Style::Row || sums.largest() - sums.smallest() <= rounding * sums.largest_abs())
      chosen[*intercept] = 0;
  }
  for (const std::string& label : durbin.terms()) {
    const Term& term = design.term(label);
    std::fill_n(chosen.begin() + term.first, term.count, 1);
  }
  std::vector<Index> columns;
  for (Index j = 0; j < design.cols(); ++j) {
    if (chosen[j] == 1) columns.push_back(j);
  }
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

}  // namespace spatialfit::detail
