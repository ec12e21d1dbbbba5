#pragma once

#include <algorithm>
#include <span>
#include <variant>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/prediction/automatic_neighbourhood.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>

namespace spatialfit::detail {
namespace automatic_neighbourhood {

/// Exact kriging may take this many flops, which is a few seconds.
inline constexpr double affordable_flops = 1e11;
/// Joint kriging takes as long for a target as this many flops of a triangular solve do.
inline constexpr double joint_flops = 2e6;
/// A covariance, with its passage through memory, takes as long as this many flops.
inline constexpr double covariance_flops = 200.0;

/// With this many neighbours, joint kriging of simulated fields came within a hundredth of a standard error of exact.
inline constexpr Index joint_neighbours = 30;
/// In a plane it came within about two hundredths with this many, in two thirds of the time, which counts once there
/// are more than `many_points`.
inline constexpr Index joint_neighbours_in_plane = 20;
inline constexpr Index many_points = 50'000;

/// The nearest rows are tried at this many targets, which meets gaps that hold a few per cent of them.
inline constexpr Index sampled_targets = 64;
/// They are compared with this many times as many rows, of which the extra ones are spread over `pool_factor` times as
/// many nearest.
inline constexpr Index reference_factor = 3;
inline constexpr Index pool_factor = 16;
/// The nearest rows suffice if they raise the mean kriging variance by less than this share over those, which is half a
/// per cent of the error of prediction.
inline constexpr double most_excess_variance = 0.01;
/// If the nearest row of that pool is at this share of the distance of the farthest, the pool is one distant clump.
inline constexpr double clump_share = 0.9;

/// The mean share by which the variance from the `size` nearest rows exceeds that from the larger set.
inline double excess_variance(const FittedState& state, const NeighbourPicker& picker, const CovarianceRows& targets,
                              Predictand predictand, Index size) {
  const CovarianceModel& model = state.model();
  const Eigen::MatrixXd points = model.isotropic_coordinates(targets.coordinates);
  const CovarianceAssembly assembly{model};
  Conditionals nearest{state.rows(), assembly, size};
  Conditionals reference{state.rows(), assembly, reference_factor * size};
  NeighbourPicker::Workspace work;
  std::vector<int> pool(pool_factor * size);
  double sum = 0.0;
  for (Index first = 0; first < targets.size(); first += Conditionals::batch_size) {
    const Index count = std::min(Conditionals::batch_size, targets.size() - first);
    for (Index lane = 0; lane < count; ++lane) {
      work.found.clear();
      picker.pick({targets, points, first + lane, {}}, NeighbourRule::Distance, work, pool);
      if (!work.found.empty() && work.found.front().distance >= clump_share * work.found.back().distance) sum += 1.0;
      for (Index i = size; i < reference_factor * size; ++i)
        pool[i] = pool[size + (i - size) * (pool_factor - 1) / (reference_factor - 1)];
      nearest.set(lane, pool, targets, first + lane);
      reference.set(lane, pool, targets, first + lane);
    }
    nearest.solve();
    reference.solve();
    for (Index lane = 0; lane < count; ++lane) {
      const double noise = predictand == Predictand::Signal ? model.noise(targets, first + lane) : 0.0;
      const double rounding = least_pivot_share * model.variance(targets, first + lane);
      sum += (nearest.variance(lane) - reference.variance(lane)) / std::max(reference.variance(lane) - noise, rounding);
    }
  }
  return sum / static_cast<double>(targets.size());
}

}  // namespace automatic_neighbourhood

SPATIALFIT_INLINE Neighbourhood separate_neighbourhood(const FittedState& state, Index size) {
  const CovarianceRows& rows = state.rows();
  const bool grouped = rows.random_terms() > 0 && NeighbourPicker::searches_by_covariance(rows, state.model());
  return {grouped ? NeighbourRule::Covariance : NeighbourRule::Distance, size};
}

SPATIALFIT_INLINE Neighbourhood resolve_neighbourhood(const FittedState& state, Neighbourhood asked) {
  check_at_least("GeostatFit", "neighbourhood.size", asked.size, 1);
  const MethodInfo& method = state.method().info;
  const bool factor_at_hand =
      state.rows().size() <= exact_limit || (method.pooled && std::holds_alternative<Exact>(method.approximation));
  if (asked.rule == NeighbourRule::Automatic && !factor_at_hand) return separate_neighbourhood(state, asked.size);
  const bool all = asked.rule == NeighbourRule::Automatic || asked.rule == NeighbourRule::All;
  return all ? Neighbourhood{NeighbourRule::All, state.rows().size()} : asked;
}

SPATIALFIT_INLINE bool exact_kriging_is_cheap(const FittedState& state, Index targets) {
  using namespace automatic_neighbourhood;
  const std::optional<PooledRows>& pooled = state.method().info.pooled;
  const auto rows = static_cast<double>(state.rows().size());
  const double flops = square(pooled ? static_cast<double>(pooled->sites().size()) : rows) + covariance_flops * rows;
  return flops <= joint_flops || flops * static_cast<double>(targets) <= affordable_flops;
}

SPATIALFIT_INLINE Neighbourhood joint_neighbourhood(const FittedState& state, Index targets) {
  using namespace automatic_neighbourhood;
  const bool thrifty = state.rows().dimension() <= 2 && state.rows().size() + targets > many_points;
  return {NeighbourRule::Joint, thrifty ? joint_neighbours_in_plane : joint_neighbours};
}

SPATIALFIT_INLINE Neighbourhood approximate_neighbourhood(const FittedState& state, const NeighbourPicker& picker,
                                                          const CovarianceRows& targets, Predictand predictand,
                                                          Index size) {
  using namespace automatic_neighbourhood;
  if (has_unpooled_scatter(state.rows(), state.model())) return separate_neighbourhood(state, size);
  if (state.rows().random_terms() > 0) return joint_neighbourhood(state, targets.size());
  const std::vector<Index> sample = spread_sample(targets.size(), sampled_targets);
  const double excess =
      excess_variance(state, picker, targets.select(sample), predictand, std::min(size, Neighbourhood{}.size));
  return excess <= most_excess_variance ? Neighbourhood{NeighbourRule::Distance, size}
                                        : joint_neighbourhood(state, targets.size());
}

}  // namespace spatialfit::detail
