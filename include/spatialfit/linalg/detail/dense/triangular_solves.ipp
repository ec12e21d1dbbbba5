#pragma once

#include <algorithm>
#include <cassert>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace dense {

/// B <- T^-1 B. The triangle is halved until it is small, so that nearly all the work is matrix products.
inline void solve_by_halves(MatrixView t, bool lower, bool unit, MatrixSpan b) {
  const Index n = b.rows();
  if (n <= substitution_order) return kernels().substitute({panel_of(t), n, lower, unit}, panel_of(b), b.cols());
  const Index size = leading_half(n);
  const Index first = lower ? 0 : n - size;
  const Index rest = lower ? size : 0;
  solve_by_halves(t.block(first, first, size, size), lower, unit, b.middle_rows(first, size));
  add_matrix_product(b.middle_rows(rest, n - size), -1.0, t.block(rest, first, n - size, size),
                     b.middle_rows(first, size));
  solve_by_halves(t.block(rest, rest, n - size, n - size), lower, unit, b.middle_rows(rest, n - size));
}

/// B <- op(T)^-1 B, with some columns of B for each thread.
inline void solve_columns(MatrixView t, Triangle triangle, bool transposed, MatrixSpan b) {
  assert(t.rows() == b.rows() && t.cols() == b.rows());
  if (b.size() == 0) return;
  constexpr Index grain = 4 * max_lanes;  // Substitution takes up to this many columns at once.
  const Index shares = static_cast<double>(b.rows() * b.size()) < least_parallel_flops ? 1 : available_threads();
  parallel_chunks(b.cols(), grain * chunk_count(b.cols(), shares * grain), [&](Index begin, Index end) {
    solve_by_halves(transposed ? t.transposed() : t, (triangle != Triangle::Upper) != transposed,
                    triangle == Triangle::UnitLower, b.middle_cols(begin, end - begin));
  });
}

/// Solves for one right-hand side along the triangle's stored columns, since packing would cost more than arithmetic.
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

SPATIALFIT_INLINE void solve_left(MatrixView t, Triangle triangle, Op op, MatrixSpan b) {
  if (b.cols() == 1) return dense::solve_vector(t, triangle, op, b.col(0));
  dense::solve_columns(t, triangle, op == Op::Transposed, b);
}

SPATIALFIT_INLINE void solve_right(MatrixView t, Triangle triangle, Op op, MatrixSpan b) {
  dense::solve_columns(t, triangle, op == Op::Plain, b.transposed());
}

}  // namespace spatialfit::detail
