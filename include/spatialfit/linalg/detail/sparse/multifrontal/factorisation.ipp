#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include <spatialfit/linalg/detail/kernels/table.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/multifrontal.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/panels.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/schedule.hpp>

namespace spatialfit::detail {
namespace sparse {

/// LU gives up a front whose update could exceed the largest entry of A by this factor, as it would lose four digits.
inline constexpr double most_growth = 1e4;

/// The sum of log|d| over a diagonal, with as few logarithms as the range of a double allows.
inline double log_diagonal(Panel panel, Index count) {
  constexpr double safe = 1e280;  // A running product within this factor of 1 is far from overflow and underflow.
  double sum = 0.0;
  double product = 1.0;
  for (Index j = 0; j < count; ++j) {
    const double entry = std::abs(panel(j, j));
    if (const double next = product * entry; next > 1.0 / safe && next < safe) {
      product = next;
    } else {
      sum += std::log(std::exchange(product, entry));
    }
  }
  return sum + std::log(product);
}

/// Adds the terms, and then what each addition rounded off.
inline double compensated_sum(const std::vector<double>& terms) {
  double sum = 0.0;
  double lost = 0.0;
  for (const double term : terms) {
    const double next = sum + term;
    lost += std::abs(sum) >= std::abs(term) ? (sum - next) + term : (term - next) + sum;
    sum = next;
  }
  return sum + lost;
}

/// The constructor makes one pass up the tree.
class Factorisation {
 public:
  Factorisation(FrontFactors& factors, VectorView values)
      : factors_{factors},
        tree_{*factors.tree},
        values_{values},
        schedule_{tree_, scratch_size(tree_)},
        logs_(tree_.fronts.size(), nan),
        unsafe_(tree_.fronts.size()) {
    if (tree_.sides == 2) growth_limit_ = most_growth * values.largest_abs();
    schedule_.go_up([this](int f, double* scratch) { eliminate(f, scratch); });
  }

  /// It is NaN if a front failed.
  [[nodiscard]] double log_determinant() const { return compensated_sum(logs_); }
  /// The fronts of LU that hold no safe pivots, but may find them among their parent's.
  [[nodiscard]] const std::vector<char>& unsafe() const { return unsafe_; }

 private:
  static Index scratch_size(const FrontTree& tree) {
    Index size = 0;
    for (const Front& front : tree.fronts) size = std::max(size, front.panel_size());
    return tree.sides * size;
  }

  [[nodiscard]] Panel update(int f, int side) const {
    const Front& front = tree_.fronts[f];
    return {schedule_.update(f) + side * front.update_size(), front.update_stride()};
  }

  void eliminate(int f, double* scratch) {
    bool ready = true;
    tree_.for_each_child(f, [&](int child) { ready = ready && !std::isnan(logs_[child]); });
    if (!ready) return;
    const Front& front = tree_.fronts[f];
    const int sides = tree_.sides;
    const Panel panels[2] = {{scratch, front.panel_stride()},
                             {scratch + (sides - 1) * front.panel_size(), front.panel_stride()}};
    for (int side = 0; side < sides; ++side) assemble_panel(f, side, panels[side]);
    if (sides == 1) {
      if (!cholesky_panel(panels[0], front.order(), front.pivots)) return;
    } else if (!lu(front, panels[0], panels[1])) {
      unsafe_[f] = front.parent >= 0 ? 1 : 0;
      return;
    }
    logs_[f] = (sides == 1 ? 2.0 : 1.0) * log_diagonal(panels[1], front.pivots);
    for (int side = 0; side < sides; ++side) {
      if (factors_.panels.data() != nullptr) store(front, side, panels[side]);
      if (front.border > 0) form_update(f, side, panels[side], panels[1 - side]);
    }
  }

  void assemble_panel(int f, int side, Panel panel) const {
    const Front& front = tree_.fronts[f];
    std::fill_n(panel.data, front.panel_size(), 0.0);
    for (int j = 0; j < front.pivots; ++j) panel(j, j) = values_[tree_.order[front.first + j]];
    for (const FrontEntry entry : tree_.entries_of(front))
      panel.data[entry.offset] = values_[tree_.slot(entry.link, side)];
    tree_.for_each_child(f, [&](int c) {
      const Front& child = tree_.fronts[c];
      kernels().extend_add(panel, update(c, side), &tree_.parent_rows[child.first_border], child.border, 0,
                           child.inherited, 0);
    });
  }

  void form_update(int f, int side, Panel panel, Panel other) const {
    const Front& front = tree_.fronts[f];
    const Panel target = update(f, side);
    subtract_front_product({target, panel.from(front.pivots, 0), other.from(front.pivots, 0), front.border,
                            front.border, front.pivots, /*lower=*/true, /*from_zero=*/true});
    tree_.for_each_child(f, [&](int c) {
      const Front& child = tree_.fronts[c];
      kernels().extend_add(target, update(c, side), &tree_.parent_rows[child.first_border], child.border,
                           child.inherited, child.border, front.pivots);
    });
  }

  /// Returns false if a pivot is zero, or so small that the update would swamp the entries of A.
  bool lu(const Front& front, Panel lower, Panel upper) const {
    const Index k = front.pivots;
    int* const exchanges = &factors_.exchanges[front.first];
    for (Index j = 0; j < k; ++j) {
      for (Index i = 0; i < j; ++i) lower(i, j) = upper(j, i);
    }
    if (!lu_panel(lower, front.order(), k, exchanges)) return false;
    for (Index j = 0; j < k; ++j) {
      for (Index i = 0; i <= j; ++i) upper(j, i) = lower(i, j);
      lower(j, j) = 1.0;
    }
    if (front.border == 0) return true;
    for (Index j = 0; j < k; ++j) {
      if (exchanges[j] != j) std::swap_ranges(&upper(k, j), &upper(front.order(), j), &upper(k, exchanges[j]));
    }
    divide_by_upper(upper.from(k, 0), front.border, k, lower);
    const auto largest = [&](Panel panel, Index j) { return kernels().largest_abs(&panel(k, j), front.border); };
    for (Index j = 0; j < k; ++j) {
      if (!(largest(lower, j) * largest(upper, j) <= growth_limit_)) return false;
    }
    return true;
  }

  void store(const Front& front, int side, Panel panel) const {
    double* const to = factors_.panels.data() + side * tree_.side_size + front.first_value;
    for (Index j = 0; j < front.pivots; ++j) std::copy_n(&panel(0, j), front.order(), to + j * front.order());
  }

  FrontFactors& factors_;
  const FrontTree& tree_;
  VectorView values_;
  FrontSchedule schedule_;
  std::vector<double> logs_;  // Each front's part of the result is NaN unless it and its descendants succeeded.
  std::vector<char> unsafe_;
  double growth_limit_ = 0.0;
};

}  // namespace sparse

SPATIALFIT_INLINE std::optional<FrontFactors> factorise_fronts(std::shared_ptr<const FrontTree> tree, VectorView values,
                                                               Keep keep) {
  assert(values.size() == tree->slot_count());
  if (tree->sides == 2 && !values.all_finite()) return std::nullopt;  // In Cholesky, a NaN reaches a pivot.
  for (;;) {
    FrontFactors factors{.tree = tree};
    if (tree->sides == 2) factors.exchanges.resize(tree->order.size());
    if (keep == Keep::Factor) {
      check_factor_fits(static_cast<double>(tree->sides * tree->side_size));
      factors.panels = LargeBuffer{tree->sides * tree->side_size};
    }
    const sparse::Factorisation pass{factors, values};
    factors.log_determinant = pass.log_determinant();
    if (std::isfinite(factors.log_determinant)) return factors;
    if (std::count(pass.unsafe().begin(), pass.unsafe().end(), 1) == 0) return std::nullopt;
    tree = std::make_shared<const FrontTree>(merge_into_parents(*tree, pass.unsafe()));
  }
}

}  // namespace spatialfit::detail
