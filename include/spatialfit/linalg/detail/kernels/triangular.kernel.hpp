// Substitution and Cholesky's factorisation for the small corners that are left when a large matrix has been halved.

/// Substitution takes this many packs of right-hand sides at once, to hide the latency of each step.
inline constexpr Index substitution_packs = lanes == 8 ? 4 : 8;
inline constexpr Index substitution_width = substitution_packs * lanes;

/// Each lane holds one right-hand side.
inline void substitute(const Triangular& t, const Panel& b, Index cols) {
  const Index last = t.order - 1;
  // An upper triangle that is read backwards is a lower one.
  const Panel l = t.lower ? t.entries : Panel{&t.entries(last, last), -t.entries.col_step, -t.entries.row_step};
  const Panel all = t.lower ? b : Panel{&b(last, 0), b.col_step, -b.row_step};
  alignas(64) double solved[substitution_order][substitution_width];
  for (Index left = 0; left < cols; left += substitution_width) {
    const Panel x = all.from(0, left);
    const Index width = std::min(substitution_width, cols - left);
    const bool in_place = width == substitution_width && x.col_step == 1;
    for (Index i = 0; !in_place && i <= last; ++i) {
      SPATIALFIT_UNROLL for (Index j = 0; j < substitution_width; j += lanes) store(solved[i] + j, Pack{});
      for (Index j = 0; j < width; ++j) solved[i][j] = x(i, j);
    }
    for (Index i = 0; i <= last; ++i) {
      double* const values = in_place ? &x(i, 0) : solved[i];
      Pack row[substitution_packs];
      SPATIALFIT_UNROLL for (Index p = 0; p < substitution_packs; ++p) row[p] = load(values + p * lanes);
      for (Index k = 0; k < i; ++k) {
        const double entry = l(i, k);
        SPATIALFIT_UNROLL for (Index p = 0; p < substitution_packs; ++p) row[p] -= load(solved[k] + p * lanes) * entry;
      }
      const double scale = t.unit ? 1.0 : 1.0 / l(i, i);
      SPATIALFIT_UNROLL for (Index p = 0; p < substitution_packs; ++p) {
        store(solved[i] + p * lanes, row[p] * scale);
        store(values + p * lanes, row[p] * scale);
      }
    }
    for (Index j = 0; !in_place && j < width; ++j) {
      for (Index i = 0; i <= last; ++i) x(i, j) = solved[i][j];
    }
  }
}

/// It works column by column on a padded copy, so that every step takes whole packs.
inline Index small_cholesky(const Panel& a, Index order) {
  alignas(64) double l[small_cholesky_order][small_cholesky_order];
  for (Index j = 0; j < order; ++j) {
    for (Index i = j & -lanes; i < order; i += lanes) store(l[j] + i, Pack{});
    for (Index i = j; i < order; ++i) l[j][i] = a(i, j);
  }
  for (Index j = 0; j < order; ++j) {
    for (Index i = j & -lanes; i < order; i += lanes) {
      Pack column = load(l[j] + i);
      for (Index k = 0; k < j; ++k) column -= load(l[k] + i) * l[k][j];
      store(l[j] + i, column);
    }
    if (!(l[j][j] > 0.0 && l[j][j] < infinity)) return j;
    const double root = std::sqrt(l[j][j]);
    const double scale = 1.0 / root;
    for (Index i = j & -lanes; i < order; i += lanes) store(l[j] + i, load(l[j] + i) * scale);
    a(j, j) = root;
    for (Index i = j + 1; i < order; ++i) a(i, j) = l[j][i];
  }
  return order;
}
