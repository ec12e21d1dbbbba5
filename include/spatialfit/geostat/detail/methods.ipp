#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <variant>

#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/detail/block_solver.hpp>
#include <spatialfit/geostat/detail/composite_loss.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/methods.hpp>
#include <spatialfit/geostat/detail/sparse_solver.hpp>
#include <spatialfit/geostat/detail/vecchia_solver.hpp>
#include <spatialfit/geostat/detail/wls_loss.hpp>

namespace spatialfit::detail {
namespace methods {

using Problem = std::shared_ptr<const GeostatProblem>;
using Solver = std::shared_ptr<const CovarianceSolver>;

/// With no more rows than these, a dense factorisation is as quick as a pilot, or as a sparse one.
inline constexpr Index least_for_pilot = 400;
inline constexpr Index least_for_sparse = 1000;
/// An exact fit within these sizes costs no more than a few approximate ones.
inline constexpr Index affordable_partition = 300;
inline constexpr double affordable_links = 60.0;

/// Vecchia's approximation, on which an exact fit finds its starts. A function with a kink or waves screens distant
/// rows less well, and gets more neighbours.
inline Solver pilot_of_exact(const Problem& problem) {
  const GeostatOptions& options = problem->options;
  const bool searches = has_likelihood(options.method) && !problem->layout.free.empty();
  if (!searches || !options.covariance.is_spatial() || problem->rows.size() <= least_for_pilot) return nullptr;
  const bool screens = !options.covariance.compact() && !options.covariance.family().oscillates;
  return std::make_shared<const VecchiaSolver>(problem, Vecchia{.neighbours = screens ? 15 : 40});
}

inline bool is_diagonal(const GeostatProblem& problem) {
  return !problem.options.covariance.is_spatial() && problem.rows.random_terms() == 0;
}

/// The partitions, if there are any and none has more than `largest` rows.
inline std::optional<BlockPlan> partition_blocks(const GeostatProblem& problem, Index largest) {
  const Eigen::VectorXi& partition = problem.rows.partition;
  if (partition.size() == 0) return std::nullopt;
  BlockPlan plan{problem.rows, rows_by_label({partition.begin(), partition.end()})};
  if (plan.largest > largest) return std::nullopt;
  return plan;
}

inline BlockPlan short_runs(const CovarianceRows& rows) {
  std::vector<Index> labels(rows.size());
  for (Index i = 0; i < rows.size(); ++i) labels[i] = i / 16;
  return {rows, rows_by_label(labels)};
}

/// On blocks that the model itself makes independent; null if there are none that are small enough.
inline Solver independent_blocks(const Problem& problem, Index largest) {
  std::optional<BlockPlan> plan =
      is_diagonal(*problem) ? short_runs(problem->rows) : partition_blocks(*problem, largest);
  if (!plan) return nullptr;
  plan->check_fits(*problem);
  return std::make_shared<const BlockSolver>(problem, std::move(*plan), std::nullopt);
}

inline bool may_be_sparse(const GeostatProblem& problem) {
  return problem.options.covariance.compact() && problem.rows.random_terms() == 0 &&
         problem.rows.size() > least_for_sparse;
}

inline Solver exact(const Problem& problem) {
  const Index n = problem->rows.size();
  if (may_be_sparse(*problem)) return std::make_shared<const SparseSolver>(problem, pilot_of_exact(problem));
  const Index largest = n > exact_limit ? n / 4 : std::min(n / 4, affordable_partition);
  if (Solver blocks = independent_blocks(problem, largest)) return blocks;
  static_cast<void>(DenseSolver{problem});  // refuses a hopeless size before the pilot is made
  return std::make_shared<const DenseSolver>(problem, pilot_of_exact(problem));
}

/// Near neighbours say little of a random effect whose groups are scattered, so that Vecchia's standard errors would be
/// too small. Those of blocks are adjusted for all the covariance that the blocks leave out.
inline Solver automatic(const Problem& problem) {
  if (problem->rows.size() <= exact_limit) return exact(problem);
  if (Solver blocks = independent_blocks(problem, affordable_partition)) return blocks;
  if (problem->rows.random_terms() > 0) return std::make_shared<const BlockSolver>(problem, LocalBlocks{});
  const ParameterLayout& layout = problem->layout;
  if (may_be_sparse(*problem) && !layout.is_free(Parameter::Range) && !layout.is_free(Parameter::Shape)) {
    auto sparse = std::make_shared<const SparseSolver>(problem);
    if (sparse->links_per_row(layout.values) <= affordable_links && problem->rows.size() <= 50 * exact_limit)
      return sparse;
  }
  return std::make_shared<const VecchiaSolver>(problem, Vecchia{});
}

inline bool pools_pairs(const GeostatProblem& problem) {
  return problem.options.method == Estimation::CompositeLikelihood && problem.rows.size() > exact_limit &&
         !std::holds_alternative<Exact>(problem.options.approximation);
}

}  // namespace methods

SPATIALFIT_INLINE std::shared_ptr<const CovarianceSolver> make_solver(
    const std::shared_ptr<const GeostatProblem>& problem) {
  const Approximation& asked = problem->options.approximation;
  if (const auto* vecchia = std::get_if<Vecchia>(&asked))
    return std::make_shared<const VecchiaSolver>(problem, *vecchia);
  if (const auto* blocks = std::get_if<LocalBlocks>(&asked))
    return std::make_shared<const BlockSolver>(problem, *blocks);
  return std::holds_alternative<Exact>(asked) ? methods::exact(problem) : methods::automatic(problem);
}

SPATIALFIT_INLINE std::vector<Criterion> semivariogram_criteria(const GeostatModel& model, VectorRef residuals) {
  if (model.problem->options.method == Estimation::SemivariogramWls) return {wls_criterion(model.problem, residuals)};
  return composite_criteria(model.problem, residuals, !methods::pools_pairs(*model.problem));
}

SPATIALFIT_INLINE std::uint64_t method_signature(const GeostatModel& model) {
  // Independent rows have the same likelihood under any approximation, so theirs compares with that of a default fit.
  const GeostatProblem& problem = *model.problem;
  const bool automatic = std::holds_alternative<Automatic>(problem.options.approximation);
  if (!automatic || problem.rows.size() <= exact_limit || !methods::is_diagonal(problem))
    return model.solver->signature();
  return methods::partition_blocks(problem, methods::affordable_partition) ? 0 : vecchia_signature({});
}

SPATIALFIT_INLINE void warn_of_method(const GeostatProblem& problem, std::vector<std::string>& warnings) {
  const auto* vecchia = std::get_if<Vecchia>(&problem.options.approximation);
  if (vecchia != nullptr && vecchia->neighbours + 1 < problem.rows.size() && problem.rows.random_terms() > 0) {
    warnings.emplace_back(
        "Vecchia's neighbours may miss much of a random effect, which makes standard errors too small; LocalBlocks "
        "adjusts for that");
  }
  if (problem.options.method == Estimation::SemivariogramWls && problem.layout.estimates_axes()) {
    warnings.emplace_back(
        "the anisotropy moves pairs between the bins of the semivariogram, so its estimate is unreliable; use REML or "
        "the composite likelihood");
  }
}

SPATIALFIT_INLINE std::string describe_method(const FittedField& field) {
  const CovarianceSolver& solver = *field.model()->solver;
  std::string text = solver.description(field.estimates().parameters);
  if (std::holds_alternative<Automatic>(field.problem().options.approximation) &&
      !std::holds_alternative<Exact>(solver.approximation())) {
    text += message("; chosen as there are more than ", exact_limit, " rows");
  }
  if (methods::pools_pairs(field.problem())) text += "; the composite likelihood pools pairs of nearly equal lag";
  return text;
}

}  // namespace spatialfit::detail
