#pragma once

#include <algorithm>
#include <concepts>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/conditionals.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>

namespace spatialfit::detail {
namespace lanes {

/// Sets each entry (i, j) of a packed triangle to entry(i, j, its present value).
template <std::invocable<Index, Index, Pack> Entry>
void transform_triangle(Packs a, Index order, Entry entry) {
  for (Index j = 0; j < order; ++j) {
    const Packs column = a.from(column_start(order, j));
    for (Index i = j; i < order; ++i) column.set(i, entry(i, j, column[i]));
  }
}

}  // namespace lanes

SPATIALFIT_INLINE Conditionals::Conditionals(const CovarianceRows& like, Index neighbours)
    : order_{neighbours + 1},
      batch_{like.select({}), lanes::triangle_size(order_) * lanes::width},
      vectors_{order_, Count},
      coordinates_{order_, like.dimension()},
      groups_{order_, like.random_terms()},
      slopes_{order_, like.random_terms()} {
  batch_.size = lanes::triangle_size(order_) * lanes::width;
  for (Index j = 0; j < order_; ++j) {
    const Index first = (lanes::column_start(order_, j) + j) * lanes::width;
    for (Index lane = 0; lane < lanes::width; ++lane) batch_.diagonal.push_back(first + lane);
  }
}

SPATIALFIT_INLINE void Conditionals::check_fits(std::string_view where, Index neighbours) {
  const int triangles = 8 * static_cast<int>(lanes::width) * available_threads();
  check_dense_fits(where, neighbours, neighbours, triangles / 2, "use fewer neighbours; 30 to 100 are usual");
}

SPATIALFIT_INLINE void Conditionals::set(Index lane, const CovarianceRows& rows, std::span<const int> neighbours,
                                         const CovarianceRows& targets, Index target) {
  const Index m = order_ - 1;
  const auto gather = [&](lanes::Storage& storage, const auto& from, const auto& from_targets) {
    for (Index k = 0; k < from.cols(); ++k) {
      const lanes::Packs to = storage[k];
      const auto* source = from.col(k).data();
      for (Index i = 0; i < m; ++i) to.at(i, lane) = source[std::max(neighbours[i], 0)];
      to.at(m, lane) = from_targets(target, k);
    }
  };
  gather(coordinates_, rows.coordinates, targets.coordinates);
  gather(groups_, rows.groups, targets.groups);
  gather(slopes_, rows.slopes, targets.slopes);
  const lanes::Packs present = vectors_[Present];
  for (Index i = 0; i < m; ++i) present.at(i, lane) = neighbours[i] >= 0 ? 1.0 : 0.0;
  present.at(m, lane) = 1.0;
}

SPATIALFIT_INLINE void Conditionals::list_pairs() {
  for (Index k = 0; k < batch_.differences.cols(); ++k) {
    lanes::set_differences(lanes::Packs{batch_.differences.col(k).data()}, order_, coordinates_[k]);
  }
  for (Index k = 0; k < batch_.shared.cols(); ++k) {
    lanes::set_group_products(lanes::Packs{batch_.shared.col(k).data()}, order_, slopes_[k], groups_[k]);
  }
}

/// Makes the rows and columns of absent neighbours those of the identity, and of 0 in the derivatives.
SPATIALFIT_INLINE void Conditionals::detach_absent(Index derivatives) {
  const lanes::Packs present = vectors_[Present];
  if (present.head(order_).sum() == static_cast<double>(order_ * lanes::width)) return;
  const auto detached = [present](Index i, Index j, lanes::Pack value) { return present[i] * present[j] * value; };
  for (Index k = 0; k < derivatives; ++k) lanes::transform_triangle(derivative(k), order_, detached);
  lanes::transform_triangle(factor(), order_, [&](Index i, Index j, lanes::Pack value) {
    return detached(i, j, value) + (i == j ? 1.0 : 0.0) * (1.0 - present[i]);
  });
}

SPATIALFIT_INLINE void Conditionals::solve(const CovarianceAssembly& assembly) {
  list_pairs();
  assembly.evaluate(batch_);
  detach_absent(std::ssize(assembly.wanted()));
  lanes::factorise(factor(), order_, least_pivot_share, inverse_pivots(), vectors_[Work]);
  const lanes::Packs a = weights();
  for (Index i = 0; i < order_; ++i) a.set(i, lanes::Pack{} + (i + 1 == order_ ? 1.0 : 0.0));
  lanes::solve_backward(factor(), order_, a);
}

SPATIALFIT_INLINE double Conditionals::variance(Index lane) {
  return std::max(factor().at(lanes::triangle_size(order_) - 1, lane), 0.0);
}

SPATIALFIT_INLINE bool Conditionals::singular(Index lane) {
  const lanes::Packs inverses = inverse_pivots();
  for (Index i = 0; i < order_; ++i) {
    if (inverses.at(i, lane) == 0.0) return true;
  }
  return false;
}

}  // namespace spatialfit::detail
