// The kernels of dense/lanes.hpp. The entries of max_lanes problems are interleaved, and a narrower set takes them in
// several passes. Each operation is the scalar algorithm on whole packs.

/// The packs that one pass sees of an interleaved array.
struct Interleaved {
  double* data;

  SPATIALFIT_PACKED Pack operator[](Index i) const { return load(data + i * max_lanes); }
  SPATIALFIT_PACKED void set(Index i, Pack value) const { store(data + i * max_lanes, value); }
  [[nodiscard]] Interleaved from(Index i) const { return {data + i * max_lanes}; }
};

inline void lanes_differences(double* a, Index order, const double* x) {
  for (const double* xj = x; xj < x + order * max_lanes; xj += max_lanes) {
    for (const double* xi = xj; xi < x + order * max_lanes; xi += max_lanes, a += max_lanes) {
      SPATIALFIT_UNROLL for (Index l = 0; l < max_lanes; l += lanes) store(a + l, load(xi + l) - load(xj + l));
    }
  }
}

inline void lanes_group_products(double* a, Index order, const double* z, const double* group) {
  for (Index j = 0; j < order * max_lanes; j += max_lanes) {
    for (Index i = j; i < order * max_lanes; i += lanes, a += lanes) {
      const Index partner = j + i % max_lanes;
      store(a, load(group + i) == load(group + partner) ? load(z + i) * load(z + partner) : Pack{});
    }
  }
}

/// Subtracts the sum of a(i, k) t[k] over k < j from a(i, j), for the rows from `first` on, `Rows` at a time.
template <Index Rows>
void update_column(Interleaved a, Index order, Index j, Index first, Interleaved t) {
  for (; first + Rows <= order; first += Rows) {
    Pack sums[Rows];
    SPATIALFIT_UNROLL for (Index r = 0; r < Rows; ++r) sums[r] = Pack{};
    Interleaved column = a.from(first);
    for (Index k = 0; k < j; column = column.from(order - ++k)) {
      const Pack factor = t[k];
      SPATIALFIT_UNROLL for (Index r = 0; r < Rows; ++r) sums[r] += column[r] * factor;
    }
    SPATIALFIT_UNROLL for (Index r = 0; r < Rows; ++r) column.set(r, column[r] - sums[r]);
  }
  if constexpr (Rows > 1) update_column<Rows / 2>(a, order, j, first, t);
}

inline void lanes_factorise(double* matrices, Index order, double least_share, double* inverse_pivots, double* work) {
  for (Index pass = 0; pass < max_lanes; pass += lanes) {
    const Interleaved a{matrices + pass}, inverses{inverse_pivots + pass}, t{work + pass};
    for (Index j = 0; j < order; ++j) {
      Interleaved column = a;
      for (Index k = 0; k < j; column = column.from(order - ++k)) t.set(k, column[j] * column[k]);
      const Pack least = least_share * column[j];
      update_column<8>(a, order, j, j, t);
      const Pack inverse = column[j] > least ? 1.0 / column[j] : Pack{};
      inverses.set(j, inverse);
      for (Index i = j + 1; i < order; ++i) column.set(i, column[i] * inverse);
    }
  }
}

inline void lanes_solve_forward(double* factors, Index order, double* vectors) {
  for (Index pass = 0; pass < max_lanes; pass += lanes) {
    const Interleaved x{vectors + pass};
    Interleaved column{factors + pass};
    for (Index j = 0; j < order; column = column.from(order - ++j)) {
      const Pack known = x[j];
      for (Index i = j + 1; i < order; ++i) x.set(i, x[i] - column[i] * known);
    }
  }
}

inline void lanes_solve_backward(double* factors, Index order, double* vectors) {
  for (Index pass = 0; pass < max_lanes; pass += lanes) {
    const Interleaved x{vectors + pass};
    for (Index i = order - 1; i > 0; --i) {
      const Pack known = x[i];
      Interleaved column{factors + pass};
      for (Index j = 0; j < i; column = column.from(order - ++j)) x.set(j, x[j] - column[i] * known);
    }
  }
}

inline void lanes_multiply(double* matrices, Index order, double* vectors, double* results) {
  for (Index pass = 0; pass < max_lanes; pass += lanes) {
    const Interleaved x{vectors + pass}, y{results + pass};
    for (Index i = 0; i < order; ++i) y.set(i, Pack{});
    Interleaved column{matrices + pass};
    for (Index j = 0; j < order; column = column.from(order - ++j)) {
      const Pack xj = x[j];
      Pack sum = column[j] * xj;
      for (Index i = j + 1; i < order; ++i) {
        const Pack entry = column[i];
        y.set(i, y[i] + entry * xj);
        sum += entry * x[i];
      }
      y.set(j, y[j] + sum);
    }
  }
}

inline void lanes_dot(double* out, double* x, double* y, Index count) {
  for (Index pass = 0; pass < max_lanes; pass += lanes) {
    Pack sum{};
    for (Index i = 0; i < count; ++i) sum += Interleaved{x + pass}[i] * Interleaved{y + pass}[i];
    store(out + pass, sum);
  }
}
