#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/detail/inference/quadratic_form.hpp>
#include <spatialfit/geostat/detail/model/choose_solver.hpp>
#include <spatialfit/geostat/detail/model/local_blocks.hpp>
#include <spatialfit/geostat/detail/solvers/blocks.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/sparse.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>

namespace spatialfit::detail {
namespace choose {

/// Up to this many rows, a dense factorisation is as quick as a sparse one.
inline constexpr Index most_rows_always_dense = 1000;
/// An exact fit on partitions of up to this many rows costs no more than a few approximate fits.
inline constexpr Index affordable_partition = 300;
/// A sparse fit is affordable with up to this many links a row.
inline constexpr double affordable_links = 60.0;
/// Beyond this many rows the fill of a sparse factor outgrows the linear cost of Vecchia's approximation.
inline constexpr Index affordable_sparse_rows = 50 * exact_limit;
/// A block needs more matrix products than a dense matrix of its size, so none may hold over one row in this many.
inline constexpr Index least_parts = 4;
/// Independent rows are cut into blocks of this size, which balances the cost of a block against that of its zeros.
inline constexpr Index diagonal_run = 16;

inline constexpr std::string_view dense_description = "exact, on a dense factorisation";

inline std::uint64_t vecchia_signature(Vecchia options) {
  return RandomStream{options.seed, static_cast<std::uint64_t>(options.neighbours)}();
}

inline Method with_pilots(const GeostatInputs& inputs, SharedSolver solver, MethodInfo info) {
  const bool searches = has_likelihood(inputs.options.method) && !inputs.covariance.free().empty();
  Method method{{}, std::move(info)};
  while (solver) {
    method.solvers.push_back(solver);
    solver = searches ? solver->pilot(inputs.covariance, inputs.design.cols(), inputs.options.progress) : nullptr;
  }
  return method;
}

inline Method vecchia(const GeostatInputs& inputs, Vecchia options) {
  const auto plan = plan_vecchia(*inputs.rows, inputs.covariance.before_fit(), options, inputs.options.progress);
  options.neighbours = plan->neighbours;
  const std::string text = message("Vecchia's approximation, with each row given its ", plan->neighbours,
                                   " nearest earlier rows in max-min order");
  return with_pilots(inputs, std::make_shared<const VecchiaSolver>(plan), {options, text, vecchia_signature(options)});
}

inline Method blocks(const GeostatInputs& inputs, LocalBlocks options) {
  const auto plan = plan_local_blocks(inputs, options);
  options.count = plan->count();
  constexpr std::array adjustments{"no", "the theoretical", "the pooled", "the empirical"};
  const bool given = !options.column.empty() || !options.index.empty();
  const bool by_vecchia =
      options.adjustment == VarianceAdjustment::Theoretical && plan->rows.size() > exact_sandwich_limit;
  const std::string_view origin = given ? " given" : options.method == BlockMethod::KMeans ? " k-means" : " random";
  const std::string text =
      message("an approximation by ", plan->count(), origin, " blocks of up to ", plan->largest,
              " rows, taken as independent, with ", adjustments[static_cast<int>(options.adjustment)],
              " adjustment of the standard errors", by_vecchia ? " (itself by Vecchia's approximation)" : "");
  return with_pilots(inputs, std::make_shared<const BlockSolver>(plan, inputs.covariance),
                     {options, text, block_signature(*plan), plan});
}

inline bool is_diagonal(const GeostatInputs& inputs) {
  return inputs.covariance.fields().empty() && inputs.rows->random_terms() == 0;
}

/// The rows of each partition, or nothing unless there are partitions and none has more than `largest` rows.
inline std::vector<std::vector<Index>> partitions_within(const CovarianceRows& rows, Index largest) {
  if (!rows.partitioned()) return {};
  std::vector<std::vector<Index>> parts = rows_by_label({rows.partition.data(), rows.partition.data() + rows.size()});
  for (const std::vector<Index>& part : parts) {
    if (std::ssize(part) > largest) return {};
  }
  return parts;
}

/// An exact fit on blocks that the model itself makes independent. It has no solver if there are no such blocks of up
/// to `largest` rows.
inline Method independent_blocks(const GeostatInputs& inputs, Index largest) {
  std::vector<Index> runs(is_diagonal(inputs) ? inputs.rows->size() : 0);
  for (Index i = 0; i < std::ssize(runs); ++i) runs[i] = i / diagonal_run;
  const std::vector<std::vector<Index>> parts =
      runs.empty() ? partitions_within(*inputs.rows, largest) : rows_by_label(runs);
  if (parts.empty()) return {};
  const auto plan = std::make_shared<const BlockPlan>(*inputs.rows, parts);
  return with_pilots(inputs, std::make_shared<const BlockSolver>(plan, inputs.covariance),
                     {.description = "exact, on blocks that the model makes independent"});
}

/// The labels of a sparse solver, which is null unless every term has compact support and the rows are many.
inline MethodInfo sparse_info(const GeostatInputs& inputs) {
  bool compact = !inputs.covariance.fields().empty() && inputs.rows->random_terms() == 0;
  for (const FieldTerm* field : inputs.covariance.fields()) compact = compact && field->family().compact;
  if (!compact || inputs.rows->size() <= most_rows_always_dense) return {};
  return {.description = "exact, on a sparse factorisation",
          .sparse = std::make_shared<const SparseSolver>(inputs.rows, inputs.covariance)};
}

inline Method exact(const GeostatInputs& inputs) {
  if (const MethodInfo info = sparse_info(inputs); info.sparse) return with_pilots(inputs, info.sparse, info);
  const Index n = inputs.rows->size();
  Method method = independent_blocks(inputs, std::min(n / least_parts, n > exact_limit ? n : affordable_partition));
  if (!method.solvers.empty()) return method;
  return with_pilots(inputs, std::make_shared<const DenseSolver>(inputs.rows),
                     {.description = std::string{dense_description}});
}

inline Method automatic(const GeostatInputs& inputs) {
  const CovarianceRows& rows = *inputs.rows;
  const CovarianceModel& model = inputs.covariance;
  if (rows.size() <= exact_limit) return exact(inputs);
  if (Method method = independent_blocks(inputs, affordable_partition); !method.solvers.empty()) {
    // Independent rows have the same likelihood under any approximation, so theirs compares with a default fit's.
    if (is_diagonal(inputs) && partitions_within(rows, affordable_partition).empty())
      method.info.signature = vecchia_signature({});
    return method;
  }
  // Near neighbours say little of a random effect whose groups are scattered, so Vecchia's standard errors would be too
  // small. Those of blocks are adjusted for all the covariance that the blocks leave out.
  if (rows.random_terms() > 0) return blocks(inputs, {});
  bool known_support = rows.size() <= affordable_sparse_rows;
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes())
      known_support = known_support && !model.is_free(axis.range) && !model.is_free(axis.shape);
  }
  const MethodInfo info = known_support ? sparse_info(inputs) : MethodInfo{};
  if (info.sparse && info.sparse->links_per_row(model) <= affordable_links) return {{info.sparse}, info};
  return vecchia(inputs, {});
}

}  // namespace choose

SPATIALFIT_INLINE Method choose_solver(const GeostatInputs& inputs) {
  const Approximation& asked = inputs.options.approximation;
  if (const auto* vecchia = std::get_if<Vecchia>(&asked)) return choose::vecchia(inputs, *vecchia);
  if (const auto* blocks = std::get_if<LocalBlocks>(&asked)) return choose::blocks(inputs, *blocks);
  return std::holds_alternative<Exact>(asked) ? choose::exact(inputs) : choose::automatic(inputs);
}

SPATIALFIT_INLINE bool pools_pairs(const GeostatInputs& inputs) {
  return inputs.options.method == Estimation::CompositeLikelihood && inputs.rows->size() > exact_limit &&
         !std::holds_alternative<Exact>(inputs.options.approximation);
}

SPATIALFIT_INLINE std::string describe_method(const GeostatInputs& inputs, const MethodInfo& info,
                                              const CovarianceModel& fitted) {
  std::string text{info.sparse && !info.sparse->is_sparse(fitted) ? choose::dense_description : info.description};
  if (std::holds_alternative<Automatic>(inputs.options.approximation) &&
      !std::holds_alternative<Exact>(info.approximation)) {
    text += message("; chosen as there are more than ", exact_limit, " rows");
  }
  if (pools_pairs(inputs)) text += "; the composite likelihood pools pairs of nearly equal lag";
  return text;
}

SPATIALFIT_INLINE void warn_of_method(const GeostatInputs& inputs, std::vector<std::string>& warnings) {
  const auto* vecchia = std::get_if<Vecchia>(&inputs.options.approximation);
  if (vecchia != nullptr && vecchia->neighbours + 1 < inputs.rows->size() && inputs.rows->random_terms() > 0) {
    warnings.emplace_back(
        "Vecchia's neighbours may miss much of a random effect, which makes standard errors too small; " +
        remedies::local_blocks().text());
  }
  if (inputs.options.method == Estimation::SemivariogramWls && inputs.covariance.estimates_axes()) {
    warnings.emplace_back(
        "the anisotropy moves pairs between the bins of the semivariogram, so its estimate is unreliable; use REML or "
        "the composite likelihood");
  }
}

}  // namespace spatialfit::detail
