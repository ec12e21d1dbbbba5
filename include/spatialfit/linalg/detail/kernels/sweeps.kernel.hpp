// Solution with a multifrontal factor, front by front. A row holds one right-hand side, or one in each lane.

template <class Row>
concept SweptRow = std::same_as<Row, double> || std::same_as<Row, Pack>;

/// x <- L^-1 x on the rows of one front, whose panel has `order` rows.
template <SweptRow Row>
void solve_panel(const double* panel, Index order, Index pivots, Row* x) {
  for (Index j = 0; j < pivots; ++j, panel += order) {
    const Row known = x[j] *= 1.0 / panel[j];
    if constexpr (std::same_as<Row, double>) {
      axpy(x + j + 1, -known, panel + j + 1, x + j + 1, order - j - 1);
    } else {
      for (Index i = j + 1; i < order; ++i) x[i] -= known * panel[i];
    }
  }
}

/// x <- L'^-1 x on the pivots of one front.
template <SweptRow Row>
void solve_transposed_panel(const double* panel, Index order, Index pivots, Row* x) {
  for (Index j = pivots - 1; j >= 0; --j) {
    const double* const column = panel + j * order;
    Row a{}, b{};
    if constexpr (std::same_as<Row, double>) {
      a = dot(column + j + 1, x + j + 1, order - j - 1);
    } else {
      Index i = order - 1;  // The row that was solved last is needed last.
      for (; i > j + 1; i -= 2) {
        a += x[i] * column[i];
        b += x[i - 1] * column[i - 1];
      }
      if (i > j) a += x[i] * column[i];
    }
    x[j] = (x[j] - (a + b)) * (1.0 / column[j]);
  }
}

template <SweptRow Row>
void exchange_rows(Row* x, Index i, Index j) {
  const Row held = x[i];
  x[i] = x[j];
  x[j] = held;
}

template <SweptRow Row>
void sweep_tree(const FrontArrays& tree, const Sweep& sweep, Row* x) {
  Row* const local = x + tree.node_count;
  for (Index step = 0; step < tree.front_count; ++step) {
    const Front front = tree.fronts[sweep.transposed ? tree.front_count - 1 - step : step];
    const int* const border = tree.borders + front.first_border;
    const double* const panel = sweep.panels + front.first_value;
    const Index exchanged = sweep.exchanges == nullptr ? 0 : front.pivots;
    for (Index i = 0; i < front.pivots; ++i) local[i] = x[front.first + i];
    for (Index i = 0; i < front.border; ++i) local[front.pivots + i] = x[border[i]];
    if (sweep.transposed) {
      solve_transposed_panel(panel, front.order(), front.pivots, local);
      for (Index j = exchanged - 1; j >= 0; --j) exchange_rows(local, j, sweep.exchanges[front.first + j]);
    } else {
      for (Index j = 0; j < exchanged; ++j) exchange_rows(local, j, sweep.exchanges[front.first + j]);
      solve_panel(panel, front.order(), front.pivots, local);
      for (Index i = 0; i < front.border; ++i) x[border[i]] = local[front.pivots + i];
    }
    for (Index i = 0; i < front.pivots; ++i) x[front.first + i] = local[i];
  }
}

inline void sweep_rows(const FrontArrays& tree, const Sweep& sweep, double* x, Index width) {
  if (width == 1) return sweep_tree(tree, sweep, x);
  sweep_tree(tree, sweep, reinterpret_cast<Pack*>(x));
}
