// The likelihood of an areal fit, its profiles, and the tests that every model shares.
#pragma once

#include <algorithm>

#include <spatialfit/areal/detail/ml/profile_likelihood.hpp>
#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/areal/detail/results/residual_tests.hpp>
#include <spatialfit/areal/fit.hpp>
#include <spatialfit/inference/distributions.hpp>

namespace spatialfit {
namespace detail::areal {

inline void require_spatial(const EstimatedModel& model, std::string_view function) {
  if (model.estimates.theta.size() == 0)
    throw InvalidArgument(model.where(function) + ": least squares has no spatial parameter");
}

}  // namespace detail::areal

SPATIALFIT_INLINE Table DropOne::to_table() const {
  Table table;
  table.add("term", names).add("log_likelihood", log_likelihoods).add("statistic", statistics).add("p_value", p_values);
  return table;
}

SPATIALFIT_INLINE double ArealFit::log_likelihood() const { return solution().log_likelihood; }

SPATIALFIT_INLINE Likelihood ArealFit::likelihood() const {
  return {.value = log_likelihood(),
          .parameters = model().estimates.coefficient_count() + spatial_parameters().size() + 1,
          .observations = observations(),
          .response = detail::fingerprint(model().response.y)};
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::profile(VectorRef values, Index parameter) const {
  require_parameter(parameter);
  detail::check_all_finite(model().where("profile"), "values", detail::MatrixView{values});
  const detail::ConcentratedLikelihood concentrated = solution().likelihood();
  const detail::ProfileLikelihood at{concentrated, options().search, spatial_parameters(), parameter};
  return detail::view(values).map([&](double value) {
    const double found = at(value);
    if (found > -detail::infinity) return found;
    throw InvalidArgument(
        detail::message(model().where("profile"), ": ", spatial_names()[parameter], " = ", value, " is not feasible"));
  });
}

SPATIALFIT_INLINE Interval ArealFit::profile_interval(double level, Index parameter) const {
  require_parameter(parameter);
  const double z = critical_value(level);
  const detail::ConcentratedLikelihood concentrated = solution().likelihood();
  const detail::ProfileLikelihood at{concentrated, options().search, spatial_parameters(), parameter};
  return at.interval(log_likelihood(), z,
                     has_covariance() ? std::optional{spatial_standard_error(parameter)} : std::nullopt);
}

SPATIALFIT_INLINE TestResult ArealFit::likelihood_ratio_test() const {
  detail::areal::require_spatial(model(), "likelihood_ratio_test");
  const detail::ConcentratedLikelihood concentrated = solution().likelihood();
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(spatial_parameters().size());
  const double at_zero = concentrated.gaussian_part(concentrated.sse(zero));  // The log-Jacobian is 0 there.
  return detail::chi_squared_test("Likelihood ratio", 2.0 * (log_likelihood() - at_zero), zero.size());
}

SPATIALFIT_INLINE TestResult ArealFit::wald_test() const {
  detail::areal::require_spatial(model(), "wald_test");
  return detail::wald_test("Wald", spatial_parameters(),
                           detail::view(full_covariance()).trailing(spatial_parameters().size()));
}

SPATIALFIT_INLINE std::optional<TestResult> ArealFit::specification_test() const {
  require_covariance();
  const auto test = solution().problem->recipe.specification_test;
  if (test == nullptr) return std::nullopt;
  return test(solution());
}

SPATIALFIT_INLINE TestResult ArealFit::breusch_pagan_test(BreuschPagan form) const {
  return detail::breusch_pagan_test(model(), form == BreuschPagan::Studentised);
}

SPATIALFIT_INLINE DropOne ArealFit::drop_one() const {
  const detail::ArealProblem& problem = *solution().problem;
  const Design& used = model().sample.design;
  SearchOptions silent = options().search;
  silent.callback = nullptr;
  DropOne result{.log_likelihoods = Eigen::VectorXd(coefficients().size() - (used.has_intercept() ? 1 : 0))};
  for (Index j = 0; j < coefficients().size(); ++j) {
    if (used.intercept_column() == j) continue;
    result.log_likelihoods[std::ssize(result.names)] =
        problem.recipe.search(solution().likelihood(j), {silent, problem.optimizer}).log_likelihood;
    result.names.push_back(coefficient_names()[j]);
  }
  result.statistics = detail::view(result.log_likelihoods).map([this](double without) {
    return std::max(2.0 * (log_likelihood() - without), 0.0);
  });
  result.p_values = detail::view(result.statistics).map([](double ratio) { return chi_squared_tail(ratio, 1.0); });
  return result;
}

}  // namespace spatialfit
