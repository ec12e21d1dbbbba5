// The matrix product behind all dense work. Blocks of A and B are packed to fit the caches, and a tile of C is summed
// in registers (Goto and van de Geijn 2008, ACM TOMS 34(3)). Each entry is summed in an order that depends on the
// depth alone, so C may be divided among threads in any way.

/// A tile takes three quarters of the registers, which leaves room for a column of A and an entry of B.
inline constexpr Index tile_packs = 3;
inline constexpr Index tile_rows = tile_packs * lanes;
inline constexpr Index tile_cols = registers / 4;
static_assert(packing::tile_rows % tile_rows == 0 && max_lanes % tile_cols == 0 && tile_cols % lanes == 0);

/// Lays the rows out in strips of `Height`, each strip column after column, and pads the last with zeros.
template <Index Height>
void pack_strips(Panel from, Index rows, Index depth, double* to) {
  for (Index top = 0; top < rows; top += Height) {
    const Index height = rows - top;
    for (Index k = 0; k < depth; ++k, to += Height) {
      const double* const column = &from(top, k);
      if (height < Height) {
        SPATIALFIT_UNROLL for (Index i = 0; i < Height; i += lanes) store(to + i, Pack{});
        for (Index i = 0; i < height; ++i) to[i] = column[i * from.row_step];
      } else if (from.row_step == 1) {
        SPATIALFIT_UNROLL for (Index i = 0; i < Height; i += lanes) store(to + i, load(column + i));
      } else {
        SPATIALFIT_UNROLL for (Index i = 0; i < Height; ++i) to[i] = column[i * from.row_step];
      }
    }
  }
}

/// Adds alpha times the product of two packed strips to the first `Packs` packs of each column of a tile.
template <Index Packs>
void update_tile(double* c, Index stride, double alpha, const double* a, const double* b, Index depth) {
  Pack sum[tile_cols][Packs];
  SPATIALFIT_UNROLL for (Index j = 0; j < tile_cols; ++j) {
    SPATIALFIT_UNROLL for (Index p = 0; p < Packs; ++p) sum[j][p] = Pack{};
    SPATIALFIT_UNROLL for (Index i = 0; i < Packs * lanes; i += max_lanes) prefetch(c + j * stride + i);
    prefetch(c + j * stride + Packs * lanes - 1);
  }
  for (Index k = 0; k < depth; ++k, a += tile_rows, b += tile_cols) {
    SPATIALFIT_UNROLL for (Index j = 0; j < tile_cols; ++j) {
      SPATIALFIT_UNROLL for (Index p = 0; p < Packs; ++p) sum[j][p] += load(a + p * lanes) * b[j];
    }
  }
  SPATIALFIT_UNROLL for (Index j = 0; j < tile_cols; ++j) {
    SPATIALFIT_UNROLL for (Index p = 0; p < Packs; ++p) {
      double* const entry = c + j * stride + p * lanes;
      store(entry, load(entry) + sum[j][p] * alpha);
    }
  }
}

/// Updates the entries with i + shift >= j of a tile that may be cut short. The sums pass through a tile of their own,
/// and then round as they would in a whole tile of C.
inline void update_part(Panel c, Index rows, Index cols, Index shift, double alpha, const double* a, const double* b,
                        Index depth) {
  alignas(64) double sums[tile_cols * tile_rows];
  SPATIALFIT_UNROLL for (Index i = 0; i < tile_cols * tile_rows; i += lanes) store(sums + i, Pack{});
  (rows <= lanes ? update_tile<1> : update_tile<tile_packs>)(sums, tile_rows, 1.0, a, b, depth);
  for (Index j = 0; j < cols; ++j) {
    const Index top = std::clamp<Index>(j - shift, 0, rows);
    axpy(c.col(j) + top, alpha, sums + j * tile_rows + top, c.col(j) + top, rows - top);
  }
}

/// Updates the entries with i + shift >= j of a block of C from packed blocks of A and B.
inline void update_block(Panel c, Index rows, Index cols, Index shift, double alpha, const double* a, const double* b,
                         Index depth) {
  for (Index j = 0; j < cols; j += tile_cols) {
    for (Index i = 0; i < rows; i += tile_rows) {
      const Index height = std::min(tile_rows, rows - i);
      const Index width = std::min(tile_cols, cols - j);
      const Index below = shift + i - j;  // The tile's first entry lies this far below the diagonal.
      if (height == tile_rows && width == tile_cols && below >= tile_cols - 1) {
        update_tile<tile_packs>(c.col(j) + i, c.col_step, alpha, a + i * depth, b + j * depth, depth);
      } else if (below + height > 0) {
        update_part(c.from(i, j), height, width, below, alpha, a + i * depth, b + j * depth, depth);
      }
    }
  }
}

inline void packed_product(const Product& p, double alpha, double* space) {
  const Index passes = (p.depth + packing::depth - 1) / packing::depth;
  const Index step = (p.depth + passes - 1) / passes;  // The passes are equally deep, with no thin last one.
  double* const packed_b = space;
  double* const packed_a = space + step * padded(std::min(packing::cols, p.cols));
  for (Index j = 0; j < p.cols; j += packing::cols) {
    const Index width = std::min(packing::cols, p.cols - j);
    for (Index k = 0; k < p.depth; k += step) {
      const Index depth = std::min(step, p.depth - k);
      pack_strips<tile_cols>(p.b.from(j, k), width, depth, packed_b);
      for (Index i = p.lower ? j : 0; i < p.rows; i += packing::rows) {
        const Index height = std::min(packing::rows, p.rows - i);
        pack_strips<tile_rows>(p.a.from(i, k), height, depth, packed_a);
        update_block(p.c.from(i, j), height, width, p.lower ? i - j : width, alpha, packed_a, packed_b, depth);
      }
    }
  }
}

/// A product with a vector takes four columns at once, so that it passes over the vector a quarter as often.
inline void add_columns(double* y, double alpha, const Panel& a, const double* x, Index step, Index rows, Index cols) {
  Index j = 0;
  for (; j + 4 <= cols; j += 4) {
    const double *p = a.col(j), *q = a.col(j + 1), *r = a.col(j + 2), *s = a.col(j + 3);
    const double f[4] = {alpha * x[j * step], alpha * x[(j + 1) * step], alpha * x[(j + 2) * step],
                         alpha * x[(j + 3) * step]};
    Index i = 0;
    for (; i + lanes <= rows; i += lanes) {
      store(y + i, load(y + i) + f[0] * load(p + i) + f[1] * load(q + i) + f[2] * load(r + i) + f[3] * load(s + i));
    }
    for (; i < rows; ++i) y[i] = y[i] + f[0] * p[i] + f[1] * q[i] + f[2] * r[i] + f[3] * s[i];
  }
  for (; j < cols; ++j) axpy(y, alpha * x[j * step], a.col(j), y, rows);
}

inline void dot_columns(double* y, Index step, double alpha, const Panel& a, const double* x, Index rows, Index cols) {
  const Index whole = rows & -lanes;
  Index j = 0;
  for (; j + 4 <= cols; j += 4) {
    Pack sums[4] = {};
    for (Index i = 0; i < whole; i += lanes) {
      SPATIALFIT_UNROLL for (Index c = 0; c < 4; ++c) sums[c] += load(a.col(j + c) + i) * load(x + i);
    }
    SPATIALFIT_UNROLL for (Index c = 0; c < 4; ++c) {
      double total = sum_of_lanes(sums[c]);
      for (Index i = whole; i < rows; ++i) total += a.col(j + c)[i] * x[i];
      y[(j + c) * step] += alpha * total;
    }
  }
  for (; j < cols; ++j) y[j * step] += alpha * dot(a.col(j), x, rows);
}
