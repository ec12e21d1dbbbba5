#pragma once

#include <algorithm>
#include <span>
#include <string_view>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Conditionals::Conditionals(const CovarianceRows& rows, const CovarianceAssembly& assembly,
                                             Index neighbours)
    : rows_{rows},
      assembly_{assembly},
      order_{neighbours + 1},
      batch_{rows.select({}), lanes::triangle_size(order_) * batch_size},  // The empty selection has no partition.
      vectors_{order_, Count},
      coordinates_{order_, rows.dimension()},
      groups_{order_, rows.random_terms()},
      slopes_{order_, rows.random_terms()} {
  for (const auto& term : assembly.model().terms())
    noise_varies_ = noise_varies_ || (term->kind() == TermKind::Noise && !term->is_identity());
  batch_.size = batch_.capacity();
  for (Index j = 0; j < order_; ++j) {
    for (Index lane = 0; lane < batch_size; ++lane)
      batch_.mark_diagonal((lanes::column_start(order_, j) + j) * batch_size + lane, rows, 0);
  }
}

SPATIALFIT_INLINE void Conditionals::require_memory(std::string_view where, Index neighbours) {
  constexpr int triangles = 8;  // A lane holds about this many, for the lags, K and its derivatives.
  check_dense_fits(where, neighbours, neighbours, triangles / 2 * static_cast<int>(batch_size) * available_threads(),
                   "use fewer neighbours; 30 to 100 are usual");
}

SPATIALFIT_INLINE void Conditionals::set(Index lane, std::span<const int> neighbours, const CovarianceRows& targets,
                                         Index target) {
  const Index m = order_ - 1;
  const auto gather = [&](lanes::Storage& storage, const auto& from, const auto& from_targets) {
    for (Index k = 0; k < from.cols(); ++k) {
      const lanes::Packs to = storage[k];
      const auto* source = &from(0, k);
      for (Index i = 0; i < m; ++i) to.at(i, lane) = source[std::max(neighbours[i], 0)];
      to.at(m, lane) = from_targets(target, k);
    }
  };
  gather(coordinates_, rows_.coordinates, targets.coordinates);
  gather(groups_, rows_.groups, targets.groups);
  gather(slopes_, rows_.slopes, targets.slopes);
  const lanes::Packs present = vectors_[Present];
  for (Index i = 0; i < m; ++i) present.at(i, lane) = neighbours[i] >= 0 ? 1.0 : 0.0;
  present.at(m, lane) = 1.0;
  for (Index i = 0; noise_varies_ && i <= m; ++i) {
    batch_.diagonal_rows[i * batch_size + lane] =
        i < m ? rows_.number(std::max(neighbours[i], 0)) : targets.number(target);
  }
}

/// Gives a missing member the row and column of the identity in K, and zeros in the derivatives.
SPATIALFIT_INLINE void Conditionals::detach(Index member, Index lane) {
  for (Index i = 0; i < order_; ++i) {
    const Index entry = (lanes::column_start(order_, std::min(i, member)) + std::max(i, member)) * batch_size + lane;
    for (Index k = 0; k < batch_.results.cols(); ++k) batch_.results(entry, k) = k == 0 && i == member ? 1.0 : 0.0;
  }
}

SPATIALFIT_INLINE void Conditionals::solve() {
  const auto triangles = [](const MatrixSpan& array, Index k) { return lanes::Packs{array.col(k).data()}; };
  for (Index k = 0; k < rows_.dimension(); ++k)
    lanes::set_differences(triangles(batch_.differences, k), order_, coordinates_[k]);
  for (Index k = 0; k < rows_.random_terms(); ++k)
    lanes::set_group_products(triangles(batch_.shared, k), order_, slopes_[k], groups_[k]);
  assembly_.evaluate(batch_);

  const VectorView present = vectors_[Present].head(order_);
  const bool complete = present.sum() == static_cast<double>(present.size());
  for (Index i = 0; !complete && i < present.size(); ++i) {
    if (present[i] == 0.0) detach(i / batch_size, i % batch_size);
  }

  lanes::factorise(factor(), order_, least_pivot_share, inverse_pivots(), vectors_[Work]);
  weights().head(order_).fill(0.0);
  weights().set(order_ - 1, 1.0);
  lanes::solve_backward(factor(), order_, weights());
}

SPATIALFIT_INLINE bool Conditionals::singular(Index lane) {
  const lanes::Packs inverses = inverse_pivots();
  for (Index i = 0; i < order_; ++i) {
    if (inverses.at(i, lane) == 0.0) return true;
  }
  return false;
}

}  // namespace spatialfit::detail
