#pragma once

#include <algorithm>
#include <cassert>

#include <spatialfit/core/parallel.hpp>
#include <spatialfit/linalg/dense.hpp>
#include <spatialfit/linalg/detail/product_kernel.hpp>
#include <spatialfit/linalg/detail/simd.hpp>

namespace spatialfit::detail {
namespace dense {

inline ReadView read(MatrixRef a, Op op) {
  const ReadView view{a.data(), a.rows(), a.cols(), 1, a.outerStride()};
  return op == Op::Plain ? view : view.transposed();
}

inline WriteView write(MatrixOut& a) { return {a.data(), a.rows(), a.cols(), 1, a.outerStride()}; }

inline Eigen::MatrixXd product_of(MatrixRef a, Op op_a, MatrixRef b, Op op_b) {
  Eigen::MatrixXd c = Eigen::MatrixXd::Zero(read(a, op_a).rows, read(b, op_b).cols);
  add_product(c, 1.0, a, op_a, b, op_b);
  return c;
}

/// A triangular matrix after any transposition.
struct Triangular {
  ReadView entries;
  bool lower;
  bool unit;

  [[nodiscard]] Triangular corner(Index first, Index size) const {
    return {entries.block(first, first, size, size), lower, unit};
  }
};

inline Triangular triangular(MatrixRef t, Triangle triangle, bool transposed) {
  return {read(t, transposed ? Op::Transposed : Op::Plain), (triangle != Triangle::Upper) != transposed,
          triangle == Triangle::UnitLower};
}

inline constexpr Index substitution_order = 32;
inline constexpr Index substitution_packs = 4;
inline constexpr Index substitution_width = substitution_packs * simd::lanes;

/// Substitution in a small triangle, with one right-hand side in each vector lane.
inline void substitute(const Triangular& t, WriteView b) {
  const Index n = b.rows;
  const auto row = [&](Index step) { return t.lower ? step : n - 1 - step; };
  simd::Pack solved[substitution_order][substitution_packs];
  for (Index step = 0; step < n; ++step) {
    const Index i = row(step);
    const bool whole = b.cols == substitution_width && b.col_step == 1;
    double line[substitution_width] = {};
    double* const values = whole ? &b(i, 0) : line;
    for (Index j = 0; !whole && j < b.cols; ++j) line[j] = b(i, j);
    simd::Pack x[substitution_packs];
    SPATIALFIT_UNROLL
    for (Index p = 0; p < substitution_packs; ++p) x[p] = simd::load(values + p * simd::lanes);
    for (Index k = 0; k < step; ++k) {
      const double entry = t.entries(i, row(k));
      SPATIALFIT_UNROLL
      for (Index p = 0; p < substitution_packs; ++p) x[p] -= solved[k][p] * entry;
    }
    const double scale = t.unit ? 1.0 : 1.0 / t.entries(i, i);
    SPATIALFIT_UNROLL
    for (Index p = 0; p < substitution_packs; ++p)
      simd::store(values + p * simd::lanes, solved[step][p] = x[p] * scale);
    for (Index j = 0; !whole && j < b.cols; ++j) b(i, j) = line[j];
  }
}

/// Halves the triangle until it is small, so that nearly all the work is matrix products.
inline void solve_by_halves(const Triangular& t, WriteView b) {
  const Index n = b.rows;
  if (n <= substitution_order) {
    for (Index j = 0; j < b.cols; j += substitution_width) {
      substitute(t, b.middle_cols(j, std::min(substitution_width, b.cols - j)));
    }
    return;
  }
  const Index size = chunk_count(n / 2, 24) * 24;  // whole tiles of the product
  const Index first = t.lower ? 0 : n - size;
  const Index rest = t.lower ? size : 0;
  solve_by_halves(t.corner(first, size), b.middle_rows(first, size));
  accumulate_product(b.middle_rows(rest, n - size), -1.0, t.entries.block(rest, first, n - size, size),
                     b.middle_rows(first, size).read_only());
  solve_by_halves(t.corner(rest, n - size), b.middle_rows(rest, n - size));
}

inline void solve_columns(const Triangular& t, WriteView b) {
  assert(t.entries.rows == b.rows && t.entries.cols == b.rows);
  if (b.rows == 0) return;
  const Index shares = b.rows * b.rows * b.cols < 4'000'000 ? 1 : available_threads();
  const Index width = substitution_width * std::max<Index>(1, chunk_count(b.cols, shares * substitution_width));
  parallel_chunks(b.cols, width,
                  [&](Index begin, Index end) { solve_by_halves(t, b.middle_cols(begin, end - begin)); });
}

/// One right-hand side, running down the triangle's stored columns: packing would cost more than the arithmetic.
inline void solve_vector(MatrixRef t, Triangle triangle, Op op, Eigen::Ref<Eigen::VectorXd> x) {
  const Index n = x.size();
  const bool lower = triangle != Triangle::Upper;
  for (Index step = 0; step < n; ++step) {
    const Index j = lower == (op == Op::Plain) ? step : n - 1 - step;
    const Index first = lower ? j + 1 : 0;
    const Index count = lower ? n - 1 - j : j;
    if (op == Op::Transposed) x[j] -= t.col(j).segment(first, count).dot(x.segment(first, count));
    if (triangle != Triangle::UnitLower) x[j] /= t(j, j);
    if (op == Op::Plain) x.segment(first, count) -= x[j] * t.col(j).segment(first, count);
  }
}

}  // namespace dense

SPATIALFIT_INLINE void add_product(MatrixOut c, double alpha, MatrixRef a, Op op_a, MatrixRef b, Op op_b) {
  const ReadView left = dense::read(a, op_a);
  const ReadView right = dense::read(b, op_b);
  assert(left.rows == c.rows() && left.cols == right.rows && right.cols == c.cols());
  if (c.cols() != 1 || op_b != Op::Plain) {
    accumulate_product(dense::write(c), alpha, left, right);
  } else if (op_a == Op::Plain) {
    c.col(0).noalias() += alpha * a * b.col(0);
  } else {
    c.col(0).noalias() += alpha * a.transpose() * b.col(0);
  }
}

SPATIALFIT_INLINE void add_product_lower(MatrixOut c, double alpha, MatrixRef a, Op op_a, MatrixRef b, Op op_b) {
  const ReadView left = dense::read(a, op_a);
  const ReadView right = dense::read(b, op_b);
  assert(left.rows == c.rows() && left.cols == right.rows && right.cols == c.cols());
  accumulate_product(dense::write(c), alpha, left, right, Fill::Lower);
}

SPATIALFIT_INLINE Eigen::MatrixXd multiply(MatrixRef a, MatrixRef b) {
  return dense::product_of(a, Op::Plain, b, Op::Plain);
}

SPATIALFIT_INLINE Eigen::MatrixXd cross(MatrixRef a, MatrixRef b) {
  return dense::product_of(a, Op::Transposed, b, Op::Plain);
}

SPATIALFIT_INLINE Eigen::MatrixXd multiply_transposed(MatrixRef a, MatrixRef b) {
  return dense::product_of(a, Op::Plain, b, Op::Transposed);
}

SPATIALFIT_INLINE Eigen::MatrixXd gram(MatrixRef a) {
  Eigen::MatrixXd c = Eigen::MatrixXd::Zero(a.cols(), a.cols());
  add_product_lower(c, 1.0, a, Op::Transposed, a, Op::Plain);
  mirror_lower(c);
  return c;
}

SPATIALFIT_INLINE void solve_left(MatrixRef t, Triangle triangle, Op op, MatrixOut b) {
  if (b.cols() == 1) return dense::solve_vector(t, triangle, op, b.col(0));
  dense::solve_columns(dense::triangular(t, triangle, op == Op::Transposed), dense::write(b));
}

SPATIALFIT_INLINE void solve_right(MatrixRef t, Triangle triangle, Op op, MatrixOut b) {
  dense::solve_columns(dense::triangular(t, triangle, op == Op::Plain), dense::write(b).transposed());
}

SPATIALFIT_INLINE void mirror_lower(MatrixOut a) {
  constexpr Index strip = 16;  // whole cache lines on both sides
  for (Index left = 0; left < a.cols(); left += strip) {
    for (Index i = left + 1; i < a.rows(); ++i) {
      for (Index j = left; j < std::min(i, left + strip); ++j) a(j, i) = a(i, j);
    }
  }
}

}  // namespace spatialfit::detail
