/// The parametric bootstrap is a study whose replicates draw a response from a fit and estimate the model anew. The
/// original estimates are its truth, so it also shows their bias and how well the analytic intervals cover.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/summary.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geostat/summary.hpp>
#include <spatialfit/simulate/draws.hpp>
#include <spatialfit/simulate/study.hpp>

namespace spatialfit {

class Bootstrap {
 public:
  /// Takes the result of a bootstrap_study. Throws unless two or more replicates succeeded.
  explicit Bootstrap(StudyResult study);

  [[nodiscard]] const StudyResult& study() const { return study_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return study_.warnings(); }
  [[nodiscard]] Eigen::MatrixXd covariance() const;
  [[nodiscard]] Eigen::VectorXd standard_errors() const;
  /// Returns percentile intervals: a row for each quantity, with the lower and the upper end.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Returns the columns term, estimate, bias, standard_error, lower and upper, at the study's level.
  [[nodiscard]] Table to_table() const;

 private:
  StudyResult study_;
};

namespace detail {

/// Lists what a summary has estimated: the coefficients, the dependence, the covariance parameters and sigma2.
[[nodiscard]] std::vector<Estimate> list_estimates(const FitSummary& summary);
/// Names those estimates. A parameter's name is marked if a regressor has it too.
[[nodiscard]] std::vector<std::string> estimate_names(const FitSummary& summary);

}  // namespace detail

/// A fit can be bootstrapped if it has with_response(y) and can draw a response. It draws one through
/// simulate(fit, random) or, where draws share costly set-up, through the function of a stream that fit.sampler()
/// gives.
template <class Fit>
concept Refittable = requires(const Fit& fit, RandomStream& random) {
  fit.with_response(detail::sampler(fit)(random));
};

/// Returns the study of any named statistics of a fit, to run where the caller likes.
template <Refittable Fit, std::invocable<const Fit&> Statistics>
[[nodiscard]] Study bootstrap_study(const Fit& fit, const std::vector<std::string>& names, Statistics statistics,
                                    StudyOptions options = {}) {
  const std::vector<Estimate> original = statistics(fit);
  detail::check_same_rows("bootstrap_study", "names", std::ssize(names), "the statistics", std::ssize(original));
  std::vector<Quantity> quantities;
  for (Index q = 0; q < std::ssize(names); ++q) quantities.push_back({names[q], original[q].value});
  const auto replicate = [fit, statistics, draw = detail::sampler(fit)](RandomStream& random) -> std::vector<Estimate> {
    return statistics(fit.with_response(draw(random)));
  };
  return {std::move(quantities), replicate, std::move(options)};
}

/// Returns the study of the coefficients, the spatial parameters, the estimated covariance parameters and sigma2,
/// whichever the fit has.
template <Refittable Fit>
requires Summarisable<Fit>
[[nodiscard]] Study bootstrap_study(const Fit& fit, StudyOptions options = {}) {
  const std::vector<std::string> names = detail::estimate_names(summarise(fit, SummaryDepth::Estimates));
  const auto estimates = [](const auto& refit) {
    return detail::list_estimates(summarise(refit, SummaryDepth::Estimates));
  };
  return bootstrap_study(fit, names, estimates, std::move(options));
}

/// Runs bootstrap_study(fit, options).

template <Refittable Fit>
[[nodiscard]] Bootstrap bootstrap(const Fit& fit, StudyOptions options = {}) {
  return Bootstrap{bootstrap_study(fit, std::move(options)).run()};
}

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/bootstrap.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
