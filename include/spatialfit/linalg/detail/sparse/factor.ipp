#pragma once

#include <cassert>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/multifrontal.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::optional<double> log_determinant(const SparsePattern& pattern, VectorRef values) {
  const std::optional<FrontFactors> factors = factorise_fronts(pattern.tree(), values, Keep::Determinant);
  return factors ? std::optional{factors->log_determinant} : std::nullopt;
}

SPATIALFIT_INLINE Eigen::VectorXd log_determinants(const SparsePattern& pattern, MatrixRef terms,
                                                   MatrixRef coefficients, MatrixRef diagonals) {
  Eigen::VectorXd results(coefficients.cols());
  constexpr double lockstep_flops =
      400.0;  // for each unknown: up to here, all lanes cost about one plain factorisation
  if (pattern.symmetry() == Symmetry::Symmetric &&
      pattern.flops() < lockstep_flops * static_cast<double>(pattern.size())) {
    parallel_chunks(results.size(), simd::lanes, [&](Index begin, Index end) {
      const Index count = end - begin;
      const auto own_diagonals = diagonals.size() > 0 ? diagonals.middleCols(begin, count) : diagonals.leftCols(0);
      results.segment(begin, count) =
          lockstep_log_determinants(*pattern.tree(), terms, coefficients.middleCols(begin, count), own_diagonals);
    });
    return results;
  }
  const auto compute = [&](Index j) {
    const LargeBuffer buffer{pattern.slots()};
    Eigen::Map<Eigen::VectorXd> values{buffer.data(), pattern.slots()};
    values = coefficients(0, j) * terms.col(0);
    for (Index t = 1; t < terms.cols(); ++t) values += coefficients(t, j) * terms.col(t);
    if (diagonals.size() > 0) {
      values.head(pattern.size()) += diagonals.col(j);
    } else {
      values.head(pattern.size()).array() += 1.0;
    }
    results[j] = log_determinant(pattern, values).value_or(nan);
  };
  const Index side_by_side = results.size() - results.size() % available_threads();
  parallel_for(side_by_side, compute);
  for (Index j = side_by_side; j < results.size(); ++j) compute(j);  // each on all threads
  return results;
}

SPATIALFIT_INLINE SparseFactor::SparseFactor(SparsePattern pattern, std::shared_ptr<const FrontFactors> factors)
    : pattern_{std::move(pattern)}, factors_{std::move(factors)} {}

SPATIALFIT_INLINE std::optional<SparseFactor> SparseFactor::compute(const SparsePattern& pattern, VectorRef values) {
  std::optional<FrontFactors> factors = factorise_fronts(pattern.tree(), values, Keep::Factor);
  if (!factors) return std::nullopt;
  return SparseFactor{pattern, std::make_shared<const FrontFactors>(std::move(*factors))};
}

SPATIALFIT_INLINE double SparseFactor::log_determinant() const { return factors_->log_determinant; }

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::solve(MatrixRef b) const {
  const int upper = factors_->tree->sides - 1;
  return sweep_fronts(*factors_, b, {{.inverse = true}, {.side = upper, .transposed = true, .inverse = true}});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::solve_transposed(MatrixRef b) const {
  const int upper = factors_->tree->sides - 1;
  return sweep_fronts(*factors_, b, {{.side = upper, .inverse = true}, {.transposed = true, .inverse = true}});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::half_product(MatrixRef b) const {
  assert(pattern_.symmetry() == Symmetry::Symmetric);
  return sweep_fronts(*factors_, b, {Sweep{}});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::half_product_transposed(MatrixRef b) const {
  assert(pattern_.symmetry() == Symmetry::Symmetric);
  return sweep_fronts(*factors_, b, {Sweep{.transposed = true}});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::half_solve(MatrixRef b) const {
  assert(pattern_.symmetry() == Symmetry::Symmetric);
  return sweep_fronts(*factors_, b, {Sweep{.inverse = true}});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::half_solve_transposed(MatrixRef b) const {
  assert(pattern_.symmetry() == Symmetry::Symmetric);
  return sweep_fronts(*factors_, b, {Sweep{.transposed = true, .inverse = true}});
}

SPATIALFIT_INLINE Eigen::VectorXd SparseFactor::selected_inverse() const { return invert_fronts(*factors_); }

}  // namespace spatialfit::detail
