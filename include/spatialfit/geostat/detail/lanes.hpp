/// Linear algebra on several small symmetric matrices at once, one in each SIMD lane. Every operation is then the
/// scalar algorithm on whole vectors, with no shuffles and no remainders, which suits orders of 10 to 100 far better
/// than a blocked kernel does. A matrix is its lower triangle, packed column by column.
#pragma once

#include <array>

#include <spatialfit/core/types.hpp>
#include <spatialfit/linalg/detail/kernels/simd.hpp>

namespace spatialfit::detail::lanes {

using simd::Pack;
inline constexpr Index width = simd::lanes;

/// A view of a sequence of packs.
class Packs {
 public:
  explicit Packs(double* data) : data_{data} {}

  Pack operator[](Index i) const { return simd::load(data_ + i * width); }
  void set(Index i, Pack value) const { simd::store(data_ + i * width, value); }
  [[nodiscard]] double& at(Index i, Index lane) const { return data_[i * width + lane]; }
  [[nodiscard]] Packs from(Index i) const { return Packs{data_ + i * width}; }

 private:
  double* data_;
};

/// Owns `count` sequences of `length` packs.
class Storage {
 public:
  explicit Storage(Index length, Index count = 1) : values_{Eigen::ArrayXXd::Zero(length * width, count)} {}

  Packs operator[](Index k) { return Packs{values_.data() + k * values_.rows()}; }

 private:
  Eigen::ArrayXXd values_;
};

[[nodiscard]] constexpr Index triangle_size(Index order) { return order * (order + 1) / 2; }

/// Entry (i, j) of a packed triangle is at column_start(order, j) + i.
[[nodiscard]] constexpr Index column_start(Index order, Index j) { return j * order - triangle_size(j); }

/// Subtracts sum_k a(i, k) t[k] over k < j from a(i, j), for `Rows` rows at a time from `first` on, in registers.
template <Index Rows>
void update_column(Packs a, Index order, Index j, Index first, Packs t) {
  for (; first + Rows <= order; first += Rows) {
    std::array<Pack, Rows> sums{};
    Packs column = a.from(first);
    for (Index k = 0; k < j; column = column.from(order - ++k)) {
      const Pack factor = t[k];
      SPATIALFIT_UNROLL
      for (Index r = 0; r < Rows; ++r) sums[r] += column[r] * factor;
    }
    SPATIALFIT_UNROLL
    for (Index r = 0; r < Rows; ++r) column.set(r, column[r] - sums[r]);
  }
  if constexpr (Rows > 1) update_column<Rows / 2>(a, order, j, first, t);
}

/// A = L D L' in place, with D on the diagonal. A pivot below `least_share` of its diagonal entry gets an inverse of 0,
/// which leaves that row out of all later ones.
inline void factorise(Packs a, Index order, double least_share, Packs inverse_pivots, Packs work) {
  for (Index j = 0; j < order; ++j) {
    const Packs column = a.from(column_start(order, j));
    const Pack least = least_share * column[j];
    for (Index k = 0; k < j; ++k) work.set(k, a[column_start(order, k) + j] * a[column_start(order, k) + k]);
    update_column<8>(a, order, j, j, work);
    const Pack inverse = column[j] > least ? 1.0 / column[j] : Pack{};
    inverse_pivots.set(j, inverse);
    for (Index i = j + 1; i < order; ++i) column.set(i, column[i] * inverse);
  }
}

/// x <- L^-1 x.
inline void solve_forward(Packs l, Index order, Packs x) {
  for (Index j = 0; j < order; ++j) {
    const Packs column = l.from(column_start(order, j));
    const Pack known = x[j];
    for (Index i = j + 1; i < order; ++i) x.set(i, x[i] - column[i] * known);
  }
}

/// x <- L'^-1 x.
inline void solve_backward(Packs l, Index order, Packs x) {
  for (Index i = order - 1; i > 0; --i) {
    const Pack known = x[i];
    Packs entry = l.from(i);
    for (Index j = 0; j < i; entry = entry.from(order - ++j)) x.set(j, x[j] - entry[0] * known);
  }
}

/// y = A x.
inline void multiply(Packs a, Index order, Packs x, Packs y) {
  for (Index i = 0; i < order; ++i) y.set(i, Pack{});
  for (Index j = 0; j < order; ++j) {
    const Packs column = a.from(column_start(order, j));
    const Pack xj = x[j];
    Pack sum = column[j] * xj;
    for (Index i = j + 1; i < order; ++i) {
      y.set(i, y[i] + column[i] * xj);
      sum += column[i] * x[i];
    }
    y.set(j, y[j] + sum);
  }
}

[[nodiscard]] inline Pack dot(Packs x, Packs y, Index count) {
  Pack sum{};
  for (Index i = 0; i < count; ++i) sum += x[i] * y[i];
  return sum;
}

}  // namespace spatialfit::detail::lanes
