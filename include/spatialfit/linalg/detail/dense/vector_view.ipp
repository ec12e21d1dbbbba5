// Contiguous vectors go to Eigen, which vectorises the loop whatever the optimisation level.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {
namespace dense {

inline Eigen::Map<const Eigen::VectorXd> contiguous(VectorView x) { return {x.data(), x.size()}; }
inline Eigen::Map<Eigen::VectorXd> contiguous(VectorSpan x) { return {x.data(), x.size()}; }

}  // namespace dense

SPATIALFIT_INLINE VectorView::operator Eigen::Ref<const Eigen::VectorXd>() const {
  if (step_ == 1) return dense::contiguous(*this);
  return Eigen::Map<const Eigen::VectorXd, 0, Eigen::InnerStride<>>{data_, size_, step_};  // The Ref keeps a copy.
}

SPATIALFIT_INLINE double VectorView::dot(VectorView other) const {
  assert(size_ == other.size_);
  if (step_ == 1 && other.step_ == 1) return dense::contiguous(*this).dot(dense::contiguous(other));
  double total = 0.0;
  for (Index i = 0; i < size_; ++i) total += (*this)[i] * other[i];
  return total;
}

SPATIALFIT_INLINE double VectorView::norm() const { return std::sqrt(squared_norm()); }

SPATIALFIT_INLINE double VectorView::sum() const {
  if (step_ == 1) return dense::contiguous(*this).sum();
  double total = 0.0;
  for (Index i = 0; i < size_; ++i) total += (*this)[i];
  return total;
}

SPATIALFIT_INLINE double VectorView::sum_of_logs() const {
  double total = 0.0;
  for (Index i = 0; i < size_; ++i) total += std::log((*this)[i]);
  return total;
}

SPATIALFIT_INLINE double VectorView::smallest() const {
  double least = infinity;
  for (Index i = 0; i < size_; ++i) least = std::min(least, (*this)[i]);
  return least;
}

SPATIALFIT_INLINE double VectorView::largest() const {
  double greatest = -infinity;
  for (Index i = 0; i < size_; ++i) greatest = std::max(greatest, (*this)[i]);
  return greatest;
}

SPATIALFIT_INLINE double VectorView::largest_abs() const {
  double greatest = 0.0;
  for (Index i = 0; i < size_; ++i) greatest = std::max(greatest, std::abs((*this)[i]));
  return greatest;
}

SPATIALFIT_INLINE bool VectorView::all_finite() const {
  for (Index i = 0; i < size_; ++i) {
    if (!std::isfinite((*this)[i])) return false;
  }
  return true;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::copy() const {
  Eigen::VectorXd result(size_);
  view(result).assign(*this);
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::gather(std::span<const Index> positions) const {
  Eigen::VectorXd result(std::ssize(positions));
  for (Index i = 0; i < result.size(); ++i) result[i] = (*this)[positions[i]];
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::times(VectorView other) const {
  Eigen::VectorXd result = copy();
  view(result) *= other;
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::over(VectorView other) const {
  Eigen::VectorXd result = copy();
  view(result) /= other;
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::sqrt() const {
  return map([](double x) { return std::sqrt(x); });
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::plus(double alpha, VectorView x) const {
  assert(size_ == x.size_);
  Eigen::VectorXd result(size_);
  for (Index i = 0; i < size_; ++i) result[i] = (*this)[i] + alpha * x[i];
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::scaled(double scale) const {
  return map([scale](double x) { return scale * x; });
}

SPATIALFIT_INLINE void VectorSpan::assign(VectorView values) const {
  assert(size() == values.size());
  if (step() == 1 && values.step() == 1) {
    if (values.data() != data()) std::copy_n(values.data(), size(), data());
  } else {
    for (Index i = 0; i < size(); ++i) (*this)[i] = values[i];
  }
}

SPATIALFIT_INLINE void VectorSpan::fill(double value) const {
  if (step() == 1) {
    dense::contiguous(*this).setConstant(value);
  } else {
    for (Index i = 0; i < size(); ++i) (*this)[i] = value;
  }
}

SPATIALFIT_INLINE void VectorSpan::scatter(std::span<const Index> positions, VectorView values) const {
  assert(std::ssize(positions) == values.size());
  for (Index i = 0; i < values.size(); ++i) (*this)[positions[i]] = values[i];
}

SPATIALFIT_INLINE void VectorSpan::add(double alpha, VectorView x) const {
  assert(size() == x.size());
  if (step() == 1 && x.step() == 1) {
    dense::contiguous(*this) += alpha * dense::contiguous(x);
  } else {
    for (Index i = 0; i < size(); ++i) (*this)[i] += alpha * x[i];
  }
}

SPATIALFIT_INLINE void VectorSpan::operator+=(double shift) const {
  for (Index i = 0; i < size(); ++i) (*this)[i] += shift;
}

SPATIALFIT_INLINE void VectorSpan::operator*=(double scale) const {
  for (Index i = 0; i < size(); ++i) (*this)[i] *= scale;
}

SPATIALFIT_INLINE void VectorSpan::operator/=(double divisor) const {
  for (Index i = 0; i < size(); ++i) (*this)[i] /= divisor;
}

SPATIALFIT_INLINE void VectorSpan::operator*=(VectorView scales) const {
  assert(size() == scales.size());
  for (Index i = 0; i < size(); ++i) (*this)[i] *= scales[i];
}

SPATIALFIT_INLINE void VectorSpan::operator/=(VectorView divisors) const {
  assert(size() == divisors.size());
  for (Index i = 0; i < size(); ++i) (*this)[i] /= divisors[i];
}

}  // namespace spatialfit::detail
