#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/detail/block_solver.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/partial_terms.hpp>
#include <spatialfit/geostat/detail/sandwich.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/inverse_root.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {
namespace local_blocks {

/// Blocks go to a thread in runs of about this many rows.
inline Index grain(const BlockPlan& plan) { return std::max<Index>(1, 400 / plan.largest); }

/// The work of one task, in storage for the largest block.
class Accumulator {
 public:
  Accumulator(const BlockPlan& plan, const CovarianceAssembly& assembly, Index columns)
      : plan_{plan},
        assembly_{assembly},
        batch_{plan.rows, plan.largest * plan.largest},
        u_(plan.largest, columns),
        moved_(plan.largest, columns),
        ratios_(plan.largest * plan.largest, std::ssize(assembly.wanted())) {}

  bool add(Index block, MatrixRef z, GaussianTerms& terms) {
    const Index first = plan_.starts[block];
    size_ = plan_.size(block);
    batch_.clear();
    for (Index j = 0; j < size_; ++j) {
      batch_.diagonal.push_back(batch_.size + j);
      batch_.add_run(plan_.rows, first, size_, plan_.rows, first + j);
    }
    assembly_.evaluate(batch_);
    auto matrix = square_at(batch_.results.data());
    if (factorise_covariance(assembly_, plan_.rows, first, matrix)) return false;
    auto u = u_.topRows(size_);
    for (Index i = 0; i < size_; ++i) u.row(i) = z.row(plan_.order[first + i]);
    solve_left(matrix, Triangle::Lower, Op::Plain, u);
    terms.rows += size_;
    terms.log_det += cholesky_log_det(matrix);
    add_product(terms.cross, 1.0, MatrixView{u}.transposed(), u);
    if (assembly_.wanted().empty()) return true;
    solve_left(matrix, Triangle::Lower, Op::Transposed, u);
    cholesky_invert(matrix);
    for (Index k = 0; k < ratios_.cols(); ++k) add_derivative(k, terms);
    return true;
  }

 private:
  [[nodiscard]] Eigen::Map<Eigen::MatrixXd> square_at(double* data) const { return {data, size_, size_}; }

  /// With B^-1 in the batch's first result and B^-1 Z in u_.
  void add_derivative(Index k, GaussianTerms& terms) {
    const auto inverse = square_at(batch_.results.data());
    const auto slope = square_at(batch_.results.col(1 + k).data());
    auto moved = moved_.topRows(size_);
    moved.setZero();
    add_product(moved, 1.0, slope, u_.topRows(size_));
    add_product(terms.cross_slopes[k], -1.0, MatrixView{u_.topRows(size_)}.transposed(), moved);

    auto ratio = square_at(ratios_.col(k).data());
    if (assembly_.wanted()[k] == Parameter::Nugget) {
      ratio = inverse;
    } else {
      ratio.setZero();
      add_product(ratio, 1.0, inverse, slope);
    }
    terms.log_det_slopes[k] += ratio.trace();
    auto transposed = square_at(batch_.results.col(1 + k).data());  // over the slope, which is no longer needed
    transposed = ratio.transpose();
    for (Index j = 0; j <= k; ++j) {
      terms.information(j, k) +=
          (j < k ? 1.0 : 0.5) * ratios_.col(j).head(batch_.size).dot(batch_.derivatives(k).matrix());
    }
  }

  const BlockPlan& plan_;
  const CovarianceAssembly& assembly_;
  PairBatch batch_;
  Index size_ = 0;
  Eigen::MatrixXd u_;
  Eigen::MatrixXd moved_;   // B_k u
  Eigen::MatrixXd ratios_;  // a column for each B^-1 B_k
};

/// It is an ExactFactor only where the blocks are independent in the model.
class Factor final : public ExactFactor {
 public:
  Factor(std::shared_ptr<const GeostatProblem> problem, std::shared_ptr<const BlockPlan> plan,
         const CovarianceParameters& parameters)
      : problem_{std::move(problem)}, plan_{std::move(plan)}, assembly_{problem_->options.covariance, parameters} {}

  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd m) const override {
    return by_blocks(std::move(m), [this](Index block, Eigen::MatrixXd& part) { cholesky_solve(lower(block), part); });
  }

  [[nodiscard]] Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override {
    return by_blocks(std::move(m), [this](Index block, Eigen::MatrixXd& part) {
      solve_left(lower(block), Triangle::Lower, Op::Plain, part);
    });
  }

  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override {
    return by_blocks(std::move(m), [this](Index block, Eigen::MatrixXd& part) {
      part = apply_inverse_root(covariance(block), part);
    });
  }

  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const override {
    return by_blocks(Eigen::VectorXd::Zero(plan_->rows.size()), [this](Index block, Eigen::MatrixXd& part) {
      Eigen::MatrixXd inverse = lower(block);
      cholesky_invert(inverse);
      part = inverse.diagonal();
    });
  }

  /// Throws if the block is singular.
  [[nodiscard]] Eigen::MatrixXd lower(Index block) const {
    Eigen::MatrixXd matrix = covariance(block);
    if (const auto row = factorise_covariance(assembly_, plan_->rows, plan_->starts[block], matrix)) {
      refuse_singular(*problem_, assembly_.parameters(), plan_->members(block)[*row]);
    }
    return matrix;
  }

 private:
  [[nodiscard]] Eigen::MatrixXd covariance(Index block) const {
    Eigen::MatrixXd matrix(plan_->size(block), plan_->size(block));
    assembly_.fill_lower(plan_->rows, plan_->starts[block], matrix);
    return matrix;
  }

  template <std::invocable<Index, Eigen::MatrixXd&> Change>
  Eigen::MatrixXd by_blocks(Eigen::MatrixXd m, Change change) const {
    parallel_for(plan_->count(), [&](Index block) {
      const std::span<const Index> rows = plan_->members(block);
      Eigen::MatrixXd part = select_rows(m, rows);
      change(block, part);
      for (Index i = 0; i < part.rows(); ++i) m.row(rows[i]) = part.row(i);
    });
    return m;
  }

  std::shared_ptr<const GeostatProblem> problem_;
  std::shared_ptr<const BlockPlan> plan_;
  CovarianceAssembly assembly_;
};

}  // namespace local_blocks

SPATIALFIT_INLINE BlockSolver::BlockSolver(std::shared_ptr<const GeostatProblem> problem, BlockPlan plan,
                                           std::optional<LocalBlocks> options)
    : problem_{std::move(problem)},
      plan_{std::make_shared<const BlockPlan>(std::move(plan))},
      options_{std::move(options)} {
  const Index n = plan_->rows.size();
  const Index count = plan_->count() * pilot_size(n, problem_->design.cols()) / n;
  if (count < 4) return;
  std::vector<std::vector<Index>> sample;
  for (Index k = 0; k < count; ++k) {
    const std::span<const Index> rows = plan_->members((2 * k + 1) * plan_->count() / (2 * count));
    sample.emplace_back(rows.begin(), rows.end());
  }
  pilot_ = std::make_shared<const BlockSolver>(problem_, BlockPlan{problem_->rows, sample}, std::nullopt);
}

SPATIALFIT_INLINE std::optional<GaussianTerms> BlockSolver::evaluate(const CovarianceParameters& parameters,
                                                                     MatrixRef z, ParameterList wanted) const {
  const CovarianceAssembly assembly{problem_->options.covariance, parameters, wanted};
  const auto add = [&](Index begin, Index end, GaussianTerms& terms) {
    local_blocks::Accumulator accumulator{*plan_, assembly, z.cols()};
    while (begin < end && accumulator.add(begin, z, terms)) ++begin;
    return begin == end;
  };
  return sum_pieces(plan_->count(), local_blocks::grain(*plan_), z, std::ssize(wanted), add);
}

SPATIALFIT_INLINE std::shared_ptr<const CovarianceFactor> BlockSolver::factorise(
    const CovarianceParameters& parameters) const {
  auto factor = std::make_shared<const local_blocks::Factor>(problem_, plan_, parameters);
  parallel_for(plan_->count(), [&factor](Index block) { static_cast<void>(factor->lower(block)); });
  return factor;
}

SPATIALFIT_INLINE Approximation BlockSolver::approximation() const {
  if (!options_) return Exact{};
  LocalBlocks used = *options_;
  used.count = plan_->count();
  return used;
}

SPATIALFIT_INLINE std::string BlockSolver::description(const CovarianceParameters& /*parameters*/) const {
  if (!options_) return "exact, on blocks that the model makes independent";
  constexpr std::array adjustments{"no", "the theoretical", "the pooled", "the empirical"};
  const bool given = !options_->column.empty() || !options_->index.empty();
  const bool stand_in =
      options_->adjustment == VarianceAdjustment::Theoretical && plan_->rows.size() > exact_sandwich_limit;
  const std::string_view origin = options_->method == BlockMethod::KMeans ? " k-means" : " random";
  return message("an approximation by ", plan_->count(), given ? " given" : origin, " blocks of up to ", plan_->largest,
                 " rows, taken as independent, with ", adjustments[static_cast<int>(options_->adjustment)],
                 " adjustment of the standard errors", stand_in ? " (itself by Vecchia's approximation)" : "");
}

SPATIALFIT_INLINE std::uint64_t BlockSolver::signature() const {
  if (!options_) return 0;
  std::uint64_t sum = 0;  // over the rows, each keyed by the first of its block, so that labels do not matter
  for (Index block = 0; block < plan_->count(); ++block) {
    const std::span<const Index> rows = plan_->members(block);
    for (const Index row : rows)
      sum += RandomStream{static_cast<std::uint64_t>(rows.front()), static_cast<std::uint64_t>(row)}();
  }
  return sum;
}

SPATIALFIT_INLINE std::vector<Index> BlockSolver::blocks() const {
  if (!options_) return {};
  std::vector<Index> labels(plan_->order.size());
  for (Index block = 0; block < plan_->count(); ++block) {
    for (const Index row : plan_->members(block)) labels[row] = block;
  }
  return labels;
}

SPATIALFIT_INLINE std::optional<Eigen::MatrixXd> BlockSolver::adjusted_covariance(
    const CovarianceParameters& parameters, MatrixRef z) const {
  const Index p = z.cols() - 1;
  if (!options_ || options_->adjustment == VarianceAdjustment::None || p == 0) return std::nullopt;
  const local_blocks::Factor factor{problem_, plan_, parameters};
  if (options_->adjustment != VarianceAdjustment::Theoretical) return covariance_from_block_fits(factor.half_solve(z));
  const Eigen::MatrixXd u = factor.solve(z.leftCols(p));
  Eigen::MatrixXd unadjusted = cross(z.leftCols(p), u);
  if (cholesky_in_place(unadjusted) < p)
    throw NumericalError("LocalBlocks: X'B^-1 X is singular; give a larger nugget");
  cholesky_invert(unadjusted);
  return covariance_sandwich(*problem_, parameters, multiply(u, unadjusted), z.rows() <= exact_sandwich_limit);
}

/// The pooled or the empirical covariance, from Z whitened block by block.
SPATIALFIT_INLINE Eigen::MatrixXd BlockSolver::covariance_from_block_fits(const Eigen::MatrixXd& white) const {
  const Index p = white.cols() - 1;
  const LeastSquares whole = least_squares(white.leftCols(p), white.col(p));
  const bool pooled = options_->adjustment == VarianceAdjustment::Pooled;
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(p, p);
  for (Index block = 0; block < plan_->count(); ++block) {
    const std::span<const Index> rows = plan_->members(block);
    if (const auto column = first_dependent_column(qr_triangle(select_rows(problem_->design.matrix(), rows)))) {
      throw InvalidArgument(message("LocalBlocks: the ", pooled ? "pooled" : "empirical",
                                    " adjustment fits each block alone, but ", problem_->design.names()[*column],
                                    " is collinear in the block of ", problem_->describe_row(rows.front()),
                                    "; use larger blocks or the theoretical adjustment"));
    }
    const Eigen::MatrixXd part = select_rows(white, rows);
    const LeastSquares fit = least_squares(part.leftCols(p), part.col(p));
    sum += pooled ? fit.unscaled_covariance() : gram((fit.coefficients - whole.coefficients).transpose());
  }
  const auto count = static_cast<double>(plan_->count());
  return sum / (count * (pooled ? count : count - 1.0));
}

}  // namespace spatialfit::detail
