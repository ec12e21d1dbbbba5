// Where all fronts are tiny, a factorisation spends its time on indices and mispredicted loops. Matrices on one pattern
// share both, so each lane takes a matrix of its own through the same L D L' elimination.

/// Row i of the first `count` columns. The lanes left over repeat the last.
SPATIALFIT_PACKED Pack gathered(const Panel& from, Index i, Index count) {
  double parts[lanes];
  SPATIALFIT_UNROLL for (Index lane = 0; lane < lanes; ++lane) parts[lane] = from(i, std::min(lane, count - 1));
  return load(parts);
}

SPATIALFIT_PACKED Pack slot_value(const LockstepMatrices& matrices, const Pack* coefficients, Index slot) {
  Pack sum{};
  for (Index t = 0; t < matrices.term_count; ++t) sum += coefficients[t] * matrices.terms(slot, t);
  return sum;
}

/// The product of the pivots in each lane is kept as a mantissa and a power of 2, so that it takes one logarithm.
struct PivotProduct {
  Pack mantissa;
  Pack exponent;  ///< It turns NaN at a pivot that is not positive and finite.
};

SPATIALFIT_PACKED void multiply_by(PivotProduct& product, Pack pivot) {
  const Pack checked = pivot > std::numeric_limits<double>::min() ? pivot : broadcast(infinity);
  const Pack next = product.mantissa * checked;
  product.exponent += next < infinity ? exponent_of(to_bits(next)) : broadcast(nan);
  product.mantissa = from_bits((to_bits(next) & mantissa_mask) | bits_of_one);
}

/// Fills a front of zeros, and pops the updates of its children. Returns the new top of the stack.
inline Pack* assemble_front(const FrontArrays& tree, Index f, const LockstepMatrices& matrices, Pack* top) {
  const Front front = tree.fronts[f];
  const Index stride = front.panel_stride();
  const auto* const coefficients = reinterpret_cast<const Pack*>(matrices.stack);
  auto* const a = reinterpret_cast<Pack*>(matrices.front);
  for (Index j = 0; j < front.pivots; ++j) {
    const Index node = tree.order[front.first + j];
    const Pack diagonal =
        matrices.diagonals.data == nullptr ? broadcast(1.0) : gathered(matrices.diagonals, node, matrices.count);
    a[j * stride + j] = slot_value(matrices, coefficients, node) + diagonal;
  }
  for (Index k = 0; k < front.entries; ++k) {
    const FrontEntry entry = tree.entries[front.first_entry + k];
    a[entry.offset] = slot_value(matrices, coefficients, tree.node_count + (entry.link >> 1));
  }
  for (Index c = f - 1; c >= front.first_descendant; c = tree.fronts[c].first_descendant - 1) {
    const int* const rows = tree.parent_rows + tree.fronts[c].first_border;
    const Index last = tree.fronts[c].border - 1;
    for (Index j = last; j >= 0; --j) {
      Pack* const column = a + rows[j] * stride;
      for (Index i = last; i >= j; --i) column[rows[i]] += *--top;
    }
  }
  return top;
}

/// Eliminates the pivots, pushes the update and leaves zeros behind. Returns the new top of the stack.
inline Pack* eliminate_front(const Front& front, Pack* a, PivotProduct& product, Pack* top) {
  const Index order = front.order();
  const Index pivots = front.pivots;
  const Index stride = front.panel_stride();
  for (Index j = 0; j < pivots; ++j) {
    Pack* const column = a + j * stride;
    multiply_by(product, column[j]);
    const Pack reciprocal = 1.0 / column[j];
    column[j] = Pack{};
    for (Index k = j + 1; k < order; ++k) {
      const Pack multiplier = flushed(column[k] * reciprocal);
      for (Index i = k; i < order; ++i) a[k * stride + i] -= column[i] * multiplier;
      column[k] = Pack{};
    }
  }
  for (Index j = pivots; j < order; ++j) {
    for (Index i = j; i < order; ++i) {
      *top++ = a[j * stride + i];
      a[j * stride + i] = Pack{};
    }
  }
  return top;
}

inline void lockstep(const FrontArrays& tree, const LockstepMatrices& matrices, double* log_determinants) {
  auto* top = reinterpret_cast<Pack*>(matrices.stack);
  for (Index t = 0; t < matrices.term_count; ++t) *top++ = gathered(matrices.coefficients, t, matrices.count);
  PivotProduct product{broadcast(1.0), Pack{}};
  for (Index f = 0; f < tree.front_count; ++f) {
    top = assemble_front(tree, f, matrices, top);
    top = eliminate_front(tree.fronts[f], reinterpret_cast<Pack*>(matrices.front), product, top);
  }
  // A mantissa near 2 is halved, so that nothing cancels when the determinant is just below 1.
  const Pack carry = product.mantissa < 1.5 ? Pack{} : broadcast(1.0);
  store(log_determinants, matrices.count,
        (product.exponent + carry) * std::numbers::ln2 + logarithm(product.mantissa * (1.0 - 0.5 * carry)));
}
