/// A vector in someone else's memory, as a pointer, a length and a step. VectorView reads it and VectorSpan writes it.
///
/// Each distinct Eigen expression, such as a segment of a column of a Ref, is a new family of types that every file
/// which includes the library must instantiate. A part of a view is the same type again, so the bodies keep their
/// numbers in Eigen objects and take them apart through views: `view(r).col(k).head(k)`.
///
/// Arithmetic is eager, and an operator returns a new Eigen::VectorXd. A view must not outlive what it looks at.
#pragma once

#include <cassert>
#include <concepts>
#include <span>
#include <utility>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// An Eigen object whose doubles lie in memory at regular steps: a matrix, a Ref, a Map or a block of one.
template <class T>
concept StoredDense = ((T::Flags & Eigen::DirectAccessBit) != 0) && std::same_as<typename T::Scalar, double>;

/// A StoredDense object whose entries may be written.
template <class T>
concept WritableDense = StoredDense<std::remove_cvref_t<T>> && requires(T& object) {
  { object.data() } -> std::same_as<double*>;
};

template <class T>
concept EigenVector = (std::remove_cvref_t<T>::IsVectorAtCompileTime != 0);

class VectorView {
 public:
  VectorView() = default;
  VectorView(const double* data, Index size, Index step = 1) : data_{data}, size_{size}, step_{step} {}
  template <StoredDense T>
  requires EigenVector<T> VectorView(const T& vector)
      : VectorView{vector.data(), vector.size(), vector.innerStride()} {}
  /// An unevaluated expression is stored in `scratch`, which lasts to the end of the caller's statement.
  template <EigenVector T>
  requires(!StoredDense<T>) VectorView(const T& expression, Eigen::VectorXd&& scratch = {})
      : VectorView{scratch = expression} {}

  /// Passes the view to a public function.
  operator Eigen::Ref<const Eigen::VectorXd>() const;

  [[nodiscard]] const double* data() const { return data_; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index step() const { return step_; }
  [[nodiscard]] const double& operator[](Index i) const {
    assert(0 <= i && i < size_);
    return data_[i * step_];
  }

  [[nodiscard]] VectorView segment(Index first, Index count) const {
    assert(first >= 0 && count >= 0 && first + count <= size_);
    return {count == 0 ? data_ : data_ + first * step_, count, step_};
  }
  [[nodiscard]] VectorView head(Index count) const { return segment(0, count); }
  [[nodiscard]] VectorView tail(Index count) const { return segment(size_ - count, count); }

  [[nodiscard]] double dot(VectorView other) const;
  [[nodiscard]] double squared_norm() const { return dot(*this); }
  [[nodiscard]] double norm() const;
  [[nodiscard]] double sum() const;
  [[nodiscard]] double mean() const { return sum() / static_cast<double>(size_); }
  /// The sum of the logarithms of the entries.
  [[nodiscard]] double sum_of_logs() const;
  /// The least entry, or infinity if there is none. A NaN is passed over.
  [[nodiscard]] double smallest() const;
  /// The greatest entry, or minus infinity if there is none. A NaN is passed over.
  [[nodiscard]] double largest() const;
  /// The greatest absolute value, or 0 if there is no entry. A NaN is passed over.
  [[nodiscard]] double largest_abs() const;
  [[nodiscard]] bool all_finite() const;

  [[nodiscard]] Eigen::VectorXd copy() const;
  /// The entries at these positions, in their order.
  [[nodiscard]] Eigen::VectorXd gather(std::span<const Index> positions) const;
  /// The product, entry by entry.
  [[nodiscard]] Eigen::VectorXd times(VectorView other) const;
  /// The quotient, entry by entry.
  [[nodiscard]] Eigen::VectorXd over(VectorView other) const;
  /// The square root of each entry.
  [[nodiscard]] Eigen::VectorXd sqrt() const;
  /// The function of each entry.
  template <std::invocable<double> Function>
  [[nodiscard]] Eigen::VectorXd map(Function function) const {
    Eigen::VectorXd result(size_);
    for (Index i = 0; i < size_; ++i) result[i] = function((*this)[i]);
    return result;
  }

  friend Eigen::VectorXd operator+(VectorView a, VectorView b) { return a.plus(1.0, b); }
  friend Eigen::VectorXd operator-(VectorView a, VectorView b) { return a.plus(-1.0, b); }
  friend Eigen::VectorXd operator*(double scale, VectorView a) { return a.scaled(scale); }
  friend Eigen::VectorXd operator-(VectorView a) { return a.scaled(-1.0); }
  /// This vector plus alpha x, in one pass.
  [[nodiscard]] Eigen::VectorXd plus(double alpha, VectorView x) const;

 private:
  [[nodiscard]] Eigen::VectorXd scaled(double scale) const;

  const double* data_ = nullptr;
  Index size_ = 0;
  Index step_ = 1;
};

/// Like std::span, it refers to the entries: a const VectorSpan can write them, and `=` rebinds it. Use assign() to
/// copy values. An argument may be the span itself, but must not overlap it otherwise.
class VectorSpan : public VectorView {
 public:
  VectorSpan() = default;
  VectorSpan(double* data, Index size, Index step = 1) : VectorView{data, size, step} {}
  template <WritableDense T>
  requires EigenVector<T> VectorSpan(T&& vector)  // NOLINT(bugprone-forwarding-reference-overload): it is constrained
      : VectorView{vector} {}

  [[nodiscard]] double* data() const { return const_cast<double*>(VectorView::data()); }
  [[nodiscard]] double& operator[](Index i) const { return const_cast<double&>(VectorView::operator[](i)); }

  [[nodiscard]] VectorSpan segment(Index first, Index count) const {
    return {const_cast<double*>(VectorView::segment(first, count).data()), count, step()};
  }
  [[nodiscard]] VectorSpan head(Index count) const { return segment(0, count); }
  [[nodiscard]] VectorSpan tail(Index count) const { return segment(size() - count, count); }

  void assign(VectorView values) const;
  void fill(double value) const;
  /// Writes values[i] to the entry at positions[i].
  void scatter(std::span<const Index> positions, VectorView values) const;
  /// Adds alpha x.
  void add(double alpha, VectorView x) const;
  void operator+=(VectorView x) const { add(1.0, x); }
  void operator-=(VectorView x) const { add(-1.0, x); }
  /// Adds a number to each entry.
  void operator+=(double shift) const;
  void operator-=(double shift) const { *this += -shift; }
  void operator*=(double scale) const;
  void operator/=(double divisor) const;
  /// Multiplies entry by entry.
  void operator*=(VectorView scales) const;
  /// Divides entry by entry.
  void operator/=(VectorView divisors) const;
};

/// A VectorSpan of an Eigen vector that may be written, and otherwise a VectorView.
template <EigenVector T>
[[nodiscard]] std::conditional_t<WritableDense<T>, VectorSpan, VectorView> view(T&& vector) {
  static_assert(StoredDense<std::remove_cvref_t<T>>, "an unevaluated expression has no memory to look at");
  return {vector.data(), vector.size(), vector.innerStride()};
}

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/vector_view.ipp>
#endif
