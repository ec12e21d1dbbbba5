#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/search.hpp>
#include <spatialfit/areal/detail/solution.hpp>

namespace spatialfit::detail {
namespace areal {

/// Throws if a spatial model leaves no residual, and only warns of that in least squares.
inline void check_residual(ArealSolution& s, const WhitenedRegression& at_zero) {
  constexpr double rounding = 1e-12;
  const Eigen::MatrixXd& r = at_zero.triangle();
  const Index last = r.cols() - 1;
  const Design& design = s.sample().design;
  const double offset = design.has_offset() ? s.structure().scaled(design.offset()).norm() : 0.0;
  const double negligible = rounding * (r.col(last).norm() + offset);
  if (r(last, last) > negligible) return;
  if (s.structure().parameter_count() == 0) {
    s.warnings.emplace_back("the regressors fit the response exactly: standard errors and the likelihood mean nothing");
    return;
  }
  const bool through_lag = at_zero.sse(0.0) > square(negligible);
  throw InvalidArgument(message(s.where("fit"), ": the model fits the response exactly",
                                through_lag ? message(" at rho = ", r(last - 1, last) / r(last - 1, last - 1)) : "",
                                ", so the likelihood has no maximum; is the response constant, or free of noise?"));
}

inline void warn_of_search(ArealSolution& s) {
  if (!s.search.converged()) {
    s.warnings.push_back(
        message("the search ", to_string(s.search.termination), ": the estimates may not be the maximum"));
  }
  for (const std::string& name : s.search.on_bound) {
    s.warnings.push_back(name + " is at an end of its interval, where standard errors and tests do not hold");
  }
}

inline std::vector<Traces> jacobian_traces(const ArealSolution& s) {
  const double sign = s.structure().family() == ErrorFamily::Sma ? -1.0 : 1.0;
  std::vector<Traces> traces;
  for (const AnyJacobian& jacobian : s.problem->jacobians) {
    const double at = sign * s.theta[std::ssize(traces)];
    traces.push_back(s.precompute == Precompute::Tables ? jacobian.tabulated_traces(at) : jacobian.traces(at));
  }
  return traces;
}

inline TraceTerms single_term(double first, double second) {
  return {Eigen::VectorXd::Constant(1, first), Eigen::MatrixXd::Constant(1, 1, second)};
}

inline TraceTerms expected_traces(const ArealSolution& s) {
  const ArealStructure& structure = s.structure();
  if (s.theta.size() == 0) return {};
  if (structure.lambda_count() > 1) return filter_traces(structure.errors(), s.theta);
  const Traces& t = s.traces.front();
  if (s.theta.size() == 2) {
    const Traces& error = s.traces.back();
    const SacTraces joint = sac_traces(structure, s.theta);
    return {Eigen::Vector2d{t.g, error.g},
            Eigen::Matrix2d{{t.gg + joint.lag_gram.value_or(t.gtg), joint.cross}, {joint.cross, error.gg + error.gtg}}};
  }
  if (structure.family() == ErrorFamily::Car) return single_term(t.g / 2, t.gg / 2);
  if (!structure.weighted()) return single_term(t.g, t.gg + t.gtg);
  return single_term(t.g, t.gg + s.problem->weighted_gram(structure.shifts(s.theta)[0], s.precompute));
}

}  // namespace areal

SPATIALFIT_INLINE std::string ArealSolution::where(std::string_view name) const {
  return message(structure().kind().name, "::", name);
}

SPATIALFIT_INLINE WhitenedColumns ArealSolution::columns() const {
  Eigen::MatrixXd responses(y.size(), structure().lagged() ? 2 : 1);
  if (structure().lagged()) responses.col(0) = lag_of_y;
  responses.rightCols(1) = y - sample().design.offset();
  return {structure(), problem->space, responses};
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSolution::trend() const {
  return sample().design.offset() + sample().regressors() * beta;
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSolution::raw_residuals() const {
  if (!structure().lagged()) return y - trend();
  return y - rho() * lag_of_y - trend();
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSolution::noise() const {
  if (structure().family() == ErrorFamily::Sma) return error_factor().solve(structure().scaled(raw_residuals()));
  return structure().filtered(theta, raw_residuals());
}

SPATIALFIT_INLINE const FilterFactor& ArealSolution::lag_factor() const {
  static_cast<void>(structure().lag());
  return kept_lag_factor.get([this] { return problem->jacobians.front().factor(rho()); });
}

SPATIALFIT_INLINE const SparseFactor& ArealSolution::error_factor() const {
  return kept_error_factor.get([this] { return structure().errors().factor(structure().shifts(theta)); });
}

SPATIALFIT_INLINE std::optional<Eigen::MatrixXd> ArealSolution::covariance_from(
    Information information, const WhitenedRegression& regression) const {
  if (information == Information::Expected || !structure().lagged()) {
    std::optional<LagOfMean> m;
    if (structure().lagged()) m = problem->lag_of_mean(theta, beta, precompute);
    return invert_information(regression, sigma2, y.size(), areal::expected_traces(*this), m);
  }
  // The Hessian has the same shape, with m = W y, T = tr GG and t = (W y)'e / sigma^2.
  const double with_variance = information == Information::Observed ? regression.lag_product(rho()) / sigma2 : 0.0;
  return invert_information(regression, sigma2, y.size(), areal::single_term(with_variance, traces.front().gg),
                            LagOfMean::of(regression));
}

SPATIALFIT_INLINE std::shared_ptr<const ArealSolution> solve_areal(std::shared_ptr<const ArealProblem> problem,
                                                                   VectorRef y, Precompute precompute,
                                                                   std::optional<Eigen::VectorXd> lag_of_y) {
  auto solution = std::make_shared<ArealSolution>();
  ArealSolution& s = *solution;
  s.problem = std::move(problem);
  s.precompute = precompute;
  s.y = y;
  if (s.structure().lagged()) s.lag_of_y = lag_of_y ? *std::move(lag_of_y) : s.structure().lag_weights().lag(y);
  s.warnings = s.sample().warnings;
  const WhitenedColumns columns = s.columns();
  areal::check_residual(s, columns.at(Eigen::VectorXd::Zero(s.structure().parameter_count())));

  ArealMaximum best = ArealSearch{*s.problem, columns, precompute}.estimate();
  s.theta = std::move(best.theta);
  s.log_likelihood = best.log_likelihood;
  s.search = std::move(best.summary);
  areal::warn_of_search(s);
  const WhitenedRegression regression = columns.at(s.theta);
  s.beta = regression.coefficients(s.rho());
  s.sse = regression.sse(s.rho());
  s.sigma2 = s.sse / static_cast<double>(y.size() - (s.theta.size() == 0 ? s.beta.size() : 0));
  if (!s.beta.allFinite()) {
    throw NumericalError(s.where("fit") +
                         ": the likelihood rises to an end of the feasible interval, where it is singular");
  }
  if (!s.sample().options.covariance) return solution;

  try {
    s.traces = best.traces ? std::vector{*best.traces} : areal::jacobian_traces(s);
    const Information information = s.sample().options.information;
    s.covariance = s.covariance_from(information, regression);
    const bool solved_for_mean = s.structure().lagged() && information == Information::Expected;
    if (solved_for_mean && precompute == Precompute::Nothing && !s.problem->jacobians[0].filter().iterations(s.rho())) {
      ++s.search.factorisations;
    }
  } catch (const LimitExceeded& error) {
    s.warnings.push_back(message("the information matrix was not computed: ", error.what()));
    return solution;
  } catch (const NumericalError& error) {
    s.warnings.emplace_back(error.what());  // the estimates still stand
  }
  if (!s.covariance) {
    s.warnings.emplace_back(
        "the information matrix is not positive definite, so there are no standard errors: an estimate is on a bound, "
        "or the data cannot tell the spatial parameters from one another or from the variance");
  }
  return solution;
}

SPATIALFIT_INLINE std::shared_ptr<const ArealSolution> refit_areal(std::shared_ptr<const ArealProblem> problem,
                                                                   VectorRef y) {
  const ArealSample& sample = *problem->sample;
  const std::string_view where = problem->structure.kind().name;
  if (y.size() == sample.rows()) {
    check_all_finite(where, "y", y);
    return solve_areal(std::move(problem), y, Precompute::Tables);
  }
  check_same_rows(where, "y", y.size(), "the data", sample.all_design.rows());
  Eigen::VectorXd all = y;
  all(sample.omitted).setZero();
  check_all_finite(where, "y", all);
  return solve_areal(std::move(problem), all(sample.used), Precompute::Tables);
}

}  // namespace spatialfit::detail
