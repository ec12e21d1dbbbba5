#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/detail/inference/quadratic_form.hpp>
#include <spatialfit/geostat/detail/model/choose_solver.hpp>
#include <spatialfit/geostat/detail/model/local_blocks.hpp>
#include <spatialfit/geostat/detail/solvers/blocks.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>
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

/// The means of up to this many sites are fitted as one block. That takes more products than the dense solver does, but
/// gives the expected information, which group effects need and which holds however few the sites are.
inline constexpr Index most_sites_in_one_block = 600;
/// A dense matrix for more rows than this is refused on any machine.
inline constexpr Index most_dense_rows = 9 * exact_limit;

/// So many neighbours lie in enough directions to show the axes of an anisotropy, at a quarter of the usual cost.
inline constexpr Index provisional_neighbours = 12;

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

/// Default fits of the same sites compare with each other, however their models let them be computed.
inline std::uint64_t automatic_signature(const PooledRows& pooled) {
  return pooled.sites().size() <= exact_limit ? 0 : vecchia_signature({});
}

/// Collapses sites only if the weights of their rows are fixed, and pools effects only if the rest can have noise.
inline PooledRows pool(const GeostatInputs& inputs, Index most_effects = most_pooled_effects) {
  const CovarianceModel& model = inputs.covariance;
  const std::vector<Index> noises = model.variances(TermKind::Noise);
  bool estimated = false;
  for (const Index k : noises) estimated = estimated || model.is_free(k);
  const bool noisy = estimated || model.total(TermKind::Noise) > 0.0;
  return {inputs.rows, model, noisy ? most_effects : 0, noises.size() == 1 || !estimated};
}

inline std::string describe_pooling(const PooledRows& pooled) {
  std::string text;
  if (!pooled.means->trivial()) text += message(", on the means of ", counted(pooled.sites().size(), "distinct site"));
  if (!pooled.effects->empty())
    text += message(", with ", counted(pooled.effects->loadings.effects, "group effect"), " estimated from all rows");
  return text;
}

inline Method vecchia(const GeostatInputs& inputs, Vecchia options, std::optional<PooledRows> pooled) {
  if (pooled && pooled->trivial()) pooled.reset();
  const Index sites = pooled ? pooled->sites().size() : inputs.rows->size();
  const bool provisional = has_likelihood(inputs.options.method) && inputs.covariance.estimates_axes() &&
                           options.neighbours > provisional_neighbours && pilot_size(sites, inputs.design.cols()) > 0;
  if (provisional) check_vecchia_fits(sites, std::min(options.neighbours, sites - 1));
  Method method = vecchia_method(inputs, provisional ? Vecchia{provisional_neighbours, options.seed} : options, pooled,
                                 inputs.covariance.before_fit());
  if (provisional) {
    method.info.approximation = options;
    method.info.signature = vecchia_signature({std::min(options.neighbours, sites - 1), options.seed});
    method.info.provisional = true;
  }
  return with_pilots(inputs, method.solvers.front(), method.info);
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

/// An exact solver for what pooling leaves, or null if that is still too large.
inline SharedSolver exact_solver_of_sites(const GeostatInputs& inputs, const PooledRows& pooled) {
  const Index count = pooled.sites().size();
  const CovarianceModel& model = inputs.covariance;
  if (model.fields().empty() && pooled.effects->kept_terms.empty())  // The sites are independent, so any plan is exact.
    return std::make_shared<const VecchiaSolver>(plan_vecchia(pooled.sites(), model, {1}, inputs.options.progress));
  if (count <= std::max(most_sites_in_one_block, 2 * inputs.design.cols())) {
    const std::vector<std::vector<Index>> block{all_indices(count)};
    return std::make_shared<const BlockSolver>(std::make_shared<const BlockPlan>(pooled.sites(), block), model);
  }
  if (count > exact_limit || !pooled.effects->empty()) return nullptr;
  return std::make_shared<const DenseSolver>(pooled.means->sites());
}

/// An exact fit on the means of the sites. It has no solver if they are too many.
inline Method exact_on_sites(const GeostatInputs& inputs, PooledRows pooled) {
  SharedSolver of_sites = pooled.trivial() ? nullptr : exact_solver_of_sites(inputs, pooled);
  if (!pooled.effects->empty() && pooled.sites().size() <= exact_limit) {
    // Groups need no pooling if they do not divide the sites, or leave few enough for a dense matrix.
    const PooledRows kept = pool(inputs, 0);
    if (kept.sites().size() <= (of_sites ? pooled.sites().size() : exact_limit)) {
      pooled = kept;
      of_sites = exact_solver_of_sites(inputs, pooled);
    }
  }
  if (!of_sites) return {};
  return with_pilots(inputs, pooled.solver(of_sites),
                     {.description = "exact" + describe_pooling(pooled), .pooled = pooled});
}

inline Method exact(const GeostatInputs& inputs) {
  if (const MethodInfo info = sparse_info(inputs); info.sparse) return with_pilots(inputs, info.sparse, info);
  const Index n = inputs.rows->size();
  Method method = independent_blocks(inputs, std::min(n / least_parts, n > exact_limit ? n : affordable_partition));
  if (method.solvers.empty() && n > most_dense_rows) method = exact_on_sites(inputs, pool(inputs));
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
      method.info.signature = automatic_signature(pool(inputs));
    return method;
  }
  const PooledRows pooled = pool(inputs);
  if (Method method = exact_on_sites(inputs, pooled); !method.solvers.empty()) {
    method.info.signature = automatic_signature(pooled);
    return method;
  }
  // Near neighbours say little of scattered groups that are too many to pool, so Vecchia's standard errors would be too
  // small. Those of blocks are adjusted for all the covariance that the blocks leave out.
  if (has_unpooled_scatter(rows, model)) return blocks(inputs, {});
  bool known_support = rows.size() <= affordable_sparse_rows;
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes())
      known_support = known_support && !model.is_free(axis.range) && !model.is_free(axis.shape);
  }
  const MethodInfo info = known_support ? sparse_info(inputs) : MethodInfo{};
  if (info.sparse && info.sparse->links_per_row(model) <= affordable_links) return {{info.sparse}, info};
  Method method = vecchia(inputs, {.pooled = true}, pooled);
  method.info.signature = automatic_signature(pooled);
  return method;
}

}  // namespace choose

SPATIALFIT_INLINE Method choose_solver(const GeostatInputs& inputs) {
  const Approximation& asked = inputs.options.approximation;
  if (const auto* vecchia = std::get_if<Vecchia>(&asked))
    return choose::vecchia(inputs, *vecchia, vecchia->pooled ? std::optional{choose::pool(inputs)} : std::nullopt);
  if (const auto* blocks = std::get_if<LocalBlocks>(&asked)) return choose::blocks(inputs, *blocks);
  return std::holds_alternative<Exact>(asked) ? choose::exact(inputs) : choose::automatic(inputs);
}

SPATIALFIT_INLINE Method vecchia_method(const GeostatInputs& inputs, Vecchia options,
                                        const std::optional<PooledRows>& pooled, const CovarianceModel& metric) {
  const auto plan = plan_vecchia(pooled ? pooled->sites() : *inputs.rows, metric, options, inputs.options.progress);
  options.neighbours = std::max<Index>(plan->neighbours, pooled ? 1 : 0);
  const SharedSolver solver = std::make_shared<const VecchiaSolver>(plan);
  return {{pooled ? pooled->solver(solver) : solver},
          {.approximation = options,
           .description =
               message("Vecchia's approximation, with each row given its ", plan->neighbours,
                       " nearest earlier rows in max-min order", pooled ? choose::describe_pooling(*pooled) : ""),
           .signature = choose::vecchia_signature(options),
           .pooled = pooled,
           .plan = plan,
           .axes = axes_of(metric, inputs.rows->dimension())}};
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

SPATIALFIT_INLINE void warn_of_method(const GeostatInputs& inputs, const MethodInfo& info,
                                      std::vector<std::string>& warnings) {
  const auto* vecchia = std::get_if<Vecchia>(&inputs.options.approximation);
  if (vecchia != nullptr && vecchia->neighbours + 1 < inputs.rows->size() && inputs.rows->random_terms() > 0 &&
      (!vecchia->pooled || has_unpooled_scatter(*inputs.rows, inputs.covariance))) {
    warnings.emplace_back(
        "Vecchia's neighbours may miss much of a random effect, which makes standard errors too small; " +
        remedies::local_blocks().text());
  }
  if (info.local_blocks && std::holds_alternative<Automatic>(inputs.options.approximation)) {
    warnings.push_back(
        message("there are more than ", most_pooled_effects, " group effects, scattered over the region, ",
                "so they are not estimated from all rows; their variance is less certain than its standard "
                "error says, and predictions are worse than exact ones"));
  }
  if (inputs.options.method == Estimation::SemivariogramWls && inputs.covariance.estimates_axes()) {
    warnings.emplace_back(
        "the anisotropy moves pairs between the bins of the semivariogram, so its estimate is unreliable; use REML or "
        "the composite likelihood");
  }
}

}  // namespace spatialfit::detail
