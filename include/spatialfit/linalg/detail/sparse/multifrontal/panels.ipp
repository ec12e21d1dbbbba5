#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/panels.hpp>

namespace spatialfit::detail {
namespace sparse {

/// A product goes to the packed kernel, which also shares it among threads, if B overflows the first-level cache and C
/// has enough rows to repay the packing. A triangle beyond the last order goes to the dense solver for that reason too.
inline constexpr Index most_unpacked_entries = 8192;
inline constexpr Index most_unpacked_rows = 64;
inline constexpr Index most_unpacked_order = 128;

/// A row exchange is made only for a pivot this many times the diagonal entry, so a dominant diagonal causes none.
inline constexpr double exchange_ratio = 2.0;

inline MatrixSpan span_of(const Panel& panel, Index rows, Index cols) {
  return {panel.data, rows, cols, panel.row_step, panel.col_step};
}

/// Where a recursion splits the columns. It is a multiple of max_lanes until only the kernels' own columns remain.
constexpr Index split_point(Index cols) {
  return cols <= max_lanes ? front_columns : (cols + max_lanes) / (2 * max_lanes) * max_lanes;
}

/// X <- L^-1 X, for L with a unit diagonal. More than max_lanes rows must be a multiple of it.
inline void solve_unit_lower(const Panel& l, const Panel& x, Index rows, Index cols) {
  if (rows > max_lanes) {
    const Index top = split_point(rows);
    solve_unit_lower(l, x, top, cols);
    subtract_front_product({x.from(top, 0), l.from(top, 0), x.transposed(), rows - top, cols, top});
    return solve_unit_lower(l.from(top, top), x.from(top, 0), rows - top, cols);
  }
  for (Index j = 0; j < cols; ++j) {
    double* const column = x.col(j);
    for (Index i = 1; i < rows; ++i) {
      double entry = column[i];
      for (Index k = 0; k < i; ++k) entry -= l.col(k)[i] * column[k];
      column[i] = entry;
    }
  }
}

struct PanelLu {
  Panel panel;
  Index rows;
  Index pivots;
  int* exchanges;

  [[nodiscard]] bool factorise(Index begin, Index end) const {
    if (end - begin <= front_columns) {
      for (Index j = begin; j < end; ++j) {
        if (!choose_pivot(j)) return false;
        kernels().front_eliminate(panel.from(j, j), rows - j, end - j);
      }
      return true;
    }
    const Index middle = begin + split_point(end - begin);
    if (!factorise(begin, middle)) return false;
    const Panel upper = panel.from(begin, middle);
    solve_unit_lower(panel.from(begin, begin), upper, middle - begin, end - middle);
    subtract_front_product({panel.from(middle, middle), panel.from(middle, begin), upper.transposed(), rows - middle,
                            end - middle, middle - begin});
    return factorise(middle, end);
  }

  /// Only the rows of the pivot block can be exchanged, since those of the border are not yet fully summed.
  [[nodiscard]] bool choose_pivot(Index j) const {
    const double* const column = panel.col(j);
    Index best = j;
    double bar = exchange_ratio * std::abs(column[j]);
    for (Index i = j + 1; i < pivots; ++i) {
      if (std::abs(column[i]) > bar) bar = std::abs(column[best = i]);
    }
    exchanges[j] = static_cast<int>(best);
    for (Index k = 0; best != j && k < pivots; ++k) std::swap(panel(j, k), panel(best, k));
    return std::isnormal(column[j]);
  }
};

}  // namespace sparse

SPATIALFIT_INLINE void subtract_front_product(const Product& product) {
  const auto& [c, a, b, rows, cols, depth, lower, from_zero] = product;
  if (cols * depth <= sparse::most_unpacked_entries || rows <= sparse::most_unpacked_rows) {
    return kernels().front_product(product);
  }
  for (Index j = 0; from_zero && j < cols; ++j) std::fill(c.col(j) + (lower ? j : 0), c.col(j) + rows, 0.0);
  const auto add = lower ? add_product_lower : dense::add_matrix_product;
  add(sparse::span_of(c, rows, cols), -1.0, sparse::span_of(a, rows, depth),
      sparse::span_of(b, cols, depth).transposed());
}

SPATIALFIT_INLINE void divide_by_upper(const Panel& x, Index rows, Index cols, const Panel& t) {
  if (cols <= front_columns) return kernels().front_divide(x, rows, cols, t);
  if (cols > sparse::most_unpacked_order) {
    return solve_right(sparse::span_of(t, cols, cols), Triangle::Lower, Op::Transposed, sparse::span_of(x, rows, cols));
  }
  const Index left = sparse::split_point(cols);
  divide_by_upper(x, rows, left, t);
  subtract_front_product({x.from(0, left), x, t.from(left, 0), rows, cols - left, left});
  divide_by_upper(x.from(0, left), rows, cols - left, t.from(left, left));
}

SPATIALFIT_INLINE void divide_by_lower(const Panel& x, Index rows, Index cols, const Panel& t) {
  if (cols > sparse::most_unpacked_order) {
    return solve_right(sparse::span_of(t, cols, cols), Triangle::Lower, Op::Plain, sparse::span_of(x, rows, cols));
  }
  const Index last = cols - 1;  // A lower triangle that is read backwards is an upper one.
  divide_by_upper({x.col(last), -x.col_step}, rows, cols, {&t(last, last), -t.row_step, -t.col_step});
}

SPATIALFIT_INLINE bool cholesky_panel(const Panel& panel, Index rows, Index pivots) {
  if (pivots <= front_columns) return kernels().front_cholesky(panel, rows, pivots);
  const Index left = sparse::split_point(pivots);
  if (!cholesky_panel(panel, rows, left)) return false;
  const Panel below = panel.from(left, 0);
  subtract_front_product({panel.from(left, left), below, below, rows - left, pivots - left, left, /*lower=*/true});
  return cholesky_panel(panel.from(left, left), rows - left, pivots - left);
}

SPATIALFIT_INLINE bool lu_panel(const Panel& panel, Index rows, Index pivots, int* exchanges) {
  return sparse::PanelLu{panel, rows, pivots, exchanges}.factorise(0, pivots);
}

}  // namespace spatialfit::detail
