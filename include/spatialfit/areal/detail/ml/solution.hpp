/// A maximum-likelihood fit to one response, which is the state behind an ArealFit.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/problem.hpp>
#include <spatialfit/areal/detail/ml/quasi_likelihood.hpp>
#include <spatialfit/core/detail/remedies.hpp>

namespace spatialfit::detail {

struct ArealSolution {
  ArealSolution(std::shared_ptr<const ArealProblem> solved, ArealResponse response, ArealEstimates estimates)
      : problem{std::move(solved)},
        model{*problem->sample, problem->structure, std::move(response), std::move(estimates)} {}

  /// The likelihood that was maximised, perhaps without one column of Z.
  [[nodiscard]] ConcentratedLikelihood likelihood(std::optional<Index> dropped = {}) const {
    return problem->likelihood(model.response, precompute, {}, dropped);
  }

  /// The covariance of (beta, theta) from the expected information, or nothing unless that is positive definite.
  [[nodiscard]] std::optional<Eigen::MatrixXd> expected_covariance(const LeastSquares& fit, const TraceSource& source,
                                                                   FactorCounter counter = {}) const {
    std::optional<LagOfMean> m;
    if (model.structure.lagged()) m = problem->lag_of_mean(model, precompute, counter);
    const TraceTerms traces = expected_traces(model.structure, model.estimates.theta, lag_traces, source, counter);
    return invert_information(fit, model.estimates.sigma2, static_cast<double>(model.sample.rows()), traces, m);
  }

  std::shared_ptr<const ArealProblem> problem;
  EstimatedModel model;
  Precompute precompute = Precompute::Nothing;
  double sse = 0.0;
  double log_likelihood = 0.0;
  SearchSummary search;
  Traces lag_traces;  ///< The traces of G at rho, if y is lagged and the covariance was asked for.
  std::vector<std::string> warnings;
};

namespace areal {

/// Whether the model leaves no residual at some rho. That is an error if it has spatial parameters.
inline bool fits_exactly(const ArealProblem& problem, const ConcentratedLikelihood& likelihood) {
  const ArealStructure& structure = problem.structure;
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(structure.parameter_count());
  const WhitenedRegression ordinary = likelihood.regression(zero);
  const MatrixView r = ordinary.triangle();
  const Index last = r.cols() - 1;
  const Design& design = problem.sample->design;
  double size = r.col(last).norm();
  if (design.has_offset())
    size += view(structure.errors().case_weights().scaled(MatrixView{design.offset()}.copy())).col(0).norm();
  if (!is_perfect_fit(r(last, last), size)) return false;
  if (structure.parameter_count() == 0) return true;
  for (const Weights& w : problem.sample->weights) {
    if (w.neighbours().link_count() < w.size() * (w.size() - 1) || !structure.lagged()) continue;
    const VectorView values{w.matrix().valuePtr(), w.matrix().nonZeros()};
    if (values.smallest() < values.largest()) continue;
    throw InvalidArgument(Message{structure.name(), "::fit: the lag of y is the mean of all the other units, which ",
                                  "fits the response exactly, so the likelihood has no maximum",
                                  remedies::notes(problem.sample->warnings)});
  }
  const bool through_lag = !is_perfect_fit(std::sqrt(ordinary.sse(0.0)), size);
  throw InvalidArgument(message(structure.name(), "::fit: the model fits the response exactly",
                                through_lag ? message(" at rho = ", r(last - 1, last) / r(last - 1, last - 1)) : "",
                                ", so the likelihood has no maximum; is the response constant, or free of noise?"));
}

/// Least squares has an unbiased variance and Student's t. A spatial model has those of maximum likelihood.
inline ArealEstimates estimates_from(const LeastSquares& fit, Eigen::VectorXd theta, double n) {
  const double df = theta.size() == 0 ? n - static_cast<double>(fit.coefficients.size()) : infinity;
  return {.beta = fit.coefficients, .theta = std::move(theta), .sigma2 = fit.sse / std::min(n, df), .df = df};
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

inline std::optional<Eigen::MatrixXd> observed_covariance(const ArealSolution& s, const WhitenedRegression& regression,
                                                          const LeastSquares& fit) {
  const double sigma2 = s.model.estimates.sigma2;
  const bool with_variance = s.problem->options.information == Information::Observed;
  const double t = with_variance ? regression.lag_product(s.model.rho()) / sigma2 : 0.0;
  return invert_information(fit, sigma2, static_cast<double>(s.model.sample.rows()),
                            TraceTerms::of_one(t, s.lag_traces.gg), LagOfMean::of(regression));
}

/// Adds the covariance to the estimates or, since they stand without it, a warning that says why there is none.
inline void add_covariance(ArealSolution& s, const WhitenedRegression& regression, const LeastSquares& fit,
                           const TraceSource& source, FactorCounter counter) {
  const ArealStructure& structure = s.model.structure;
  const Inference& inference = s.problem->options.inference;
  if (Sandwich::serves(inference)) {
    const ColumnSpace& space = s.problem->space;
    return s.problem->sandwich.add_covariance(space.basis(), space.triangle(), s.model.noise(), s.model.estimates,
                                              s.warnings);
  }
  std::optional<Eigen::MatrixXd>& covariance = s.model.estimates.covariance;
  try {
    if (structure.lagged()) s.lag_traces = structure.lag_jacobian().traces(s.model.rho(), source, counter);
    std::optional<Eigen::MatrixXd> v = s.problem->options.information == Information::Expected || !structure.lagged()
                                           ? s.expected_covariance(fit, source, counter)
                                           : observed_covariance(s, regression, fit);
    if (v && inference.type() == Inference::Type::QuasiLikelihood && structure.parameter_count() > 0)
      v = quasi_likelihood_covariance(s.model, *v, counter);
    covariance = std::move(v);
  } catch (const LimitExceeded& error) {
    s.warnings.push_back(message("the information matrix was not computed: ", error.what()));
    return;
  } catch (const NumericalError& error) {
    s.warnings.emplace_back(error.what());
  }
  if (covariance) return;
  s.warnings.emplace_back(
      "the information matrix is not positive definite, so there are no standard errors: an estimate is on a bound, "
      "or the data cannot tell the spatial parameters from one another or from the variance");
}

}  // namespace areal

/// Fits the model to a response on the rows used. Its lag is computed if the model needs it and it is not given.
[[nodiscard]] inline std::shared_ptr<const ArealSolution> solve_areal(std::shared_ptr<const ArealProblem> problem,
                                                                      ArealResponse response, Precompute precompute) {
  const ArealProblem& p = *problem;
  if (p.structure.lagged() && response.lag.size() == 0) response.lag = p.lag_of(response.y, precompute);
  int factorisations = 0;
  const ConcentratedLikelihood likelihood = p.likelihood(response, precompute, FactorCounter{factorisations});
  const bool exact_fit = areal::fits_exactly(p, likelihood);

  ArealMaximum best = p.recipe.search(likelihood, {p.options.search, p.optimizer, p.options.covariance});
  const WhitenedRegression regression = likelihood.regression(best.theta);
  const LeastSquares fit = regression.fit(p.structure.rho(best.theta));
  if (!view(fit.coefficients).all_finite()) {
    throw NumericalError(message(
        p.structure.name(), "::fit: the likelihood rises to an end of the feasible interval, where it is singular"));
  }

  auto solution =
      std::make_shared<ArealSolution>(std::move(problem), std::move(response),
                                      areal::estimates_from(fit, std::move(best.theta), likelihood.effective_n()));
  ArealSolution& s = *solution;
  s.precompute = precompute;
  s.sse = fit.sse;
  s.log_likelihood = best.log_likelihood;
  s.search = std::move(best.summary);
  s.warnings = p.sample->warnings;
  if (exact_fit)
    s.warnings.emplace_back("the regressors fit the response exactly: standard errors and the likelihood mean nothing");
  areal::warn_of_search(s);
  if (p.options.covariance) areal::add_covariance(s, regression, fit, {precompute, best.log_det}, likelihood.counter());
  s.search.factorisations = factorisations;
  return solution;
}

}  // namespace spatialfit::detail
