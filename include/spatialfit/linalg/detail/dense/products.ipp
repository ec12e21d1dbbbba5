#pragma once

#include <algorithm>
#include <cassert>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/product.hpp>
#include <spatialfit/linalg/detail/kernels/simd.hpp>

namespace spatialfit::detail {
namespace dense {

inline ReadView read(MatrixView a) { return {a.data(), a.rows(), a.cols(), a.row_step(), a.col_step()}; }
inline WriteView write(MatrixSpan a) { return {a.data(), a.rows(), a.cols(), a.row_step(), a.col_step()}; }

/// A triangular matrix after any transposition.
struct Triangular {
  ReadView entries;
  bool lower;
  bool unit;

  [[nodiscard]] Triangular corner(Index first, Index size) const {
    return {entries.block(first, first, size, size), lower, unit};
  }
};

inline Triangular triangular(MatrixView t, Triangle triangle, bool transposed) {
  return {read(transposed ? t.transposed() : t), (triangle != Triangle::Upper) != transposed,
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
inline void solve_vector(MatrixView t, Triangle triangle, Op op, VectorSpan x) {
  const Index n = x.size();
  const bool lower = triangle != Triangle::Upper;
  for (Index step = 0; step < n; ++step) {
    const Index j = lower == (op == Op::Plain) ? step : n - 1 - step;
    const Index first = lower ? j + 1 : 0;
    const Index count = lower ? n - 1 - j : j;
    if (op == Op::Transposed) x[j] -= t.col(j).segment(first, count).dot(x.segment(first, count));
    if (triangle != Triangle::UnitLower) x[j] /= t(j, j);
    if (op == Op::Plain) x.segment(first, count).add(-x[j], t.col(j).segment(first, count));
  }
}

}  // namespace dense

SPATIALFIT_INLINE void add_product(MatrixSpan c, double alpha, MatrixView a, MatrixView b) {
  assert(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols());
  if (c.cols() != 1) {
    accumulate_product(dense::write(c), alpha, dense::read(a), dense::read(b));
  } else if (a.row_step() == 1) {
    for (Index k = 0; k < a.cols(); ++k) c.col(0).add(alpha * b(k, 0), a.col(k));
  } else {
    for (Index i = 0; i < a.rows(); ++i) c(i, 0) += alpha * a.row(i).dot(b.col(0));
  }
}

SPATIALFIT_INLINE void add_product_lower(MatrixSpan c, double alpha, MatrixView a, MatrixView b) {
  assert(a.rows() == c.rows() && a.cols() == b.rows() && b.cols() == c.cols());
  accumulate_product(dense::write(c), alpha, dense::read(a), dense::read(b), Fill::Lower);
}

SPATIALFIT_INLINE Eigen::MatrixXd multiply(MatrixView a, MatrixView b) {
  Eigen::MatrixXd c = Eigen::MatrixXd::Zero(a.rows(), b.cols());
  add_product(c, 1.0, a, b);
  return c;
}

SPATIALFIT_INLINE Eigen::MatrixXd cross(MatrixView a, MatrixView b) { return multiply(a.transposed(), b); }

SPATIALFIT_INLINE Eigen::MatrixXd multiply_transposed(MatrixView a, MatrixView b) {
  return multiply(a, b.transposed());
}

SPATIALFIT_INLINE Eigen::MatrixXd gram(MatrixView a) {
  Eigen::MatrixXd c = Eigen::MatrixXd::Zero(a.cols(), a.cols());
  add_product_lower(c, 1.0, a.transposed(), a);
  mirror_lower(c);
  return c;
}

SPATIALFIT_INLINE Eigen::VectorXd multiply_vector(MatrixView a, VectorView x) {
  Eigen::VectorXd y = Eigen::VectorXd::Zero(a.rows());
  add_product(y, 1.0, a, x);
  return y;
}

SPATIALFIT_INLINE Eigen::VectorXd cross_vector(MatrixView a, VectorView x) {
  return multiply_vector(a.transposed(), x);
}

SPATIALFIT_INLINE void solve_left(MatrixView t, Triangle triangle, Op op, MatrixSpan b) {
  if (b.cols() == 1) return dense::solve_vector(t, triangle, op, b.col(0));
  dense::solve_columns(dense::triangular(t, triangle, op == Op::Transposed), dense::write(b));
}

SPATIALFIT_INLINE void solve_right(MatrixView t, Triangle triangle, Op op, MatrixSpan b) {
  dense::solve_columns(dense::triangular(t, triangle, op == Op::Plain), dense::write(b).transposed());
}

SPATIALFIT_INLINE void mirror_lower(MatrixSpan a) {
  constexpr Index strip = 16;  // whole cache lines on both sides
  for (Index left = 0; left < a.cols(); left += strip) {
    for (Index i = left + 1; i < a.rows(); ++i) {
      for (Index j = left; j < std::min(i, left + strip); ++j) a(j, i) = a(i, j);
    }
  }
}

}  // namespace spatialfit::detail
