#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/prediction/field_posterior.hpp>
#include <spatialfit/geostat/detail/prediction/joint_kriging.hpp>
#include <spatialfit/geostat/detail/prediction/kriging_tiles.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/geostat/detail/solvers/pooled_rows.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {
namespace joint_kriging {

inline constexpr std::string_view where = "GeostatFit::predict";
/// The iteration may leave a squared error of this share of a variance, which is 3% of a standard error at most.
inline constexpr double squared_tolerance = 1e-3;
/// A FieldPosterior and its plan hold about this many doubles for each neighbour of each point.
inline constexpr int doubles_per_neighbour = 4;
/// Targets go to a thread this many at a time, which repays the making of its workspace.
inline constexpr Index targets_per_task = 1024;

/// How closely each column of [Q r] is kriged. A column of Q enters a prediction times the error of its coefficient.
inline double tolerance_of(const GeostatEstimates& fit, Index column) {
  if (column < fit.basis_covariance.rows()) return squared_tolerance / fit.basis_covariance(column, column);
  return squared_tolerance * std::min(1.0, fit.deviance / static_cast<double>(fit.residuals.size()));
}

/// Adds the kriged `values` of the sites to the sums of a tile's targets, and the variance that they leave.
inline void add_field(const GeostatEstimates& fit, const CovarianceRows& sites, const CovarianceModel& model,
                      MatrixView values, const CovarianceRows& targets, const KrigingTile& tile,
                      const KrigingOptions& options, ProgressCounter& progress, KrigingSums& result) {
  const CovarianceRows points = sites.select(tile.sites).followed_by(targets.select(tile.targets));
  const Index neighbours = std::min(options.neighbourhood.size, points.size());
  check_dense_fits(where, points.size(), neighbours, doubles_per_neighbour, "choose a smaller neighbourhood");
  Eigen::VectorXd noise(std::ssize(tile.sites));
  for (Index i = 0; i < noise.size(); ++i) noise[i] = model.noise(sites, tile.sites[i]);
  const FieldPosterior posterior{points, model.without(TermKind::Noise), noise, neighbours, options.progress};

  const Index first = options.standard_errors ? 0 : values.cols() - 1;
  ProgressCounter solved{options.progress, "solving for the means", values.cols() - first};
  parallel_for(values.cols() - first, [&](Index k) {
    const Index c = first + k;
    const std::optional<Eigen::VectorXd> means =
        posterior.means(values.col(c).gather(tile.sites), tolerance_of(fit, c));
    if (!means) {
      throw NumericalError(message(where, ": joint kriging does not converge, as the covariance is nearly singular; ",
                                   "give a larger nugget, or krige from the nearest rows"));
    }
    for (Index j = 0; j < means->size(); ++j) result.sums(tile.targets[j], c) += (*means)[j];
    solved.advance();
  });
  if (!options.standard_errors) return progress.advance(std::ssize(tile.targets));
  const Eigen::VectorXd variances = posterior.variances(progress);
  for (Index j = 0; j < variances.size(); ++j) result.unexplained[tile.targets[j]] += variances[j];
}

/// Adds g'C g to each target's variance, where C is the covariance of the estimated effects and g = z0 - Z'l. The term
/// is small, so the weights l are taken from the nearest sites alone.
inline void add_errors_of_effects(const PooledRows& pooled, const CovarianceModel& model,
                                  const Eigen::MatrixXd& covariance, const CovarianceRows& targets,
                                  const Loadings& of_targets, const KrigingOptions& options, VectorSpan unexplained) {
  const Index size = std::min(options.neighbourhood.size, pooled.sites().size());
  const Loadings of_sites = pooled.means->of(pooled.effects->loadings);
  const NeighbourPicker picker{pooled.means->sites(), model, all_indices(of_sites.rows())};
  const Eigen::MatrixXd points = model.isotropic_coordinates(targets.coordinates);
  const CovarianceAssembly assembly{model};
  ProgressCounter progress{options.progress, "weighing the group effects", targets.size()};
  parallel_chunks(targets.size(), targets_per_task, [&](Index begin, Index end) {
    Conditionals batch{pooled.sites(), assembly, size};
    NeighbourPicker::Workspace work;
    std::vector<int> chosen(size * Conditionals::batch_size);
    LoadingSum g{of_sites.effects};
    for (Index first = begin; first < end; first += Conditionals::batch_size) {
      const Index count = std::min(Conditionals::batch_size, end - first);
      for (Index lane = 0; lane < count; ++lane) {
        const std::span<int> neighbours = std::span{chosen}.subspan(lane * size, size);
        picker.pick({targets, points, first + lane, {}}, NeighbourRule::Distance, work, neighbours);
        batch.set(lane, neighbours, targets, first + lane);
      }
      batch.solve();
      for (Index lane = 0; lane < count; ++lane) {
        g.add(of_targets, first + lane, 1.0);
        for (Index i = 0; i < size && chosen[lane * size + i] >= 0; ++i)
          g.add(of_sites, chosen[lane * size + i], batch.weights().at(i, lane));
        unexplained[first + lane] += g.take_quadratic_form(covariance);
      }
    }
    progress.advance(end - begin);
  });
}

/// Takes the group effects out of the columns of `data`, and gives the targets those of their own groups.
inline void move_effects(const FittedState& state, const PooledRows& pooled, const CovarianceRows& targets,
                         const KrigingOptions& options, MatrixSpan data, KrigingSums& result) {
  const CovarianceModel& model = state.model();
  const SharedSolver solver = pooled.solver_of_remainder(std::make_shared<const VecchiaSolver>(
      plan_vecchia(pooled.sites(), model, {.neighbours = options.neighbourhood.size}, options.progress)));
  const FactorResult rest = solver->factorise(pooled.effects->remainder(model));
  if (!rest.factor) state.inputs().refuse_singular(model, pooled.rows->number(rest.singular_row));
  const GroupedFactor factor{pooled.effects, rest.factor, model};
  if (factor.singular()) state.prepared()->refuse_infeasible(model);

  const PooledEffects::OfTargets own = pooled.effects->of_targets(*pooled.rows, targets, model);
  own.loadings.add_spread(result.sums, 1.0, factor.remove_effects(data));
  result.unexplained += own.unseen_variance;
  if (!options.standard_errors) return;
  add_errors_of_effects(pooled, pooled.site_model(model), factor.effect_covariance(), targets, own.loadings, options,
                        result.unexplained);
}

}  // namespace joint_kriging

SPATIALFIT_INLINE KrigingSums joint_kriging_sums(const FittedState& state, std::span<const Index> pool,
                                                 const CovarianceRows& targets, const KrigingOptions& options) {
  using namespace joint_kriging;
  const CovarianceModel& model = state.model();
  const SharedRows rows =
      pool.empty() ? state.inputs().rows : std::make_shared<const CovarianceRows>(state.rows().select(pool));
  Eigen::MatrixXd data = join_columns(state.basis(), state.estimates().residuals);
  if (!pool.empty()) data = view(data).gather_rows(pool);
  KrigingSums result{Eigen::MatrixXd::Zero(targets.size(), data.cols()), Eigen::VectorXd(targets.size())};
  for (Index j = 0; j < targets.size(); ++j) result.unexplained[j] = model.noise(targets, j);

  // Effects are taken out only if the rest has noise, since it may otherwise be singular without them.
  const PooledRows pooled{rows, model, model.total(TermKind::Noise) > 0.0 ? most_pooled_effects : 0, true};
  if (!pooled.effects->empty()) move_effects(state, pooled, targets, options, data, result);
  const CovarianceModel of_sites = pooled.site_model(model);
  if (of_sites.total(TermKind::Field) + of_sites.total(TermKind::Random) == 0.0) return result;

  if (!pooled.means->trivial()) data = pooled.means->of(MatrixView{data});
  const std::vector<KrigingTile> tiles = cut_into_tiles(model.isotropic_coordinates(pooled.sites().coordinates),
                                                        model.isotropic_coordinates(targets.coordinates));
  ProgressCounter progress{options.progress, "kriging", targets.size()};
  for (const KrigingTile& tile : tiles)
    add_field(state.estimates(), pooled.sites(), of_sites, data, targets, tile, options, progress, result);
  return result;
}

}  // namespace spatialfit::detail
