/// Chooses a solver from the options and the size of the data, and says what was chosen.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <spatialfit/geostat/detail/model/inputs.hpp>
#include <spatialfit/geostat/detail/solvers/block_plan.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>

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
};

struct Method {
  std::vector<SharedSolver> solvers{};  ///< The solver, followed by its pilots if a likelihood is to be searched.
  MethodInfo info{};
};

[[nodiscard]] Method choose_solver(const GeostatInputs& inputs);

/// Whether the composite likelihood is that of pooled pairs, because there are too many to visit in each evaluation.
[[nodiscard]] bool pools_pairs(const GeostatInputs& inputs);

/// Says in plain words what was used at the fitted covariance, and why.
[[nodiscard]] std::string describe_method(const GeostatInputs& inputs, const MethodInfo& info,
                                          const CovarianceModel& fitted);

/// Appends a warning if the method that was asked for suits the model poorly.
void warn_of_method(const GeostatInputs& inputs, std::vector<std::string>& warnings);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/choose_solver.ipp>
#endif
