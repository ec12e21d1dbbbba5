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

/// x <- T^-1 x for one right-hand side, where packing would cost more than the arithmetic. It solves a few unknowns at
/// a time, and takes the rest of T as products along whichever of its rows and columns are contiguous.
inline void solve_vector(MatrixView t, bool lower, bool unit, VectorSpan x) {
  const Index n = x.size();
  const bool by_columns = t.row_step() == 1;
  for (Index done = 0; done < n; done += max_lanes) {
    const Index size = std::min(max_lanes, n - done);
    const Index first = lower ? done : n - done - size;
    const Index left = n - done - size;
    const VectorSpan part = x.segment(first, size);
    if (const Index solved = lower ? 0 : n - done; !by_columns && done > 0) {
      add_product(part, -1.0, t.block(first, solved, size, done), x.segment(solved, done));
    }
    for (Index step = 0; step < size; ++step) {
      const Index j = first + (lower ? step : size - 1 - step);
      const double known = unit ? x[j] : x[j] /= t(j, j);
      for (Index i = lower ? j + 1 : first; i < (lower ? first + size : j); ++i) x[i] -= known * t(i, j);
    }
    if (const Index unsolved = lower ? first + size : 0; by_columns && left > 0) {
      add_product(x.segment(unsolved, left), -1.0, t.block(unsolved, first, left, size), part);
    }
  }
}

}  // namespace dense

SPATIALFIT_INLINE void solve_left(MatrixView t, Triangle triangle, Op op, MatrixSpan b) {
  const bool transposed = op == Op::Transposed;
  if (b.cols() != 1) return dense::solve_columns(t, triangle, transposed, b);
  dense::solve_vector(transposed ? t.transposed() : t, (triangle != Triangle::Upper) != transposed,
                      triangle == Triangle::UnitLower, b.col(0));
}

SPATIALFIT_INLINE void solve_right(MatrixView t, Triangle triangle, Op op, MatrixSpan b) {
  dense::solve_columns(t, triangle, op == Op::Plain, b.transposed());
}

}  // namespace spatialfit::detail
