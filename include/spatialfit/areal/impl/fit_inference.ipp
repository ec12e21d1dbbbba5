// The profile likelihood of an areal fit, and the tests that every model shares.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/areal/detail/search.hpp>
#include <spatialfit/areal/detail/solution.hpp>
#include <spatialfit/areal/fit.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/optimize/brent.hpp>

namespace spatialfit {
namespace detail::areal {

/// Where `excess`, which is positive at `from`, first falls to 0 on the way to `limit`. The steps start at `step` and
/// double, but never cover more than most of the way left, as the limit may be a singularity.
inline double first_crossing(const ScalarFunction& excess, double from, double at_from, double step, double limit) {
  const double tolerance = 1e-8 * step;
  for (int trial = 0; trial < 100 && std::abs(limit - from) > tolerance; ++trial) {
    const double to = from + std::copysign(std::min(step, 0.9 * std::abs(limit - from)), limit - from);
    const double at_to = excess(to);
    step *= std::isfinite(at_to) ? 2.0 : 0.25;
    if (!std::isfinite(at_to)) {
      limit = to;
    } else if (at_to > 0.0) {
      from = to;
      at_from = at_to;
    } else {
      return from < to ? find_root(excess, {from, to}, at_from, at_to, tolerance)
                       : find_root(excess, {to, from}, at_to, at_from, tolerance);
    }
  }
  return limit;
}

inline void require_spatial(const ArealSolution& s, std::string_view function) {
  if (s.theta.size() == 0) throw InvalidArgument(s.where(function) + ": least squares has no spatial parameter");
}

}  // namespace detail::areal

SPATIALFIT_INLINE Table DropOne::to_table() const {
  Table table;
  table.add("term", names).add("log_likelihood", log_likelihoods).add("statistic", statistics).add("p_value", p_values);
  return table;
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::profile(VectorRef values, Index parameter) const {
  const detail::ArealSolution& s = solution();
  static_cast<void>(spatial_parameter(parameter));
  detail::check_all_finite(s.where("profile"), "values", values);
  const detail::WhitenedColumns columns = s.columns();
  const detail::ArealSearch searcher{*s.problem, columns, s.precompute};
  Eigen::VectorXd result(values.size());
  for (Index i = 0; i < values.size(); ++i) {
    result[i] = searcher.profile(s.theta, parameter, values[i]);
    if (result[i] > -detail::infinity) continue;
    throw InvalidArgument(
        detail::message(s.where("profile"), ": ", spatial_names()[parameter], " = ", values[i], " is not feasible"));
  }
  return result;
}

SPATIALFIT_INLINE Interval ArealFit::profile_interval(double level, Index parameter) const {
  const detail::ArealSolution& s = solution();
  const double estimate = spatial_parameter(parameter);
  const double z = critical_value(level);
  const detail::WhitenedColumns columns = s.columns();
  const detail::ArealSearch searcher{*s.problem, columns, s.precompute};
  // The root of the likelihood ratio is nearly linear in the parameter, so few evaluations find where it reaches z.
  const ScalarFunction excess = [&](double value) {
    return z - std::sqrt(std::max(0.0, 2.0 * (s.log_likelihood - searcher.profile(s.theta, parameter, value))));
  };
  const double step = has_covariance() ? z * spatial_standard_error(parameter) : 0.1 * s.problem->unit(parameter);
  const Interval range = searcher.range(parameter);
  return {detail::areal::first_crossing(excess, estimate, z, step, range.lower),
          detail::areal::first_crossing(excess, estimate, z, step, range.upper)};
}

SPATIALFIT_INLINE TestResult ArealFit::likelihood_ratio_test() const {
  const detail::ArealSolution& s = solution();
  detail::areal::require_spatial(s, "likelihood_ratio_test");
  const double at_zero = s.problem->gaussian_part(s.columns().at(Eigen::VectorXd::Zero(s.theta.size())).sse(0.0));
  return detail::chi_squared_test("Likelihood ratio", 2.0 * (s.log_likelihood - at_zero), s.theta.size());
}

SPATIALFIT_INLINE TestResult ArealFit::wald_test() const {
  detail::areal::require_spatial(solution(), "wald_test");
  const Index count = spatial_parameters().size();
  return detail::wald_test("Wald", spatial_parameters(), full_covariance().bottomRightCorner(count, count));
}

SPATIALFIT_INLINE TestResult ArealFit::breusch_pagan_test(BreuschPagan form) const {
  const detail::ArealSolution& s = solution();
  const std::string where = s.where("breusch_pagan_test");
  if (s.structure().family() == detail::ErrorFamily::Car) {
    throw InvalidArgument(where + ": the residuals of a CAR model are not independent, so the test does not apply");
  }
  const Index k = s.beta.size();
  Eigen::MatrixXd regressors(observations(), k + 1);
  regressors.col(0).setOnes();
  regressors.rightCols(k) = s.structure().filtered(s.theta, s.sample().regressors());
  if (const std::optional<Index> intercept = s.sample().design.intercept_column()) {
    regressors.col(*intercept + 1).setZero();
  }
  const detail::ColumnSpace space{std::move(regressors), 1e-10};
  const Index df = (space.triangle().diagonal().array() > 0.0).count() - 1;
  if (df == 0) throw InvalidArgument(where + ": there is no regressor but the intercept for the variance to depend on");

  const Eigen::ArrayXd squares = s.noise().array().square();
  const Eigen::VectorXd excess = squares / squares.mean() - 1.0;
  if (!(excess.norm() > 1e-10)) throw NumericalError(where + ": the squared residuals are all equal");
  const double explained = (space.basis().transpose() * excess).squaredNorm();
  if (form == BreuschPagan::Normal) return detail::chi_squared_test("Breusch-Pagan", explained / 2.0, df);
  return detail::chi_squared_test("Studentised Breusch-Pagan", explained / excess.array().square().mean(), df);
}

SPATIALFIT_INLINE DropOne ArealFit::drop_one() const {
  const detail::ArealSolution& s = solution();
  const detail::WhitenedColumns columns = s.columns();
  const Index count = s.beta.size() - (s.sample().design.has_intercept() ? 1 : 0);
  DropOne result{.log_likelihoods = Eigen::VectorXd(count)};
  for (Index j = 0; j < s.beta.size(); ++j) {
    if (s.sample().design.intercept_column() == j) continue;
    const detail::WhitenedColumns rest = columns.without(j);
    result.log_likelihoods[std::ssize(result.names)] =
        detail::ArealSearch{*s.problem, rest, s.precompute}.maximum().log_likelihood;
    result.names.push_back(coefficient_names()[j]);
  }
  result.statistics = (2.0 * (s.log_likelihood - result.log_likelihoods.array())).max(0.0);
  result.p_values = result.statistics.unaryExpr([](double ratio) { return chi_squared_tail(ratio, 1.0); });
  return result;
}

}  // namespace spatialfit
