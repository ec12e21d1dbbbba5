// Z = A^-1 on every front, from the root down. With X = F21 F11^-1 and Y = F11^-1 F12, and Z22 read from the parent,
//     Z21 = -Z22 X,   Z12 = -Y Z22,   Z11 = F11^-1 - Z12 X.
// Side 0 holds Z in full, and side 1 of a general matrix holds Z'. Erisman and Tinney (1975), Communications of the
// ACM 18, 177-179.
#pragma once

#include <algorithm>

#include <spatialfit/linalg/detail/sparse/multifrontal/multifrontal.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/panels.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/schedule.hpp>

namespace spatialfit::detail {
namespace sparse {

inline void copy_block(Panel to, Panel from, Index rows, Index columns) {
  constexpr Index band = 32;  // This many rows of a transposed source stay in the cache.
  if (from.row_step == 1) {
    for (Index j = 0; j < columns; ++j) std::copy_n(from.from(0, j).data, rows, &to(0, j));
    return;
  }
  for (Index top = 0; top < rows; top += band) {
    for (Index j = 0; j < columns; ++j) {
      for (Index i = top; i < std::min(rows, top + band); ++i) to.col(j)[i] = from(i, j);
    }
  }
}

class Inversion {
 public:
  Inversion(const FrontFactors& factors, double* inverse)
      : factors_{factors}, tree_{*factors.tree}, inverse_{inverse}, schedule_{tree_, scratch_size(tree_)} {
    schedule_.go_down([this](int f, double* scratch) { invert(f, scratch); });
  }

 private:
  /// Each side needs room for the whole front and for a working panel.
  static Index side_size(const Front& front) { return front.panel_stride() * front.order() + front.panel_size(); }

  static Index scratch_size(const FrontTree& tree) {
    Index size = 0;
    for (const Front& front : tree.fronts) size = std::max(size, side_size(front));
    return tree.sides * size;
  }

  [[nodiscard]] Panel border_block(int f, int side) const {
    const Front& front = tree_.fronts[f];
    return {schedule_.update(f) + side * front.update_size(), front.update_stride()};
  }

  void invert(int f, double* scratch) const {
    const Front& front = tree_.fronts[f];
    const Index k = front.pivots;
    const Index u = front.border;
    const int last = tree_.sides - 1;
    const Panel z[2] = {{scratch, front.panel_stride()}, {scratch + last * side_size(front), front.panel_stride()}};
    const Panel work[2] = {z[0].from(0, k + u), z[1].from(0, k + u)};
    for (int side = 0; side <= last; ++side) {
      solve_panel(front, side, work[side]);
      subtract_front_product({z[side].from(k, 0), border_block(f, side), work[side].from(k, 0).transposed(), u, k, u,
                              /*lower=*/false, /*from_zero=*/true});
    }
    for (int side = 0; side <= last; ++side)
      copy_block(z[side].from(0, k), z[last - side].from(k, 0).transposed(), k, u);
    copy_block(z[0], work[0], k, k);
    subtract_front_product({z[0], z[0].from(0, k), work[0].from(k, 0).transposed(), k, k, u});
    const Index spoilt = std::min(u, max_lanes);  // These rows of Z21 may share a vector with Z11.
    copy_block(z[0].from(k, 0), z[last].from(0, k).transposed(), spoilt, k);
    if (last == 1) copy_block(z[1], z[0].transposed(), k, k);

    for (int j = 0; j < k; ++j) inverse_[tree_.order[front.first + j]] = z[0](j, j);
    for (int side = 0; side <= last; ++side) {
      for (const FrontEntry entry : tree_.entries_of(front))
        inverse_[tree_.slot(entry.link, side)] = z[side].data[entry.offset];
      if (front.first_descendant == f) continue;
      copy_block(z[side].from(k, k), border_block(f, side), u, u);
      tree_.for_each_child(f, [&](int child) { hand_down(z[side], child, side); });
    }
  }

  /// For side 0 it forms [F11^-1; X] = [U11^-1; L21] L11^-1 P, and for side 1 it forms Y' below the pivots.
  void solve_panel(const Front& front, int side, Panel work) const {
    const Index k = front.pivots;
    const Panel factor = factors_.panel(front, side);
    std::fill_n(work.data, front.panel_size(), 0.0);
    if (side == 0) {
      for (Index j = 0; j < k; ++j) work(j, j) = 1.0;
      divide_by_upper(work, k, k, factors_.panel(front, tree_.sides - 1));
    }
    copy_block(work.from(k, 0), factor.from(k, 0), front.border, k);
    divide_by_lower(work.from(side * k, 0), front.order() - side * k, k, factor);
    for (Index j = k - 1; tree_.sides == 2 && side == 0 && j >= 0; --j) {
      const Index other = factors_.exchanges[front.first + j];
      if (other != j) std::swap_ranges(&work(0, j), &work(front.order(), j), &work(0, other));
    }
  }

  /// Gives child c the block of Z on its border.
  void hand_down(Panel z, int c, int side) const {
    const Front& child = tree_.fronts[c];
    const int* const rows = &tree_.parent_rows[child.first_border];
    const Panel block = border_block(c, side);
    for (Index j = 0; j < child.border; ++j) {
      const double* const from = &z(0, rows[j]);
      double* const to = block.col(j);
      std::fill_n(to + block.col_step - max_lanes, max_lanes, 0.0);  // The kernels read the padding too.
      for (Index i = 0; i < child.border; ++i) to[i] = from[rows[i]];
    }
  }

  const FrontFactors& factors_;
  const FrontTree& tree_;
  double* inverse_;
  FrontSchedule schedule_;
};

}  // namespace sparse

SPATIALFIT_INLINE Eigen::VectorXd invert_fronts(const FrontFactors& factors) {
  Eigen::VectorXd inverse(factors.tree->slot_count());
  const sparse::Inversion pass{factors, inverse.data()};
  return inverse;
}

}  // namespace spatialfit::detail
