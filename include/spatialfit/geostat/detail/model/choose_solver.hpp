/// Chooses a solver from the options and the size of the data, and says what was chosen.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/geostat/detail/model/inputs.hpp>
#include <spatialfit/geostat/detail/solvers/block_plan.hpp>
#include <spatialfit/geostat/detail/solvers/pooled_rows.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_plan.hpp>

namespace spatialfit::detail {

class SparseSolver;

/// What a fit tells of its solver.
struct MethodInfo {
  Approximation approximation = Exact{};  ///< What is really used, with its sizes filled in.
  std::string description{};              ///< That choice in plain words.
  std::uint64_t signature = 0;            ///< Likelihoods compare only if theirs are equal.
  std::shared_ptr<const BlockPlan>
      local_blocks{};  ///< It is set if blocks are taken as independent although they are not.
  std::shared_ptr<const SparseSolver> sparse{};  ///< It is set if the range decides between sparse and dense.
  std::optional<PooledRows> pooled{};  ///< It is set if repeated sites are collapsed or group effects are pooled.
  std::shared_ptr<const VecchiaPlan> plan{};  ///< It is set under Vecchia's approximation.
  Eigen::MatrixXd axes{};                     ///< The axes_of the covariance that chose the neighbours of the plan.
  /// Whether the plan has only a few neighbours, for the pilots to find the axes with. It must then be revised.
  bool provisional = false;
};

struct Method {
  std::vector<SharedSolver> solvers{};  ///< The solver, followed by its pilots if a likelihood is to be searched.
  MethodInfo info{};
};

[[nodiscard]] Method choose_solver(const GeostatInputs& inputs);

/// Vecchia's approximation without pilots, on the `pooled` rows if there are any, with the neighbours that are nearest
/// under `metric`.
[[nodiscard]] Method vecchia_method(const GeostatInputs& inputs, Vecchia options,
                                    const std::optional<PooledRows>& pooled, const CovarianceModel& metric);

/// The isotropic coordinates of the unit lag along each axis, a row each.
[[nodiscard]] inline Eigen::MatrixXd axes_of(const CovarianceModel& model, Index dimension) {
  const Eigen::MatrixXd lags = Eigen::MatrixXd::Identity(dimension, dimension);
  return model.isotropic_coordinates(lags);
}

/// Whether the composite likelihood is that of pooled pairs, because there are too many to visit in each evaluation.
[[nodiscard]] bool pools_pairs(const GeostatInputs& inputs);

/// Says in plain words what was used at the fitted covariance, and why.
[[nodiscard]] std::string describe_method(const GeostatInputs& inputs, const MethodInfo& info,
                                          const CovarianceModel& fitted);

/// Appends a warning if the method that was used suits the model poorly.
void warn_of_method(const GeostatInputs& inputs, const MethodInfo& info, std::vector<std::string>& warnings);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/choose_solver.ipp>
#endif
