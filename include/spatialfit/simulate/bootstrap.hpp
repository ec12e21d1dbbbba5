/// The parametric bootstrap: a study whose replicates draw a response from a fit and estimate the model anew. The
/// original estimates are its truth, so it also shows their bias and how well the analytic intervals cover.
#pragma once

#include <concepts>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/simulate/draws.hpp>
#include <spatialfit/simulate/study.hpp>

namespace spatialfit {

class Bootstrap {
 public:
  /// From the result of a bootstrap_study. Throws unless two or more replicates succeeded.
  explicit Bootstrap(StudyResult study);

  [[nodiscard]] const StudyResult& study() const { return study_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return study_.warnings(); }
  [[nodiscard]] Eigen::MatrixXd covariance() const;
  [[nodiscard]] Eigen::VectorXd standard_errors() const { return covariance().diagonal().cwiseSqrt(); }
  /// Percentile intervals: a row for each quantity, with the lower and the upper end.
  [[nodiscard]] Eigen::MatrixXd confidence_intervals(double level = 0.95) const;
  /// Columns term, estimate, bias, standard_error, lower, upper, at the study's level.
  [[nodiscard]] Table to_table() const;

 private:
  StudyResult study_;
};

namespace detail {

/// simulate(fit, .) as a function of the stream, with its factorisation done once.
inline auto sampler(const ArealFit& fit) {
  return [fit](RandomStream& random) { return simulate(fit, random); };
}
inline auto sampler(const GeostatFit& fit) {
  return [generator = FieldGenerator{fit}](RandomStream& random) { return generator.draw(random); };
}

}  // namespace detail

template <class Fit>
concept Refittable = requires(const Fit& fit, RandomStream& random) {
  fit.with_response(detail::sampler(fit)(random));
};

/// The study of any named statistics of a fit, to run where the caller likes.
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

/// Of the coefficients, the spatial parameters and sigma2.
[[nodiscard]] Study bootstrap_study(const ArealFit& fit, StudyOptions options = {});
/// Of the coefficients and the estimated covariance parameters.
[[nodiscard]] Study bootstrap_study(const GeostatFit& fit, StudyOptions options = {});

template <Refittable Fit>
[[nodiscard]] Bootstrap bootstrap(const Fit& fit, StudyOptions options = {}) {
  return Bootstrap{bootstrap_study(fit, std::move(options)).run()};
}

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/bootstrap.ipp>
#endif
