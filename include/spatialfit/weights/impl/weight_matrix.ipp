#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {
namespace detail {

/// Throws unless all these islands are omitted.
inline void reject_islands(const Neighbours& neighbours, const std::vector<Index>& islands, std::string_view when) {
  const std::vector<Index>& omitted = neighbours.omitted_rows();
  std::vector<Index> rows;
  for (const Index row : islands) {
    if (!std::binary_search(omitted.begin(), omitted.end(), row)) rows.push_back(row);
  }
  if (rows.empty()) return;
  throw InvalidArgument(Message{"Weights: ", rows.size(), rows.size() == 1 ? " unit has" : " units have",
                                " no neighbours", when, ": ", describe_units(neighbours, rows),
                                ". Link them, give them a zero lag with ",
                                mention("Islands::ZeroLag", "islands", "ZeroLag"), ", or drop them with ",
                                mention("Islands::Drop", "islands", "Drop"), remedies::notes(neighbours.warnings())});
}

}  // namespace detail

struct WeightMatrixBase::State {
  State(Neighbours base, Style base_style, Islands islands)
      : neighbours{std::move(base)}, style{base_style}, island_policy{islands}, island_rows{neighbours.islands()} {
    detail::check_at_least("Weights", "the number of units", neighbours.size(), 1);
    if (islands == Islands::Refuse) detail::reject_islands(neighbours, island_rows, "");
    divisors = detail::style_divisors(neighbours, style);
    matrix = neighbours.matrix();
    row_sums.setZero(neighbours.size());
    for (Index k = 0; k < matrix.nonZeros(); ++k) {
      const Index row = matrix.innerIndexPtr()[k];
      double& value = matrix.valuePtr()[k];
      value = style == Style::Binary ? 1.0 : value / divisors[row];
      row_sums[row] += value;
    }
  }

  [[nodiscard]] bool is_symmetric() const {
    return symmetric.get([this] { return detail::nearly_symmetric(matrix); });
  }

  [[nodiscard]] const SymmetricForm* symmetric_form() const {
    const auto find = [this] {
      if (is_symmetric()) return detail::find_symmetric_form(matrix, Eigen::VectorXd::Ones(matrix.rows()));
      Eigen::VectorXd guess = detail::view(divisors).map([](double x) { return std::abs(x); });
      for (const Index row : island_rows) guess[row] = 0.0;
      const double largest = detail::view(guess).largest();
      for (const Index row : island_rows) guess[row] = largest;  // An island's d is free, so it keeps d well scaled.
      return detail::find_symmetric_form(matrix, guess);
    };
    return form.get(find).get();
  }

  Neighbours neighbours;
  Style style;
  Islands island_policy;
  std::vector<Index> island_rows;
  Eigen::VectorXd divisors;
  Eigen::SparseMatrix<double> matrix;
  Eigen::VectorXd row_sums;
  detail::Lazy<bool> symmetric;
  detail::Lazy<std::unique_ptr<const SymmetricForm>> form;
};

SPATIALFIT_INLINE WeightMatrixBase::WeightMatrixBase(const Neighbours& neighbours, Style style, Islands islands)
    : state_{std::make_shared<const State>(neighbours, style, islands)} {}

SPATIALFIT_INLINE const Neighbours& WeightMatrixBase::neighbours() const { return state_->neighbours; }
SPATIALFIT_INLINE Style WeightMatrixBase::style() const { return state_->style; }
SPATIALFIT_INLINE Islands WeightMatrixBase::island_policy() const { return state_->island_policy; }
SPATIALFIT_INLINE const std::vector<Index>& WeightMatrixBase::islands() const { return state_->island_rows; }
SPATIALFIT_INLINE const Eigen::SparseMatrix<double>& WeightMatrixBase::sparse_matrix() const { return state_->matrix; }
SPATIALFIT_INLINE const Eigen::VectorXd& WeightMatrixBase::row_sums() const { return state_->row_sums; }
SPATIALFIT_INLINE bool WeightMatrixBase::is_symmetric() const { return state_->is_symmetric(); }
SPATIALFIT_INLINE bool WeightMatrixBase::is_similar_to_symmetric() const { return state_->symmetric_form() != nullptr; }

SPATIALFIT_INLINE const SymmetricForm& WeightMatrixBase::symmetric_form() const {
  if (const SymmetricForm* form = state_->symmetric_form()) return *form;
  throw InvalidArgument(
      "Weights: W is neither symmetric nor similar to a symmetric matrix; use a method for general matrices (LU or "
      "eigenvalues), or build it from symmetric neighbours");
}

SPATIALFIT_INLINE Neighbours WeightMatrixBase::checked_subset(const std::vector<Index>& rows) const {
  Neighbours kept = neighbours().subset(rows);
  std::vector<Index> stranded = kept.islands();
  if (island_policy() == Islands::Refuse) {
    for (Index& row : stranded) row = rows[row];
    detail::reject_islands(neighbours(), stranded, " among the rows kept");
  }
  return kept;
}

}  // namespace spatialfit
