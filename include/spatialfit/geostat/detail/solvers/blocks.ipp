#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/solvers/blocks.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/inverse_root.hpp>

namespace spatialfit::detail {
namespace block_solver {

/// Blocks go to a thread in runs of about this many rows, which repays the making of its workspace.
inline constexpr Index rows_per_task = 400;
/// With fewer blocks than this, a sample says too little about the whole region.
inline constexpr Index least_pilot_blocks = 4;

/// The work of one task, in storage for the largest block.
class Accumulator {
 public:
  Accumulator(const BlockPlan& plan, const CovarianceAssembly& assembly, Index columns)
      : plan_{plan},
        assembly_{assembly},
        batch_{plan.rows, plan.largest * plan.largest},
        u_{plan.largest, columns},
        product_{plan.largest, columns},
        ratios_{plan.largest * plan.largest, std::ssize(assembly.wanted())} {}

  /// Returns false if the block is singular.
  bool add(Index block, MatrixView z, GaussianTerms& terms) {
    const Index first = plan_.starts[block];
    const Index size = plan_.size(block);
    batch_.clear();
    batch_.add_block(plan_.rows, first, size, size);
    assembly_.evaluate(batch_);
    const MatrixSpan matrix = batch_.as_matrix(0, size);
    if (factorise_covariance(assembly_.model(), plan_.rows, first, matrix) != absent) return false;

    const MatrixSpan u = u_.top_rows(size);
    for (Index i = 0; i < size; ++i) u.row(i).assign(z.row(plan_.rows.numbers[first + i]));
    solve_left(matrix, Triangle::Lower, Op::Plain, u);
    terms.rows += size;
    terms.log_det += cholesky_log_det(matrix);
    add_product(terms.cross, 1.0, u.transposed(), u);
    if (assembly_.wanted().empty()) return true;

    solve_left(matrix, Triangle::Lower, Op::Transposed, u);
    cholesky_invert(matrix);
    for (Index k = 0; k < ratios_.cols(); ++k) add_derivative(k, matrix, u, terms);
    return true;
  }

 private:
  /// `inverse` is B^-1 and `u` is B^-1 Z, for one block.
  void add_derivative(Index k, MatrixView inverse, MatrixView u, GaussianTerms& terms) {
    const Index size = u.rows();
    const MatrixSpan derivative = batch_.as_matrix(1 + k, size);
    const MatrixSpan product = product_.top_rows(size);
    product.fill(0.0);
    add_product(product, 1.0, derivative, u);
    add_product(terms.cross_derivatives[k], -1.0, u.transposed(), product);

    const MatrixSpan ratio{ratios_.col(k).data(), size, size, 1, size};
    if (assembly_.model().term_of(assembly_.wanted()[k]).is_identity()) {
      ratio.assign(inverse);
    } else {
      ratio.fill(0.0);
      add_product(ratio, 1.0, inverse, derivative);
    }
    terms.log_det_derivatives[k] += ratio.diagonal().sum();

    // The trace of a product is the dot product of one factor with the transpose of the other.
    derivative.assign(ratio.transposed());
    for (Index j = 0; j <= k; ++j)
      terms.information(j, k) += (j < k ? 1.0 : 0.5) * ratios_.col(j).head(batch_.size).dot(batch_.derivatives(k));
  }

  const BlockPlan& plan_;
  const CovarianceAssembly& assembly_;
  PairBatch batch_;
  AlignedMatrix u_;
  AlignedMatrix product_;  // B_k U
  AlignedMatrix ratios_;   // Column k holds B^-1 B_k.
};

}  // namespace block_solver

SPATIALFIT_INLINE BlockSolver::BlockSolver(std::shared_ptr<const BlockPlan> plan, const CovarianceModel& model)
    : plan_{std::move(plan)} {
  const Index matrices = 2 + plan_->rows.dimension() + plan_->rows.random_terms() + 2 * std::ssize(model.free());
  const Index at_once = std::min<Index>(available_threads(), plan_->count());
  check_dense_fits("Geostat: the largest block", plan_->largest, plan_->largest, static_cast<int>(matrices * at_once),
                   "use smaller blocks, or .approximation = Vecchia{}");
}

SPATIALFIT_INLINE std::optional<GaussianTerms> BlockSolver::evaluate(const CovarianceModel& model, MatrixView z,
                                                                     ParameterList wanted) const {
  const CovarianceAssembly assembly{model, wanted};
  const auto add = [&](Index begin, Index end, GaussianTerms& terms) {
    block_solver::Accumulator accumulator{*plan_, assembly, z.cols()};
    while (begin < end && accumulator.add(begin, z, terms)) ++begin;
    return begin == end;
  };
  const Index grain = std::max<Index>(1, block_solver::rows_per_task / plan_->largest);
  return sum_pieces(plan_->count(), grain, z, std::ssize(wanted), add);
}

SPATIALFIT_INLINE FactorResult BlockSolver::factorise(const CovarianceModel& model) const {
  const auto factor = std::make_shared<const BlockFactor>(plan_, model);
  const Index row = factor->singular_row();
  return {row == absent ? factor : nullptr, row};
}

SPATIALFIT_INLINE SharedSolver BlockSolver::pilot(const CovarianceModel& model, Index coefficients,
                                                  const ProgressCallback& /*progress*/) const {
  const Index n = plan_->rows.size();
  const Index count = plan_->count() * pilot_size(n, coefficients) / n;
  if (count < block_solver::least_pilot_blocks) return nullptr;
  std::vector<std::vector<Index>> sample(count);
  for (Index k = 0; k < count; ++k) {
    const Index block = (2 * k + 1) * plan_->count() / (2 * count);
    sample[k] = consecutive(plan_->size(block), plan_->starts[block]);
  }
  return std::make_shared<const BlockSolver>(std::make_shared<const BlockPlan>(plan_->rows, sample), model);
}

SPATIALFIT_INLINE Eigen::MatrixXd BlockFactor::covariance(Index block) const {
  Eigen::MatrixXd matrix(plan_->size(block), plan_->size(block));
  assembly_.fill_lower(plan_->rows, plan_->starts[block], matrix);
  return matrix;
}

SPATIALFIT_INLINE Index BlockFactor::singular_row() const {
  std::vector<Index> rows(plan_->count());
  parallel_for(plan_->count(), [&](Index block) {
    rows[block] = factorise_covariance(assembly_.model(), plan_->rows, plan_->starts[block], covariance(block));
  });
  for (Index block = 0; block < plan_->count(); ++block) {
    if (rows[block] != absent) return plan_->members(block)[rows[block]];
  }
  return absent;
}

SPATIALFIT_INLINE Eigen::MatrixXd BlockFactor::by_blocks(Eigen::MatrixXd m, bool factorised,
                                                         void (*change)(Eigen::MatrixXd& block,
                                                                        Eigen::MatrixXd& rows)) const {
  parallel_for(plan_->count(), [&](Index block) {
    Eigen::MatrixXd matrix = covariance(block);
    if (factorised && cholesky_in_place(matrix) < matrix.rows())
      throw NumericalError("Geostat: a block of the covariance matrix is singular; give a larger nugget");
    Eigen::MatrixXd rows = view(m).gather_rows(plan_->members(block));
    change(matrix, rows);
    view(m).scatter_rows(plan_->members(block), rows);
  });
  return m;
}

SPATIALFIT_INLINE Eigen::MatrixXd BlockFactor::solve(Eigen::MatrixXd m) const {
  return by_blocks(std::move(m), true,
                   [](Eigen::MatrixXd& lower, Eigen::MatrixXd& rows) { cholesky_solve(lower, rows); });
}

SPATIALFIT_INLINE Eigen::MatrixXd BlockFactor::half_solve(Eigen::MatrixXd m) const {
  return by_blocks(std::move(m), true, [](Eigen::MatrixXd& lower, Eigen::MatrixXd& rows) {
    solve_left(lower, Triangle::Lower, Op::Plain, rows);
  });
}

SPATIALFIT_INLINE Eigen::MatrixXd BlockFactor::decorrelate(Eigen::MatrixXd m) const {
  return by_blocks(std::move(m), false,
                   [](Eigen::MatrixXd& block, Eigen::MatrixXd& rows) { rows = apply_inverse_root(block, rows); });
}

SPATIALFIT_INLINE Eigen::VectorXd BlockFactor::inverse_diagonal() const {
  const auto invert = [](Eigen::MatrixXd& lower, Eigen::MatrixXd& rows) {
    cholesky_invert(lower);
    view(rows).col(0).assign(view(lower).diagonal());
  };
  return view(by_blocks(Eigen::MatrixXd::Zero(plan_->rows.size(), 1), true, invert)).col(0).copy();
}

}  // namespace spatialfit::detail
