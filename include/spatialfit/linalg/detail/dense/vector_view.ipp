// Contiguous vectors go to the kernels, which use the processor's widest instructions whatever the compiler's flags.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/linalg/detail/dense/vector_view.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE VectorView::operator Eigen::Ref<const Eigen::VectorXd>() const {
  if (step_ == 1) return Eigen::Map<const Eigen::VectorXd>{data_, size_};
  return Eigen::Map<const Eigen::VectorXd, 0, Eigen::InnerStride<>>{data_, size_, step_};  // The Ref keeps a copy.
}

SPATIALFIT_INLINE double VectorView::dot(VectorView other) const {
  assert(size_ == other.size_);
  if (step_ == 1 && other.step_ == 1) return kernels().dot(data_, other.data_, size_);
  double total = 0.0;
  for (Index i = 0; i < size_; ++i) total += (*this)[i] * other[i];
  return total;
}

SPATIALFIT_INLINE double VectorView::norm() const { return std::sqrt(squared_norm()); }

SPATIALFIT_INLINE double VectorView::sum() const {
  if (step_ == 1) return kernels().sum(data_, size_);
  double total = 0.0;
  for (Index i = 0; i < size_; ++i) total += (*this)[i];
  return total;
}

SPATIALFIT_INLINE double VectorView::sum_of_logs() const {
  double total = 0.0;
  constexpr Index batch = 16 * max_lanes;
  double logs[batch];
  Index count = 0;
  for (Index i = 0; i < size_; ++i) {
    if (const double x = (*this)[i]; size_ >= max_lanes && x > 0.0 && std::isnormal(x)) {
      logs[count++] = x;
    } else {
      total += std::log(x);
    }
    if (count == 0 || (count < batch && i + 1 < size_)) continue;
    kernels().log(logs, logs, count);
    total += kernels().sum(logs, std::exchange(count, 0));
  }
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
  if (step_ == 1) return kernels().largest_abs(data_, size_);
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
  Eigen::VectorXd result = copy();
  kernels().sqrt(result.data(), result.data(), size_);
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::plus(double alpha, VectorView x) const {
  assert(size_ == x.size_);
  Eigen::VectorXd result(size_);
  if (step_ == 1 && x.step_ == 1) {
    kernels().axpy(result.data(), alpha, x.data_, data_, size_);
  } else {
    for (Index i = 0; i < size_; ++i) result[i] = (*this)[i] + alpha * x[i];
  }
  return result;
}

SPATIALFIT_INLINE Eigen::VectorXd VectorView::scaled(double scale) const {
  Eigen::VectorXd result = copy();
  view(result) *= scale;
  return result;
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
  if (step() == 1 && value == 0.0 && !std::signbit(value)) {
    std::fill_n(data(), size(), 0.0);  // The compiler makes this a call of memset.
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
  if (step() == 1 && x.step() == 1) return kernels().axpy(data(), alpha, x.data(), data(), size());
  for (Index i = 0; i < size(); ++i) (*this)[i] += alpha * x[i];
}

SPATIALFIT_INLINE void VectorSpan::operator+=(double shift) const {
  if (step() == 1) return kernels().affine(data(), 1.0, data(), shift, size());
  for (Index i = 0; i < size(); ++i) (*this)[i] += shift;
}

SPATIALFIT_INLINE void VectorSpan::operator*=(double scale) const {
  if (step() == 1) return kernels().affine(data(), scale, data(), -0.0, size());  // Adding -0 keeps a zero's sign.
  for (Index i = 0; i < size(); ++i) (*this)[i] *= scale;
}

SPATIALFIT_INLINE void VectorSpan::operator/=(double divisor) const {
  for (Index i = 0; i < size(); ++i) (*this)[i] /= divisor;
}

SPATIALFIT_INLINE void VectorSpan::operator*=(VectorView scales) const {
  assert(size() == scales.size());
  if (step() == 1 && scales.step() == 1) return kernels().times(data(), data(), scales.data(), size());
  for (Index i = 0; i < size(); ++i) (*this)[i] *= scales[i];
}

SPATIALFIT_INLINE void VectorSpan::operator/=(VectorView divisors) const {
  assert(size() == divisors.size());
  if (step() == 1 && divisors.step() == 1) return kernels().over(data(), data(), divisors.data(), size());
  for (Index i = 0; i < size(); ++i) (*this)[i] /= divisors[i];
}

}  // namespace spatialfit::detail
