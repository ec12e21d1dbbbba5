#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {
namespace assembly {

/// The columns of a matrix go to a thread this many at a time, which repays the making of a batch.
inline constexpr Index columns_per_task = 64;
/// Short columns are evaluated together, up to this many pairs, so that the kernels get long arrays.
inline constexpr Index least_batch = 512;

}  // namespace assembly

SPATIALFIT_INLINE CovarianceAssembly::CovarianceAssembly(CovarianceModel model, ParameterList wanted)
    : model_{std::move(model)}, wanted_(wanted.begin(), wanted.end()) {
  for (const auto& term : model_.terms()) {
    const bool vanishes = wanted.empty() && model_.theta()[term->variance()] == 0.0;
    if (!vanishes) terms_.push_back(term->at(model_.theta(), wanted));
  }
}

SPATIALFIT_INLINE void CovarianceAssembly::evaluate(PairBatch& batch) const {
  if (batch.results.cols() <= std::ssize(wanted_)) batch.results = {batch.capacity(), 1 + std::ssize(wanted_)};
  if (terms_.empty()) batch.covariances().fill(0.0);
  batch.blank = true;
  for (const PairFunction& add_term : terms_) {
    add_term(batch);
    batch.blank = false;
  }
  for (Index k = 0; batch.connected.cols() > 0 && k <= std::ssize(wanted_); ++k) {
    batch.results.col(k).head(batch.size) *= batch.connected.col(0).head(batch.size);
  }
}

SPATIALFIT_INLINE void CovarianceAssembly::fill(const CovarianceRows& a, const CovarianceRows& b, Index first,
                                                MatrixSpan out) const {
  parallel_chunks(out.cols(), assembly::columns_per_task, [&](Index begin, Index end) {
    PairBatch batch{a, out.rows()};
    for (Index j = begin; j < end; ++j) {
      batch.clear();
      batch.add_run(a, 0, out.rows(), b, first + j);
      evaluate(batch);
      out.col(j).assign(batch.covariances());
    }
  });
}

SPATIALFIT_INLINE void CovarianceAssembly::fill_lower(const CovarianceRows& rows, Index first, MatrixSpan out) const {
  const Index n = out.rows();
  parallel_chunks(n, assembly::columns_per_task, [&](Index begin, Index end) {
    PairBatch batch{rows, std::max(n - begin, assembly::least_batch)};
    for (Index j = begin; j < end;) {
      batch.clear();
      for (Index next = j; next < end && batch.size + n - next <= batch.capacity(); ++next)
        batch.add_block(rows, first + next, n - next, 1);
      evaluate(batch);
      for (const Index start : batch.diagonal) {
        out.col(j).tail(n - j).assign(batch.covariances().segment(start, n - j));
        ++j;
      }
    }
  });
}

}  // namespace spatialfit::detail
