#pragma once

#include <spatialfit/geostat/detail/solvers/loadings.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Eigen::MatrixXd Loadings::dense() const {
  Eigen::MatrixXd z = Eigen::MatrixXd::Zero(rows(), effects);
  for (Index i = 0; i < rows(); ++i) {
    for (Index k = starts[i]; k < starts[i + 1]; ++k) z(i, effect[k]) = value[k];
  }
  return z;
}

SPATIALFIT_INLINE Eigen::MatrixXd Loadings::collect(MatrixView m) const {
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(effects, m.cols());
  for (Index c = 0; c < m.cols(); ++c) {
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = starts[i]; k < starts[i + 1]; ++k) sums(effect[k], c) += value[k] * m(i, c);
    }
  }
  return sums;
}

SPATIALFIT_INLINE void Loadings::add_spread(MatrixSpan m, double factor, MatrixView u) const {
  for (Index c = 0; c < m.cols(); ++c) {
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = starts[i]; k < starts[i + 1]; ++k) m(i, c) += factor * value[k] * u(effect[k], c);
    }
  }
}

SPATIALFIT_INLINE void LoadingSum::add(const Loadings& z, Index row, double weight) {
  for (Index k = z.starts[row]; k < z.starts[row + 1]; ++k) {
    const Index e = z.effect[k];
    if (present_[e] == 0) entries_.push_back(e);
    present_[e] = 1;
    sums_[e] += weight * z.value[k];
  }
}

SPATIALFIT_INLINE void LoadingSum::clear() {
  for (const Index e : entries_) {
    sums_[e] = 0.0;
    present_[e] = 0;
  }
  entries_.clear();
}

SPATIALFIT_INLINE void LoadingSum::move_square_to(Eigen::MatrixXd& h, double weight) {
  const double* const g = sums_.data();
  for (const Index j : entries_) {
    double* const column = &h(0, j);
    const double factor = weight * g[j];
    for (const Index i : entries_) column[i] += factor * g[i];
  }
  clear();
}

SPATIALFIT_INLINE void LoadingSum::move_to(Loadings& z) {
  for (const Index e : entries_) {
    z.effect.push_back(e);
    z.value.push_back(sums_[e]);
  }
  z.starts.push_back(std::ssize(z.effect));
  clear();
}

SPATIALFIT_INLINE double LoadingSum::take_quadratic_form(const Eigen::MatrixXd& c) {
  double sum = 0.0;
  for (const Index j : entries_) {
    for (const Index i : entries_) sum += sums_[i] * c(i, j) * sums_[j];
  }
  clear();
  return sum;
}

}  // namespace spatialfit::detail
