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

/// Whether the model leaves no residual at some rho. That is an error if it has spatial parameters. `hidden` is
/// the norm of what left the response before the likelihood saw it, as an offset or effects do, and rounded it.
/// The sample's `weights` and `warnings` may explain the error.
inline bool fits_exactly(const ConcentratedLikelihood& likelihood, double hidden, const std::vector<Weights>& weights,
                         const std::vector<std::string>& warnings) {
  const ArealStructure& structure = likelihood.structure();
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(structure.parameter_count());
  const WhitenedRegression ordinary = likelihood.regression(zero);
  const MatrixView r = ordinary.triangle();
  const Index last = r.cols() - 1;
  const double size = r.col(last).norm() + hidden;
  if (!is_perfect_fit(r(last, last), size)) return false;
  if (structure.parameter_count() == 0) return true;
  for (const Weights& w : weights) {
    if (w.neighbours().link_count() < w.size() * (w.size() - 1) || !structure.lagged()) continue;
    const VectorView values{w.matrix().valuePtr(), w.matrix().nonZeros()};
    if (values.smallest() < values.largest()) continue;
    throw InvalidArgument(Message{structure.name(), "::fit: the lag of y is the mean of all the other units, which ",
                                  "fits the response exactly, so the likelihood has no maximum",
                                  remedies::notes(warnings)});
  }
  const bool through_lag = !is_perfect_fit(std::sqrt(ordinary.sse(0.0)), size);
  throw InvalidArgument(message(structure.name(), "::fit: the model fits the response exactly",
                                through_lag ? message(" at rho = ", r(last - 1, last) / r(last - 1, last - 1)) : "",
                                ", so the likelihood has no maximum; is the response constant, or free of noise?"));
}

/// The regression at the maximum theta. Throws if it is singular.
inline LeastSquares finite_fit(const ArealStructure& structure, const WhitenedRegression& regression,
                               VectorView theta) {
  LeastSquares fit = regression.fit(structure.rho(theta));
  if (view(fit.coefficients).all_finite()) return fit;
  throw NumericalError(message(structure.name(),
                               "::fit: the likelihood rises to an end of the feasible interval, where it is singular"));
}

/// Least squares has an unbiased variance and Student's t. A spatial model has those of maximum likelihood.
inline ArealEstimates estimates_from(const LeastSquares& fit, Eigen::VectorXd theta, double n,
                                     const AbsorbedFactor* absorbed = nullptr) {
  ArealEstimates estimates{.beta = fit.coefficients, .theta = std::move(theta), .absorbed = absorbed};
  if (estimates.theta.size() == 0) estimates.df = n - static_cast<double>(estimates.coefficient_count());
  estimates.sigma2 = fit.sse / std::min(n, estimates.df);
  return estimates;
}

inline void warn_of_search(const SearchSummary& search, std::vector<std::string>& warnings) {
  if (!search.converged())
    warnings.push_back(message("the search ", to_string(search.termination), ": the estimates may not be the maximum"));
  for (const std::string& name : search.on_bound) {
    warnings.push_back(name + " is at an end of its interval, where standard errors and tests do not hold");
  }
}

/// Returns the inverse of an information matrix or, since estimates stand without it, adds a warning that says why
/// there is none.
inline std::optional<Eigen::MatrixXd> covariance_or_warning(FunctionRef<std::optional<Eigen::MatrixXd>()> invert,
                                                            std::vector<std::string>& warnings) {
  try {
    if (std::optional<Eigen::MatrixXd> covariance = invert()) return covariance;
  } catch (const LimitExceeded& error) {
    warnings.push_back(message("the information matrix was not computed: ", error.what()));
    return std::nullopt;
  } catch (const NumericalError& error) {
    warnings.emplace_back(error.what());
  }
  warnings.emplace_back(
      "the information matrix is not positive definite, so there are no standard errors: an estimate is on a bound, "
      "or the data cannot tell the spatial parameters from one another or from the variance");
  return std::nullopt;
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
  const auto invert = [&] {
    if (structure.lagged()) s.lag_traces = structure.lag_jacobian().traces(s.model.rho(), source, counter);
    std::optional<Eigen::MatrixXd> v = s.problem->options.information == Information::Expected || !structure.lagged()
                                           ? s.expected_covariance(fit, source, counter)
                                           : observed_covariance(s, regression, fit);
    if (v && inference.type() == Inference::Type::QuasiLikelihood && structure.parameter_count() > 0)
      v = quasi_likelihood_covariance(s.model, *v, counter);
    return v;
  };
  s.model.estimates.covariance = covariance_or_warning(invert, s.warnings);
}

}  // namespace areal

/// Fits the model to a response on the rows used. Its lag is computed if the model needs it and it is not given.
[[nodiscard]] inline std::shared_ptr<const ArealSolution> solve_areal(std::shared_ptr<const ArealProblem> problem,
                                                                      ArealResponse response, Precompute precompute) {
  const ArealProblem& p = *problem;
  if (p.structure.lagged() && response.lag.size() == 0) response.lag = p.lag_of(response.y, precompute);
  int factorisations = 0;
  const ConcentratedLikelihood likelihood = p.likelihood(response, precompute, FactorCounter{factorisations});
  const bool exact_fit =
      areal::fits_exactly(likelihood, p.hidden_size(response), p.sample->weights, p.sample->warnings);

  ArealMaximum best = p.recipe.search(likelihood, {p.options.search, p.optimizer, p.options.covariance});
  const WhitenedRegression regression = likelihood.regression(best.theta);
  const LeastSquares fit = areal::finite_fit(p.structure, regression, best.theta);
  const AbsorbedFactor* const absorbed = p.absorbed ? &*p.absorbed : nullptr;

  auto solution = std::make_shared<ArealSolution>(
      std::move(problem), std::move(response),
      areal::estimates_from(fit, std::move(best.theta), likelihood.effective_n(), absorbed));
  ArealSolution& s = *solution;
  if (absorbed != nullptr)  // Until they are set here, the effects are part of the errors.
    s.model.estimates.effects = absorbed->effects(s.model.process.error_filter(), s.model.raw_residuals());
  s.precompute = precompute;
  s.sse = fit.sse;
  s.log_likelihood = best.log_likelihood;
  s.search = std::move(best.summary);
  s.warnings = p.sample->warnings;
  if (exact_fit)
    s.warnings.emplace_back("the regressors fit the response exactly: standard errors and the likelihood mean nothing");
  areal::warn_of_search(s.search, s.warnings);
  if (p.options.covariance) areal::add_covariance(s, regression, fit, {precompute, best.log_det}, likelihood.counter());
  s.search.factorisations = factorisations;
  return solution;
}

}  // namespace spatialfit::detail
