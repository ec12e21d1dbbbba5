// Dense arithmetic on fronts. Most fronts have a few dozen rows, where packing would cost more than the arithmetic, so
// these kernels work in place on whole packs, with no special case for the last rows. A template on a count of packs or
// columns hands smaller counts down to itself, so that every loop over registers has a fixed length.

/// A tile of this many packs by front_columns columns stays in registers.
inline constexpr int front_packs = registers == 32 ? 4 : 3;

/// Updates the tile of C that begins at (top, left). Columns beyond the last repeat it, which saves much code.
template <int Packs>
void subtract_tile(const Product& product, Index top, Index left, Index packs, Index cols) {
  if constexpr (Packs > 1) {
    if (packs < Packs) return subtract_tile<Packs - 1>(product, top, left, packs, cols);
  }
  Pack sum[front_columns][Packs];
  double* c[front_columns];
  Index b_row[front_columns];
  SPATIALFIT_UNROLL for (Index j = 0; j < front_columns; ++j) {
    const Index column = left + (j < cols ? j : cols - 1);
    c[j] = product.c.col(column) + top;
    b_row[j] = column * product.b.row_step;
    SPATIALFIT_UNROLL for (Index i = 0; i < Packs; ++i) sum[j][i] = Pack{};
  }
  const double* a = product.a.data + top;
  const double* b = product.b.data;
  for (Index k = 0; k < product.depth; ++k, a += product.a.col_step, b += product.b.col_step) {
    SPATIALFIT_UNROLL for (Index j = 0; j < front_columns; ++j) {
      SPATIALFIT_UNROLL for (Index i = 0; i < Packs; ++i) sum[j][i] -= load(a + i * lanes) * b[b_row[j]];
    }
  }
  if (!product.from_zero) {
    SPATIALFIT_UNROLL for (Index j = 0; j < front_columns; ++j) {
      SPATIALFIT_UNROLL for (Index i = 0; i < Packs; ++i) sum[j][i] += load(c[j] + i * lanes);
    }
  }
  SPATIALFIT_UNROLL for (Index j = 0; j < front_columns; ++j) {
    SPATIALFIT_UNROLL for (Index i = 0; i < Packs; ++i) store(c[j] + i * lanes, sum[j][i]);
  }
}

inline void front_product(const Product& product) {
  for (Index strip = 0; strip < product.rows; strip += front_packs * lanes) {
    const Index end = std::min(product.rows, strip + front_packs * lanes);
    const Index cols = product.lower ? std::min(product.cols, end) : product.cols;
    for (Index j = 0; j < cols; j += front_columns) {
      const Index top = product.lower ? std::max(strip, j & -lanes) : strip;
      subtract_tile<front_packs>(product, top, j, (end - top + lanes - 1) / lanes, cols - j);
    }
  }
}

/// X <- X T'^-1, where the lower triangle T holds the reciprocals of its diagonal.
template <int N>
void divide_by_triangle(const Panel& panel, Index rows, const double (&triangle)[N][N]) {
  const Panel x = panel;
  for (Index i = 0; i < rows; i += lanes) {
    Pack row[N];
    SPATIALFIT_UNROLL for (int j = 0; j < N; ++j) {
      row[j] = load(x.col(j) + i);
      SPATIALFIT_UNROLL for (int k = 0; k < j; ++k) row[j] -= row[k] * triangle[j][k];
      row[j] *= triangle[j][j];
    }
    SPATIALFIT_UNROLL for (int j = 0; j < N; ++j) store(x.col(j) + i, flushed(row[j]));
  }
}

template <int N>
void front_divide(const Panel& x, Index rows, Index cols, const Panel& t) {
  if constexpr (N > 1) {
    if (cols < N) return front_divide<N - 1>(x, rows, cols, t);
  }
  double triangle[N][N];
  SPATIALFIT_UNROLL for (int i = 0; i < N; ++i) {
    SPATIALFIT_UNROLL for (int j = 0; j < i; ++j) triangle[i][j] = t(i, j);
    triangle[i][i] = 1.0 / t(i, i);
  }
  divide_by_triangle<N>(x, rows, triangle);
}

template <int N>
bool front_cholesky(const Panel& panel, Index rows, Index pivots) {
  if constexpr (N > 1) {
    if (pivots < N) return front_cholesky<N - 1>(panel, rows, pivots);
  }
  double triangle[N][N];
  SPATIALFIT_UNROLL for (int i = 0; i < N; ++i) {
    SPATIALFIT_UNROLL for (int j = 0; j <= i; ++j) {
      double entry = panel.col(j)[i];
      SPATIALFIT_UNROLL for (int k = 0; k < j; ++k) entry -= triangle[i][k] * triangle[j][k];
      if (j == i && !(entry > 0.0 && entry < infinity)) return false;
      triangle[i][j] = j < i ? entry * triangle[j][j] : 1.0 / std::sqrt(entry);
    }
  }
  divide_by_triangle<N>(panel, rows, triangle);
  return true;
}

inline void front_eliminate(const Panel& panel, Index rows, Index cols) {
  const Panel a = panel;
  const double reciprocal = 1.0 / a.data[0];
  for (Index i = 1; i < rows; i += lanes) {
    const Pack multipliers = flushed(load(a.data + i) * reciprocal);
    store(a.data + i, multipliers);
    for (Index j = 1; j < cols; ++j) store(a.col(j) + i, load(a.col(j) + i) - multipliers * a.col(j)[0]);
  }
}

/// Four columns go together, so that each row's place is looked up once. Runs of adjacent rows go as packs.
inline void extend_add(const Panel& target, const Panel& update, const int* rows, Index order, Index begin, Index end,
                       Index shift) {
  Index j = begin;
  for (; j + 4 <= end; j += 4) {
    double* to[4];
    const double* from[4];
    SPATIALFIT_UNROLL for (int c = 0; c < 4; ++c) {
      to[c] = target.col(rows[j + c] - shift);
      from[c] = update.col(j + c);
      SPATIALFIT_UNROLL for (int i = c; i < 3; ++i) to[c][rows[j + i] - shift] += from[c][j + i];
    }
    for (Index i = j + 3; i < order;) {
      const Index row = rows[i] - shift;
      if (i + lanes <= order && rows[i + lanes - 1] - rows[i] == lanes - 1) {
        SPATIALFIT_UNROLL for (int c = 0; c < 4; ++c) store(to[c] + row, load(to[c] + row) + load(from[c] + i));
        i += lanes;
      } else {
        SPATIALFIT_UNROLL for (int c = 0; c < 4; ++c) to[c][row] += from[c][i];
        ++i;
      }
    }
  }
  for (; j < end; ++j) {
    double* const to = target.col(rows[j] - shift);
    const double* const from = update.col(j);
    for (Index i = j; i < order; ++i) to[rows[i] - shift] += from[i];
  }
}
