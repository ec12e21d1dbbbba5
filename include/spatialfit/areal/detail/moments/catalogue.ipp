#pragma once

#include <utility>

#include <spatialfit/areal/detail/moments/catalogue.hpp>
#include <spatialfit/areal/detail/moments/gmm.hpp>
#include <spatialfit/areal/detail/moments/two_stage.hpp>

namespace spatialfit::detail {
namespace areal {

inline std::shared_ptr<const MomentSolution> solve_moments(const std::shared_ptr<const MomentProblem>& problem,
                                                           Eigen::VectorXd y, Precompute precompute) {
  const auto solution = std::make_shared<MomentSolution>();
  MomentSolution& s = *solution;
  s.problem = problem;
  s.precompute = precompute;
  s.response.y = std::move(y);
  problem->solve(s);
  if (!problem->is_feasible(s.estimates)) {
    // The last warning says why a covariance is missing, so this one goes first.
    s.warnings.insert(s.warnings.begin(),
                      message("rho = ", s.estimates.theta[0],
                              " lies outside the feasible interval of W, so there are "
                              "no impacts; the instruments may be weak, or the model may lack a trend"));
  }
  return solution;
}

}  // namespace areal

SPATIALFIT_INLINE std::shared_ptr<const MomentProblem> two_stage_problem(const Design& design,
                                                                         const std::vector<Weights>& weights,
                                                                         const TwoStageOptions& options) {
  return std::unique_ptr<const MomentProblem>{new TwoStageProblem{design, weights, options}};
}

SPATIALFIT_INLINE std::shared_ptr<const MomentProblem> gmm_problem(const Design& design,
                                                                   const std::vector<Weights>& weights,
                                                                   const GmmOptions& options) {
  return std::unique_ptr<const MomentProblem>{new GmmProblem{design, weights, options}};
}

SPATIALFIT_INLINE std::shared_ptr<const MomentSolution> fit_moments(
    const std::shared_ptr<const MomentProblem>& problem) {
  return areal::solve_moments(problem, problem->equation.sample.design.response(), Precompute::Nothing);
}

SPATIALFIT_INLINE std::shared_ptr<const MomentSolution> fit_moments(const std::shared_ptr<const MomentProblem>& problem,
                                                                    VectorView y) {
  const Equation& equation = problem->equation;
  return areal::solve_moments(problem, equation.sample.checked_response(equation.name, y), Precompute::Tables);
}

}  // namespace spatialfit::detail
