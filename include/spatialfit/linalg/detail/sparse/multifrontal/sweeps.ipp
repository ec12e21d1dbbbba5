#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <concepts>
#include <cstring>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/multifrontal.hpp>

namespace spatialfit::detail {
namespace sparse {

/// One row of one right-hand side, or of a pack of them.
template <class T>
concept SweptRow = std::same_as<T, double> || std::same_as<T, simd::Pack>;

template <SweptRow Row>
Row weighted_sum(const double* weights, const Row* rows, Index count) {
  Row sums[4] = {};
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
    SPATIALFIT_UNROLL for (int c = 0; c < 4; ++c) sums[c] += rows[i + c] * weights[i + c];
  }
  for (; i < count; ++i) sums[0] += rows[i] * weights[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// Applies a panel to the rows `x` of its front.
template <SweptRow Row>
void sweep_panel(Strided panel, const Front& front, Sweep sweep, Row* x) {
  const bool forward = sweep.inverse != sweep.transposed;
  for (Index step = 0; step < front.pivots; ++step) {
    const Index j = forward ? step : front.pivots - 1 - step;
    const double* const column = panel.from(j, j).data;
    const Index count = front.order() - j;
    const double diagonal = sweep.inverse ? 1.0 / column[0] : column[0];
    if (sweep.transposed) {
      const Row sum = weighted_sum(column + 1, x + j + 1, count - 1);
      x[j] = sweep.inverse ? (x[j] - sum) * diagonal : x[j] * diagonal + sum;
    } else {
      const Row factor = sweep.inverse ? -x[j] * diagonal : x[j];
      x[j] *= diagonal;
      for (Index i = 1; i < count; ++i) x[j + i] += factor * column[i];
    }
  }
}

/// `x` is in the elimination order. The row exchanges of LU belong to side 0, which is only ever inverted.
template <SweptRow Row>
void sweep_tree(const FrontFactors& factors, Sweep sweep, Row* x, Row* local) {
  const FrontTree& tree = *factors.tree;
  const bool forward = sweep.inverse != sweep.transposed;
  const bool exchanged = tree.sides == 2 && sweep.side == 0;
  for (Index step = 0, count = std::ssize(tree.fronts); step < count; ++step) {
    const Front& front = tree.fronts[forward ? step : count - 1 - step];
    const int* const border = tree.borders.data() + front.first_border;
    const auto exchange = [&](int j) { std::swap(local[j], local[factors.exchanges[front.first + j]]); };
    std::copy_n(x + front.first, front.pivots, local);
    for (int i = 0; i < front.border; ++i) local[front.pivots + i] = x[border[i]];
    for (int j = 0; exchanged && forward && j < front.pivots; ++j) exchange(j);
    sweep_panel(factors.panel(front, sweep.side), front, sweep, local);
    for (int j = front.pivots - 1; exchanged && !forward && j >= 0; --j) exchange(j);
    std::copy_n(local, front.pivots, x + front.first);
    for (int i = 0; !sweep.transposed && i < front.border; ++i) x[border[i]] = local[front.pivots + i];
  }
}

template <SweptRow Row>
void sweep_columns(const FrontFactors& factors, const std::vector<Sweep>& sweeps, MatrixRef b,
                   Eigen::Ref<Eigen::MatrixXd> result) {
  const FrontTree& tree = *factors.tree;
  Index largest = 0;
  for (const Front& front : tree.fronts) largest = std::max(largest, front.order());
  LargeVector<Row> x(b.rows() + largest);
  constexpr std::size_t row_bytes = sizeof(Row);
  std::array<double, row_bytes / sizeof(double)> row{};
  for (Index i = 0; i < b.rows(); ++i) {
    for (Index j = 0; j < std::min(b.cols(), std::ssize(row)); ++j) row[j] = b(tree.order[i], j);
    std::memcpy(&x[i], row.data(), sizeof row);
  }
  for (const Sweep sweep : sweeps) sweep_tree(factors, sweep, x.data(), x.data() + b.rows());
  for (Index i = 0; i < b.rows(); ++i) {
    std::memcpy(row.data(), &x[i], sizeof row);
    for (Index j = 0; j < std::min(b.cols(), std::ssize(row)); ++j) result(tree.order[i], j) = row[j];
  }
}

}  // namespace sparse

SPATIALFIT_INLINE Eigen::MatrixXd sweep_fronts(const FrontFactors& factors, MatrixRef b,
                                               const std::vector<Sweep>& sweeps) {
  assert(b.rows() == factors.tree->graph.size());
  Eigen::MatrixXd result(b.rows(), b.cols());
  parallel_chunks(b.cols(), simd::lanes, [&](Index begin, Index end) {
    const auto apply = end - begin == 1 ? sparse::sweep_columns<double> : sparse::sweep_columns<simd::Pack>;
    apply(factors, sweeps, b.middleCols(begin, end - begin), result.middleCols(begin, end - begin));
  });
  return result;
}

}  // namespace spatialfit::detail
