/// Linear algebra on eight small symmetric matrices at once, each in a lane of its own. Their entries are interleaved,
/// so every operation is the scalar algorithm on whole vectors, with no shuffles and no remainders. That suits orders
/// of 10 to 100 far better than a blocked method. A matrix is its lower triangle, packed column by column.
///
/// The layout is the same on every machine, and no result in one lane depends on another. Arrays that do not begin on a
/// cache line, such as Eigen's, can take twice as long: keep them in a Storage or an AlignedMatrix.
#pragma once

#include <spatialfit/linalg/detail/dense/aligned_matrix.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail::lanes {

using detail::column_start;
using detail::triangle_size;

/// The number of problems in a batch.
inline constexpr Index width = max_lanes;

/// One number of each problem. Its arithmetic is for steps that take O(order) time; the rest belong in kernels.
struct Pack {
  double lane[width];

  Pack(double value = 0.0) {
    for (double& own : lane) own = value;
  }

  [[nodiscard]] double operator[](Index i) const { return lane[i]; }
  [[nodiscard]] double sum() const { return VectorView{lane, width}.sum(); }

  friend Pack operator+(Pack a, const Pack& b) {
    for (Index i = 0; i < width; ++i) a.lane[i] += b.lane[i];
    return a;
  }
  friend Pack operator*(Pack a, const Pack& b) {
    for (Index i = 0; i < width; ++i) a.lane[i] *= b.lane[i];
    return a;
  }
  friend Pack operator/(Pack a, const Pack& b) {
    for (Index i = 0; i < width; ++i) a.lane[i] /= b.lane[i];
    return a;
  }
  friend Pack operator-(const Pack& a) { return -1.0 * a; }
  friend Pack operator-(const Pack& a, const Pack& b) { return a + -b; }
};

/// A view of a sequence of packs.
class Packs {
 public:
  explicit Packs(double* data) : data_{data} {}

  [[nodiscard]] Pack operator[](Index i) const {
    Pack value;
    for (Index lane = 0; lane < width; ++lane) value.lane[lane] = at(i, lane);
    return value;
  }
  void set(Index i, Pack value) const {
    for (Index lane = 0; lane < width; ++lane) at(i, lane) = value[lane];
  }
  [[nodiscard]] double& at(Index i, Index lane) const { return data_[i * width + lane]; }
  [[nodiscard]] Packs from(Index i) const { return Packs{data_ + i * width}; }
  [[nodiscard]] double* data() const { return data_; }
  /// The first `count` packs as one vector, for arithmetic that treats all entries alike.
  [[nodiscard]] VectorSpan head(Index count) const { return {data_, count * width}; }

 private:
  double* data_;
};

/// Owns `count` sequences of `length` packs, which begin as zeros.
class Storage {
 public:
  explicit Storage(Index length, Index count = 1) : values_{length * width, count} { values_.fill(0.0); }

  Packs operator[](Index k) { return Packs{values_.data() + k * values_.col_step()}; }

 private:
  AlignedMatrix values_;
};

/// a(i, j) = x[i] - x[j].
inline void set_differences(Packs a, Index order, Packs x) { kernels().lanes_differences(a.data(), order, x.data()); }

/// a(i, j) = z[i] z[j] where group[i] equals group[j], and 0 elsewhere.
inline void set_group_products(Packs a, Index order, Packs z, Packs group) {
  kernels().lanes_group_products(a.data(), order, z.data(), group.data());
}

/// A = L D L' in place, with D on the diagonal. A pivot below `least_share` of its diagonal entry gets an inverse of 0,
/// which leaves that row out of all later ones. `work` holds `order` packs.
inline void factorise(Packs a, Index order, double least_share, Packs inverse_pivots, Packs work) {
  kernels().lanes_factorise(a.data(), order, least_share, inverse_pivots.data(), work.data());
}

/// x <- L^-1 x.
inline void solve_forward(Packs l, Index order, Packs x) { kernels().lanes_solve_forward(l.data(), order, x.data()); }

/// x <- L'^-1 x.
inline void solve_backward(Packs l, Index order, Packs x) { kernels().lanes_solve_backward(l.data(), order, x.data()); }

/// y = A x.
inline void multiply(Packs a, Index order, Packs x, Packs y) {
  kernels().lanes_multiply(a.data(), order, x.data(), y.data());
}

[[nodiscard]] inline Pack dot(Packs x, Packs y, Index count) {
  Pack sum;
  kernels().lanes_dot(sum.lane, x.data(), y.data(), count);
  return sum;
}

}  // namespace spatialfit::detail::lanes
