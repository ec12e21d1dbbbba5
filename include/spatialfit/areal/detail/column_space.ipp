#pragma once

#include <utility>

#include <spatialfit/areal/detail/column_space.hpp>

namespace spatialfit::detail {
namespace areal {

/// Removes from `column` its part along the orthonormal `basis`, and returns the coordinates of that part.
inline Eigen::VectorXd project_out(MatrixRef basis, Eigen::Ref<Eigen::VectorXd> column) {
  Eigen::VectorXd along = basis.transpose() * column;
  column.noalias() -= basis * along;
  return along;
}

}  // namespace areal

SPATIALFIT_INLINE ColumnSpace::ColumnSpace(Eigen::MatrixXd columns, double negligible)
    : basis_{std::move(columns)}, triangle_{Eigen::MatrixXd::Zero(size(), size())} {
  for (Index j = 0; j < size(); ++j) {
    const double least = negligible * basis_.col(j).norm();
    double norm = basis_.col(j).norm();
    // After heavy cancellation the remainder is not orthogonal yet, and is projected again.
    for (double before = infinity; norm > least && norm < 0.5 * before;) {
      triangle_.col(j).head(j) += areal::project_out(basis_.leftCols(j), basis_.col(j));
      before = std::exchange(norm, basis_.col(j).norm());
    }
    triangle_(j, j) = norm > least ? norm : 0.0;
    basis_.col(j) *= norm > least ? 1.0 / norm : 0.0;
  }
}

SPATIALFIT_INLINE Eigen::MatrixXd ColumnSpace::extension(Eigen::MatrixXd more) const {
  const Index count = more.cols();
  Eigen::MatrixXd r = Eigen::MatrixXd::Zero(size() + count, count);
  for (Index j = 0; j < count; ++j) {
    r.col(j).head(size()) = areal::project_out(basis_, more.col(j));
    for (Index i = 0; i < j; ++i) {
      r(size() + i, j) = more.col(i).dot(more.col(j));
      more.col(j) -= r(size() + i, j) * more.col(i);
    }
    r(size() + j, j) = more.col(j).norm();
    if (r(size() + j, j) > 0.0 && j + 1 < count) more.col(j) *= 1.0 / r(size() + j, j);
  }
  return r;
}

}  // namespace spatialfit::detail
