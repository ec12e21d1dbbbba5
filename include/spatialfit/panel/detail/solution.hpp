/// A maximum-likelihood fit of a panel to one response, which is the state behind a PanelFit. Its information matrix
/// has the shape of areal/detail/ml/information.hpp, with phi as one more parameter if the effects are random.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/solution.hpp>
#include <spatialfit/panel/detail/random_search.hpp>
#include <spatialfit/panel/detail/random_traces.hpp>

namespace spatialfit::detail {

/// Its vectors are stacked period by period.
struct PanelSolution {
  [[nodiscard]] double rho() const { return problem->structure.rho(estimates.theta); }

  /// Throws, saying why, unless there is one.
  [[nodiscard]] const Eigen::MatrixXd& covariance() const {
    estimates.require_covariance(problem->structure.name(), problem->options.covariance, warnings);
    return *estimates.covariance;
  }

  /// The errors u = A y - o - Z beta, which hold the effects.
  [[nodiscard]] Eigen::VectorXd raw_residuals() const {
    Eigen::VectorXd u = view(response.y) - problem->trend(estimates.beta);
    if (problem->structure.lagged()) view(u).add(-rho(), response.lag);
    return u;
  }

  /// The expectation of the random effects given the errors u, which is tau C^-1 times their means.
  [[nodiscard]] Eigen::VectorXd random_effects(VectorView u) const {
    const Index n = problem->sample->units();
    const FilterAt f = problem->structure.errors_at(estimates.theta);
    const UnitMeanCovariance c{n, problem->normal, f, static_cast<double>(problem->sample->periods()) * phi};
    return c.tau() * view(c.times_s(view(c.solve(unit_means(u, n))).col(0)));
  }

  /// The noise, which is U F u or, with random effects, F times what their expectation leaves of u.
  [[nodiscard]] Eigen::VectorXd noise() const {
    Eigen::VectorXd e = raw_residuals();
    if (problem->is_random()) add_to_periods(e, -1.0, random_effects(e));
    e = restacked(problem->structure.errors_at(estimates.theta).apply(by_period(e, problem->sample->units())),
                  e.size());
    if (!problem->is_random()) problem->regressors.means.remove(e);
    return e;
  }

  std::shared_ptr<const PanelProblem> problem;
  ArealResponse response;
  Precompute precompute = Precompute::Nothing;
  ArealEstimates estimates{};  ///< With random effects, its covariance has a last row and column for phi.
  double phi = 0.0;
  double sse = 0.0;
  double log_likelihood = 0.0;
  SearchSummary search{};
  Traces lag_traces{};  ///< The traces of G at rho, if y is lagged and the covariance was asked for.
  std::vector<std::string> warnings{};
};

namespace panel {

/// Throws if the residuals of this likelihood are no more than rounding in the response, whose effects it never sees.
inline void require_noise(const PanelSolution& s, const ConcentratedLikelihood& likelihood) {
  const PanelSample& sample = *s.problem->sample;
  areal::fits_exactly(likelihood,
                      view(s.response.y).norm() + (sample.design.has_offset() ? sample.offset().norm() : 0.0),
                      sample.weights, sample.warnings);
}

inline void keep_maximum(PanelSolution& s, const ArealMaximum& best, const LeastSquares& fit, double rows) {
  s.estimates = areal::estimates_from(fit, view(best.theta).head(s.problem->structure.parameter_count()).copy(), rows);
  s.sse = fit.sse;
  s.log_likelihood = best.log_likelihood;
  s.search = best.summary;
  areal::warn_of_search(s.search, s.warnings);
}

/// G (o + Z beta), for a model with a lag of y.
inline Eigen::MatrixXd lag_of_trend(const PanelSolution& s, FactorCounter counter) {
  return lag_of_solution(s.problem->structure, s.rho(), s.problem->trend(s.estimates.beta), counter);
}

/// What the search knows of log|I - theta W| for all n units, although it may have searched the contrasts.
inline KnownLogDets whole_log_dets(const PanelProblem& p, const ArealMaximum& best) {
  if (!p.contrast_traces) return best.log_det;
  KnownLogDets whole;
  for (Index j = 0; j < best.theta.size(); ++j) {
    const double theta = best.theta[j];
    if (const std::optional<Jet> known =
            best.log_det.at(p.searched_structure().parameters()[j].jacobian->method(), theta))
      whole.add(p.structure.parameters()[j].jacobian->method(), theta, *known + ContrastLogDet::unit_root(theta));
  }
  return whole;
}

/// Each counted period adds the traces of one cross-section to the information.
inline std::optional<Eigen::MatrixXd> fixed_covariance(PanelSolution& s, const LeastSquares& fit,
                                                       const TraceSource& source, FactorCounter counter) {
  const PanelProblem& p = *s.problem;
  const Eigen::VectorXd& theta = s.estimates.theta;
  std::optional<LagOfMean> m;
  if (p.structure.lagged()) {
    s.lag_traces = p.structure.lag_jacobian().traces(s.rho(), source, counter);
    m = s.precompute == Precompute::Tables ? (*p.lag_table)(s.estimates.beta, theta)
                                           : LagOfMean::of(p.recipe.squares(p.within_inputs(lag_of_trend(s, counter)))
                                                               ->regression(p.structure.errors_at(theta)));
  }
  TraceTerms traces = expected_traces(p.structure, theta, s.lag_traces, source, counter);
  if (p.contrast_traces) p.contrast_traces->adjust(traces, theta, s.precompute, counter);
  const LikelihoodCounts counts = p.regressors.means.counts();
  view(traces.first) *= counts.jacobian_multiplier;
  view(traces.second) *= counts.jacobian_multiplier;
  return invert_information(fit, s.estimates.sigma2, counts.effective_n, traces, m);
}

inline std::optional<Eigen::MatrixXd> random_covariance(PanelSolution& s, const RandomPoint& point,
                                                        const LeastSquares& fit, const TraceSource& source) {
  const PanelProblem& p = *s.problem;
  const FactorCounter counter = point.f.counter();
  const auto units = static_cast<double>(p.sample->units());
  const auto periods = static_cast<double>(p.sample->periods());
  const Traces traces = p.jacobians.front().traces(s.estimates.theta[0], source, counter);
  if (!p.structure.lagged()) {
    return invert_information(fit, s.estimates.sigma2, units * periods,
                              random_error_traces(point.c, traces, periods, counter), {});
  }
  s.lag_traces = traces;
  const RandomSquares of_mean{p, lag_of_trend(s, counter)};
  return invert_information(fit, s.estimates.sigma2, units * periods,
                            random_lag_traces(traces, units, periods, point.c.tau()),
                            LagOfMean::of(of_mean.regression(point.f, point.c, point.c.solve(of_mean.means()))));
}

inline ConcentratedLikelihood fixed_likelihood(const PanelSolution& s, FactorCounter counter = {}) {
  const PanelProblem& p = *s.problem;
  return p.likelihood(p.recipe.squares(p.within_inputs(p.response_columns(s.response))), s.precompute, counter);
}

inline void estimate_fixed(PanelSolution& s, FactorCounter counter) {
  const PanelProblem& p = *s.problem;
  const ConcentratedLikelihood likelihood = fixed_likelihood(s, counter);
  require_noise(s, likelihood);
  const ArealMaximum best = p.recipe.search(likelihood, {p.options.search, {}, p.options.covariance});
  const LeastSquares fit = areal::finite_fit(p.structure, likelihood.regression(best.theta), best.theta);
  keep_maximum(s, best, fit, likelihood.effective_n());
  if (!p.options.covariance) return;
  s.estimates.covariance = areal::covariance_or_warning(
      [&] {
        return fixed_covariance(s, fit, {s.precompute, whole_log_dets(p, best)}, counter);
      },
      s.warnings);
}

inline void estimate_random(PanelSolution& s, FactorCounter counter) {
  const PanelProblem& p = *s.problem;
  const RandomLikelihood likelihood{p, s.response, counter};
  // If the effects alone leave no residual, the likelihood rises without bound in phi.
  const WhitenedRegression deviations{qr_triangle(likelihood.squares().within().front()), p.regressors.z.cols()};
  require_noise(s, p.likelihood(std::unique_ptr<const SumOfSquares>{new OrdinarySquares{deviations}}, s.precompute));
  const ArealMaximum best = RandomSearch{likelihood, p.options.search}.run();
  const double theta = best.theta[0];
  const RandomPoint point = likelihood.at(theta, best.theta[1]);
  const LeastSquares fit = areal::finite_fit(p.structure, point.regression, best.theta);
  keep_maximum(s, best, fit, likelihood.pooled().effective_n());
  s.phi = point.c.tau() / static_cast<double>(p.sample->periods());
  if (!p.options.covariance) return;
  TraceSource source{s.precompute};
  source.from_search.add(p.jacobians.front().method(), theta, likelihood.log_det(theta));
  s.estimates.covariance =
      areal::covariance_or_warning([&] { return random_covariance(s, point, fit, source); }, s.warnings);
}

}  // namespace panel

/// The maximum of the likelihood with every spatial parameter at 0, where the log-Jacobian is 0 too.
[[nodiscard]] inline double likelihood_without_dependence(const PanelSolution& s) {
  if (s.problem->is_random()) return RandomSearch{{*s.problem, s.response}, {}, 0.0}.run().log_likelihood;
  const ConcentratedLikelihood likelihood = panel::fixed_likelihood(s);
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(s.estimates.theta.size());
  return likelihood.gaussian_part(likelihood.sse(zero));
}

/// Fits the model to a stacked response.
[[nodiscard]] inline std::shared_ptr<const PanelSolution> solve_panel(std::shared_ptr<const PanelProblem> problem,
                                                                      Eigen::VectorXd y, Precompute precompute) {
  PanelSolution s{std::move(problem), {std::move(y)}, precompute};
  const PanelProblem& p = *s.problem;
  if (p.structure.lagged()) s.response.lag = stacked_lag(p.structure.lag_weights(), s.response.y);
  s.warnings = p.sample->warnings;
  int factorisations = 0;
  (p.is_random() ? panel::estimate_random : panel::estimate_fixed)(s, FactorCounter{factorisations});
  s.search.factorisations = factorisations;
  return std::make_shared<const PanelSolution>(std::move(s));
}

}  // namespace spatialfit::detail
