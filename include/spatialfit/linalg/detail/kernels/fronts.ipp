#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/fronts.hpp>
#include <spatialfit/linalg/detail/kernels/product.hpp>
#include <spatialfit/linalg/detail/kernels/simd.hpp>

namespace spatialfit::detail {
namespace sparse {

/// A tile of a product stays in registers.
inline constexpr int tile_packs = simd::registers == 32 ? 4 : 3;
inline constexpr Index tile_rows = tile_packs * simd::lanes;
inline constexpr int tile_columns = 4;

/// Calls body.operator()<size>() for a size from 1 to Most.
template <int Most, class Body>
auto with_fixed_size(Index size, const Body& body) {
  if constexpr (Most > 1) {
    if (size < Most) return with_fixed_size<Most - 1>(size, body);
  }
  return body.template operator()<Most>();
}

template <int Packs, int Columns>
void subtract_tile(Panel c, Panel a, Strided b, Index depth, bool from_zero) {
  simd::Pack sum[Columns][Packs] = {};
  for (Index p = 0; p < depth; ++p) {
    simd::Pack column[Packs];
    SPATIALFIT_UNROLL for (int i = 0; i < Packs; ++i) column[i] = simd::load(&a(i * simd::lanes, p));
    SPATIALFIT_UNROLL for (int j = 0; j < Columns; ++j) {
      const double factor = b(j, p);
      SPATIALFIT_UNROLL for (int i = 0; i < Packs; ++i) sum[j][i] -= column[i] * factor;
    }
  }
  SPATIALFIT_UNROLL for (int j = 0; j < Columns; ++j) {
    SPATIALFIT_UNROLL for (int i = 0; i < Packs; ++i) {
      double* to = &c(i * simd::lanes, j);
      simd::store(to, from_zero ? sum[j][i] : simd::load(to) + sum[j][i]);
    }
  }
}

/// At most tile_rows rows of a product.
inline void subtract_strip(Panel c, Panel a, Strided b, const ProductShape& shape, Index diagonal) {
  const Index columns = shape.lower ? std::min(shape.columns, diagonal + shape.rows) : shape.columns;
  for (Index j = 0; j < columns; j += tile_columns) {
    const Index i = shape.lower ? std::max<Index>(j - diagonal, 0) & -simd::lanes : 0;
    with_fixed_size<tile_columns>(columns - j, [&]<int Columns>() {
      with_fixed_size<tile_packs>((shape.rows - i + simd::lanes - 1) / simd::lanes, [&]<int Packs>() {
        subtract_tile<Packs, Columns>(c.from(i, j), a.from(i, 0), b.from(j, 0), shape.depth, shape.from_zero);
      });
    });
  }
}

/// A product too large for the cache goes to the packed kernel, which also shares it among threads.
inline void subtract_large_product(Panel c, Panel a, Strided b, const ProductShape& shape) {
  for (Index j = 0; shape.from_zero && j < shape.columns; ++j) {
    std::fill(&c(shape.lower ? j : 0, j), &c(shape.rows, j), 0.0);
  }
  accumulate_product(
      {c.data, shape.rows, shape.columns, 1, c.stride}, -1.0, {a.data, shape.rows, shape.depth, 1, a.stride},
      {b.data, shape.depth, shape.columns, b.column_step, b.row_step}, shape.lower ? Fill::Lower : Fill::All);
}

/// X <- X op(T)^-1 by the dense solver, if T is large. Its columns must then be contiguous.
inline bool divided_as_dense(Panel x, Index rows, Index columns, Strided t, Op op) {
  if (columns <= 128) return false;
  solve_right(Eigen::MatrixXd::Map(t.data, columns, columns, Eigen::OuterStride<>{t.column_step}), Triangle::Lower, op,
              Eigen::MatrixXd::Map(x.data, rows, columns, Eigen::OuterStride<>{x.stride}));
  return true;
}

/// Where a recursion over columns splits them: at a multiple of every pack size, until tiles remain.
constexpr Index split_point(Index columns) { return columns <= 8 ? tile_columns : (columns + 8) / 16 * 8; }

/// A lower triangle that holds the reciprocals of its diagonal.
template <int N>
using SmallTriangle = std::array<std::array<double, N>, N>;

template <int N>
void divide_by_triangle(Panel x, Index rows, const SmallTriangle<N>& t) {
  for (Index i = 0; i < rows; i += simd::lanes) {
    simd::Pack row[N];
    SPATIALFIT_UNROLL for (int j = 0; j < N; ++j) {
      row[j] = simd::load(&x(i, j));
      for (int p = 0; p < j; ++p) row[j] -= row[p] * t[j][p];
      row[j] *= t[j][j];
    }
    SPATIALFIT_UNROLL for (int j = 0; j < N; ++j) simd::store(&x(i, j), simd::flushed(row[j]));
  }
}

template <int N>
bool cholesky_columns(Panel panel, Index rows) {
  SmallTriangle<N> t;
  SPATIALFIT_UNROLL for (int i = 0; i < N; ++i) {
    for (int j = 0; j <= i; ++j) {
      double entry = panel(i, j);
      for (int p = 0; p < j; ++p) entry -= t[i][p] * t[j][p];
      if (j == i && !(entry > 0.0 && entry < infinity)) return false;
      t[i][j] = j < i ? entry * t[j][j] : 1.0 / std::sqrt(entry);
    }
  }
  divide_by_triangle<N>(panel, rows, t);
  return true;
}

/// X <- L^-1 X, for L with a unit diagonal. Beyond 8 rows, their number is a multiple of 8.
inline void solve_unit_lower(Panel l, Panel x, Index rows, Index columns) {
  if (rows > 8) {
    const Index top = split_point(rows);
    solve_unit_lower(l, x, top, columns);
    subtract_front_product(x.from(top, 0), l.from(top, 0), Strided::of(x).transposed(), {rows - top, columns, top});
    return solve_unit_lower(l.from(top, top), x.from(top, 0), rows - top, columns);
  }
  for (Index j = 0; j < columns; ++j) {
    for (Index i = 1; i < rows; ++i) {
      double entry = x(i, j);
      for (Index p = 0; p < i; ++p) entry -= l(i, p) * x(p, j);
      x(i, j) = entry;
    }
  }
}

struct PanelLu {
  Panel panel;
  Index rows;
  Index pivots;
  int* exchanges;

  [[nodiscard]] bool factorise(Index begin, Index end) const {
    if (end - begin <= tile_columns) {
      for (Index j = begin; j < end; ++j) {
        if (!choose_pivot(j)) return false;
        eliminate(j, end);
      }
      return true;
    }
    const Index middle = begin + split_point(end - begin);
    if (!factorise(begin, middle)) return false;
    const Panel upper = panel.from(begin, middle);
    solve_unit_lower(panel.from(begin, begin), upper, middle - begin, end - middle);
    subtract_front_product(panel.from(middle, middle), panel.from(middle, begin), Strided::of(upper).transposed(),
                           {rows - middle, end - middle, middle - begin});
    return factorise(middle, end);
  }

  /// The diagonal entry, unless another of the pivot block is over twice as large.
  [[nodiscard]] bool choose_pivot(Index j) const {
    Index best = j;
    double bar = 2.0 * std::abs(panel(j, j));
    for (Index i = j + 1; i < pivots; ++i) {
      if (std::abs(panel(i, j)) > bar) bar = std::abs(panel(best = i, j));
    }
    exchanges[j] = static_cast<int>(best);
    for (Index p = 0; best != j && p < pivots; ++p) std::swap(panel(j, p), panel(best, p));
    return std::isnormal(panel(j, j));
  }

  void eliminate(Index j, Index end) const {
    const double reciprocal = 1.0 / panel(j, j);
    for (Index i = j + 1; i < rows; i += simd::lanes) {
      const simd::Pack multipliers = simd::flushed(simd::load(&panel(i, j)) * reciprocal);
      simd::store(&panel(i, j), multipliers);
      for (Index p = j + 1; p < end; ++p)
        simd::store(&panel(i, p), simd::load(&panel(i, p)) - multipliers * panel(j, p));
    }
  }
};

}  // namespace sparse

SPATIALFIT_INLINE void subtract_front_product(Panel c, Panel a, Strided b, ProductShape shape) {
  if (shape.columns * shape.depth > 8192 && shape.rows > 64) return sparse::subtract_large_product(c, a, b, shape);
  for (Index i = 0, rows = shape.rows; i < rows; i += sparse::tile_rows) {
    shape.rows = std::min(sparse::tile_rows, rows - i);
    sparse::subtract_strip(c.from(i, 0), a.from(i, 0), b, shape, i);
  }
}

SPATIALFIT_INLINE void divide_by_upper(Panel x, Index rows, Index columns, Strided t) {
  if (columns <= sparse::tile_columns) {
    return sparse::with_fixed_size<sparse::tile_columns>(columns, [&]<int N>() {
      sparse::SmallTriangle<N> triangle;
      for (int i = 0; i < N; ++i) {
        for (int j = 0; j <= i; ++j) triangle[i][j] = j < i ? t(i, j) : 1.0 / t(i, i);
      }
      sparse::divide_by_triangle<N>(x, rows, triangle);
    });
  }
  if (sparse::divided_as_dense(x, rows, columns, t, Op::Transposed)) return;
  const Index left = sparse::split_point(columns);
  divide_by_upper(x, rows, left, t);
  subtract_front_product(x.from(0, left), x, t.from(left, 0), {rows, columns - left, left});
  divide_by_upper(x.from(0, left), rows, columns - left, t.from(left, left));
}

SPATIALFIT_INLINE void divide_by_lower(Panel x, Index rows, Index columns, Strided t) {
  if (sparse::divided_as_dense(x, rows, columns, t, Op::Plain)) return;
  const Index last = columns - 1;  // read backwards, a lower triangle is an upper one
  divide_by_upper({&x(0, last), -x.stride}, rows, columns, {t.from(last, last).data, -t.column_step, -t.row_step});
}

SPATIALFIT_INLINE bool cholesky_panel(Panel panel, Index rows, Index pivots) {
  if (pivots <= sparse::tile_columns) {
    return sparse::with_fixed_size<sparse::tile_columns>(
        pivots, [&]<int N>() { return sparse::cholesky_columns<N>(panel, rows); });
  }
  const Index left = sparse::split_point(pivots);
  if (!cholesky_panel(panel, rows, left)) return false;
  const Panel below = panel.from(left, 0);
  subtract_front_product(panel.from(left, left), below, Strided::of(below),
                         {.rows = rows - left, .columns = pivots - left, .depth = left, .lower = true});
  return cholesky_panel(panel.from(left, left), rows - left, pivots - left);
}

SPATIALFIT_INLINE bool lu_panel(Panel panel, Index rows, Index pivots, int* exchanges) {
  return sparse::PanelLu{panel, rows, pivots, exchanges}.factorise(0, pivots);
}

}  // namespace spatialfit::detail
