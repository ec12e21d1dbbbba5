#pragma once

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE MatrixView::operator Eigen::Ref<const Eigen::MatrixXd>() const {
  if (row_step_ == 1) return Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>>{data_, rows_, cols_, col_step_};
  using Steps = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
  return Eigen::Map<const Eigen::MatrixXd, 0, Steps>{data_, rows_, cols_, {col_step_, row_step_}};  // It is copied.
}

SPATIALFIT_INLINE double MatrixView::dot(MatrixView other) const {
  assert(cols_ == other.cols_);
  double total = 0.0;
  for (Index j = 0; j < cols_; ++j) total += col(j).dot(other.col(j));
  return total;
}

SPATIALFIT_INLINE bool MatrixView::all_finite() const {
  for (Index j = 0; j < cols_; ++j) {
    if (!col(j).all_finite()) return false;
  }
  return true;
}

SPATIALFIT_INLINE Eigen::MatrixXd MatrixView::copy() const {
  Eigen::MatrixXd result(rows_, cols_);
  view(result).assign(*this);
  return result;
}

SPATIALFIT_INLINE Eigen::MatrixXd MatrixView::gather_rows(std::span<const Index> positions) const {
  Eigen::MatrixXd result(std::ssize(positions), cols_);
  for (Index j = 0; j < cols_; ++j) {
    for (Index i = 0; i < result.rows(); ++i) result(i, j) = (*this)(positions[i], j);
  }
  return result;
}

SPATIALFIT_INLINE void MatrixSpan::assign(MatrixView values) const {
  assert(cols() == values.cols());
  for (Index j = 0; j < cols(); ++j) col(j).assign(values.col(j));
}

SPATIALFIT_INLINE void MatrixSpan::fill(double value) const {
  for (Index j = 0; j < cols(); ++j) col(j).fill(value);
}

SPATIALFIT_INLINE void MatrixSpan::scatter_rows(std::span<const Index> positions, MatrixView values) const {
  assert(cols() == values.cols());
  for (Index j = 0; j < cols(); ++j) col(j).scatter(positions, values.col(j));
}

SPATIALFIT_INLINE void MatrixSpan::add(double alpha, MatrixView x) const {
  assert(cols() == x.cols());
  for (Index j = 0; j < cols(); ++j) col(j).add(alpha, x.col(j));
}

SPATIALFIT_INLINE void MatrixSpan::operator*=(double scale) const {
  for (Index j = 0; j < cols(); ++j) col(j) *= scale;
}

SPATIALFIT_INLINE void MatrixSpan::scale_rows(VectorView scales) const {
  for (Index j = 0; j < cols(); ++j) col(j) *= scales;
}

SPATIALFIT_INLINE void MatrixSpan::scale_cols(VectorView scales) const {
  for (Index j = 0; j < cols(); ++j) col(j) *= scales[j];
}

}  // namespace spatialfit::detail
