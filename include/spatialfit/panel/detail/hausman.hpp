/// Hausman's test of random effects against unit effects. If the effects are independent of the regressors, both fits
/// estimate the same coefficients and the random one is efficient, so their difference d has the covariance
/// V_fixed - V_random. The statistic d'(V_fixed - V_random)^-1 d keeps its sign where that estimate is not definite.
#pragma once

#include <cmath>
#include <string>

#include <spatialfit/panel/detail/solution.hpp>

namespace spatialfit::detail {

[[nodiscard]] inline TestResult panel_hausman_test(const PanelSolution& random) {
  constexpr double rounding = 1e-12;  // A difference of variances that is a smaller share of them is only rounding.
  const std::string where = message(random.problem->structure.name(), "::hausman_test");
  const Eigen::MatrixXd& v_random = random.covariance();
  const std::shared_ptr<const PanelProblem>& problem = random.problem->with_unit_effects();
  const std::vector<Index>& columns = problem->regressors.columns;
  const Index k = std::ssize(columns);
  if (k == 0) throw InvalidArgument(where + ": no regressor varies in time, so there is nothing to compare");
  const std::shared_ptr<const PanelSolution> fixed = solve_panel(problem, random.response.y, random.precompute);

  // Everything is in units of the standard errors under fixed effects.
  Eigen::MatrixXd v = view(fixed->covariance()).leading(k).copy();
  const Eigen::VectorXd scales = view(v).diagonal().map([](double variance) { return 1.0 / std::sqrt(variance); });
  view(v) -= view(view(v_random).gather_rows(columns)).transposed().gather_rows(columns);
  view(v).scale_rows(scales);
  view(v).scale_cols(scales);
  const Eigen::VectorXd d =
      view(scales).times(view(fixed->estimates.beta) - view(random.estimates.beta).gather(columns));
  const LeastSquares solved = least_squares(v, d);
  if (!(view(solved.r).diagonal().smallest() > rounding))
    throw NumericalError(where + ": the difference of the two covariance matrices is singular");
  return chi_squared_test("Hausman", view(d).dot(solved.coefficients), k);
}

}  // namespace spatialfit::detail
