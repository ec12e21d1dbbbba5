#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/linalg/detail/dense/column_space.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace dense {

/// Removes from `column` its part along the orthonormal `basis`, and adds the coordinates of that part to `along`.
inline void project_out(MatrixView basis, VectorSpan column, VectorSpan along) {
  constexpr Index slab = 2048;  // This many rows of the column stay in the first-level cache while the basis passes.
  const Index n = column.size();
  Eigen::VectorXd part = Eigen::VectorXd::Zero(basis.cols());
  for (Index top = 0; top < n; top += slab) {
    const Index rows = std::min(slab, n - top);
    add_product(part, 1.0, basis.middle_rows(top, rows).transposed(), column.segment(top, rows));
  }
  for (Index top = 0; top < n; top += slab) {
    const Index rows = std::min(slab, n - top);
    add_product(column.segment(top, rows), -1.0, basis.middle_rows(top, rows), part);
  }
  along += part;
}

}  // namespace dense

SPATIALFIT_INLINE ColumnSpace::ColumnSpace(Eigen::MatrixXd columns, double negligible)
    : basis_{std::move(columns)}, triangle_{Eigen::MatrixXd::Zero(size(), size())} {
  for (Index j = 0; j < size(); ++j) {
    const VectorSpan column = view(basis_).col(j);
    double norm = column.norm();
    const double least = negligible * norm;
    // A remainder that has lost half its norm is not orthogonal yet, and is projected again.
    for (double before = infinity; norm > least && norm < 0.5 * before;) {
      dense::project_out(view(basis_).left_cols(j), column, view(triangle_).col(j).head(j));
      before = std::exchange(norm, column.norm());
    }
    triangle_(j, j) = norm > least ? norm : 0.0;
    column *= norm > least ? 1.0 / norm : 0.0;
  }
}

SPATIALFIT_INLINE Index ColumnSpace::rank(Index first) const {
  Index count = 0;
  for (Index j = first; j < size(); ++j) count += triangle_(j, j) > 0.0 ? 1 : 0;
  return count;
}

SPATIALFIT_INLINE void ColumnSpace::require_full_rank(std::string_view where, std::span<const std::string> names,
                                                      double tolerance) const {
  check_full_rank(where, view(triangle_).leading(std::ssize(names)), names, tolerance);
}

SPATIALFIT_INLINE Projection ColumnSpace::project(VectorView v) const {
  Projection split{Eigen::VectorXd::Zero(size()), v.copy()};
  // The second pass removes what rounding in the first left of the fitted part.
  for (int pass = 0; pass < 2; ++pass) dense::project_out(basis_, split.residual, split.coordinates);
  return split;
}

SPATIALFIT_INLINE Eigen::MatrixXd ColumnSpace::extension(Eigen::MatrixXd more) const {
  // Only norms are wanted, and rounding in one pass spoils those only of a remainder below this share of its column.
  constexpr double heavy_cancellation = 1e-6;
  const Index k = size();
  Eigen::MatrixXd r = Eigen::MatrixXd::Zero(k + more.cols(), more.cols());
  for (Index j = 0; j < more.cols(); ++j) {
    const VectorSpan column = view(more).col(j);
    const VectorSpan along = view(r).col(j).head(k + j);
    double& norm = r(k + j, j);
    for (int pass = 0; pass < 2 && norm <= heavy_cancellation * along.norm(); ++pass) {
      dense::project_out(basis_, column, along.head(k));
      dense::project_out(view(more).left_cols(j), column, along.tail(j));
      norm = column.norm();
    }
    if (norm > 0.0 && j + 1 < more.cols()) column *= 1.0 / norm;
  }
  return r;
}

}  // namespace spatialfit::detail
