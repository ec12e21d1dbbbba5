#pragma once

#include <algorithm>
#include <cassert>
#include <initializer_list>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/multifrontal.hpp>

namespace spatialfit::detail {
namespace sparse {

/// Up to this many operations for each unknown, a matrix in every lane costs about as much as one plain factorisation.
inline constexpr double most_lockstep_flops = 400.0;

/// log_determinants() of symmetric matrices, with one in each lane of the kernels.
inline Eigen::VectorXd log_determinants_in_lockstep(const FrontTree& tree, MatrixView terms, MatrixView coefficients,
                                                    MatrixView diagonals) {
  const Kernels& set = kernels();
  const Index front_size = padded(tree.largest + max_lanes) * tree.largest;
  Eigen::VectorXd results(coefficients.cols());
  parallel_chunks(results.size(), set.lanes, [&](Index begin, Index end) {
    const LargeBuffer space{set.lanes * (front_size + terms.cols() + tree.stack_size)};
    double* const stack = std::fill_n(space.data(), set.lanes * front_size, 0.0);
    const Panel own_diagonals = diagonals.size() > 0 ? panel_of(diagonals).from(0, begin) : Panel{};
    set.lockstep(tree.arrays(),
                 {end - begin, terms.cols(), panel_of(terms), panel_of(coefficients).from(0, begin), own_diagonals,
                  space.data(), stack},
                 &results[begin]);
  });
  return results;
}

inline Sweep forward(const FrontFactors& factors, int side) {
  const bool exchanged = factors.tree->sides == 2 && side == 0;
  return {factors.panels.data() + side * factors.tree->side_size, exchanged ? factors.exchanges.data() : nullptr,
          false};
}

inline Sweep backward(const FrontFactors& factors, int side) {
  const Sweep plain = forward(factors, side);
  return {plain.panels, plain.exchanges, true};
}

/// Applies the sweeps in turn to each column of `b`. A lone column has a kernel of its own, and more share the lanes.
inline Eigen::MatrixXd swept(const FrontTree& tree, MatrixView b, std::initializer_list<Sweep> sweeps) {
  assert(b.rows() == tree.graph.size());
  const Kernels& set = kernels();
  Eigen::MatrixXd result(b.rows(), b.cols());
  parallel_chunks(b.cols(), set.lanes, [&](Index begin, Index end) {
    const Index count = end - begin;
    const Index width = count == 1 ? 1 : set.lanes;
    const LargeBuffer space{width * (b.rows() + tree.largest)};
    const Panel x = Panel{space.data(), width}.transposed();
    for (Index i = 0; i < b.rows(); ++i) {
      for (Index j = 0; j < width; ++j) x(i, j) = j < count ? b(tree.order[i], begin + j) : 0.0;
    }
    for (const Sweep& sweep : sweeps) set.sweep(tree.arrays(), sweep, x.data, width);
    for (Index i = 0; i < b.rows(); ++i) {
      for (Index j = 0; j < count; ++j) result(tree.order[i], begin + j) = x(i, j);
    }
  });
  return result;
}

}  // namespace sparse

SPATIALFIT_INLINE std::optional<double> log_determinant(const SparsePattern& pattern, VectorView values) {
  const std::optional<FrontFactors> factors = factorise_fronts(pattern.tree(), values, Keep::Determinant);
  return factors ? std::optional{factors->log_determinant} : std::nullopt;
}

SPATIALFIT_INLINE Eigen::VectorXd log_determinants(const SparsePattern& pattern, MatrixView terms,
                                                   MatrixView coefficients, MatrixView diagonals) {
  if (pattern.symmetry() == Symmetry::Symmetric &&
      pattern.flops() < sparse::most_lockstep_flops * static_cast<double>(pattern.size())) {
    return sparse::log_determinants_in_lockstep(*pattern.tree(), terms, coefficients, diagonals);
  }
  Eigen::VectorXd results(coefficients.cols());
  const auto compute = [&](Index j) {
    const LargeBuffer buffer{pattern.slot_count()};
    const VectorSpan values{buffer.data(), pattern.slot_count()};
    values.fill(0.0);
    add_product(values, 1.0, terms, coefficients.col(j));
    if (diagonals.size() > 0) {
      values.head(pattern.size()) += diagonals.col(j);
    } else {
      values.head(pattern.size()) += 1.0;
    }
    results[j] = log_determinant(pattern, values).value_or(nan);
  };
  const Index side_by_side = results.size() - results.size() % available_threads();
  parallel_for(side_by_side, compute);
  for (Index j = side_by_side; j < results.size(); ++j) compute(j);  // Each of the rest takes all the threads.
  return results;
}

SPATIALFIT_INLINE SparseFactor::SparseFactor(SparsePattern pattern, std::shared_ptr<const FrontFactors> factors)
    : pattern_{std::move(pattern)}, factors_{std::move(factors)} {}

SPATIALFIT_INLINE std::optional<SparseFactor> SparseFactor::compute(const SparsePattern& pattern, VectorView values) {
  std::optional<FrontFactors> factors = factorise_fronts(pattern.tree(), values, Keep::Factor);
  if (!factors) return std::nullopt;
  return SparseFactor{pattern, std::make_shared<const FrontFactors>(std::move(*factors))};
}

SPATIALFIT_INLINE double SparseFactor::log_determinant() const { return factors_->log_determinant; }

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::solve(MatrixView b) const {
  const int upper = factors_->tree->sides - 1;
  return sparse::swept(*factors_->tree, b, {sparse::forward(*factors_, 0), sparse::backward(*factors_, upper)});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::solve_transposed(MatrixView b) const {
  const int upper = factors_->tree->sides - 1;
  return sparse::swept(*factors_->tree, b, {sparse::forward(*factors_, upper), sparse::backward(*factors_, 0)});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::half_solve(MatrixView b) const {
  assert(pattern_.symmetry() == Symmetry::Symmetric);
  return sparse::swept(*factors_->tree, b, {sparse::forward(*factors_, 0)});
}

SPATIALFIT_INLINE Eigen::MatrixXd SparseFactor::half_solve_transposed(MatrixView b) const {
  assert(pattern_.symmetry() == Symmetry::Symmetric);
  return sparse::swept(*factors_->tree, b, {sparse::backward(*factors_, 0)});
}

SPATIALFIT_INLINE Eigen::VectorXd SparseFactor::selected_inverse() const { return invert_fronts(*factors_); }

}  // namespace spatialfit::detail
