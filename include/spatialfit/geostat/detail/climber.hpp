/// Local searches of one criterion over the covariance parameters: from a point, and along the range.
#pragma once

#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/geostat/detail/criterion.hpp>
#include <spatialfit/geostat/detail/parameter_space.hpp>
#include <spatialfit/geostat/detail/problem.hpp>

namespace spatialfit::detail {

/// Up to this many rows evaluations are cheap and a criterion is often irregular, so scans are finer and wider.
inline constexpr Index few_rows = 300;

/// A point that a search has evaluated. Lower values are better.
struct Candidate {
  CovarianceParameters parameters{};  ///< As they were evaluated: the best variances are `scale` times these.
  double scale = 1.0;
  double value = infinity;
  double loss = nan;
  Termination termination = Termination::NoProgress;
  std::vector<Parameter> on_bound{};

  [[nodiscard]] CovarianceParameters scaled() const { return scale_variances(parameters, scale); }
};

/// The first `count` by value, less those that are more than `margin` worse than the best or as good as another.
[[nodiscard]] std::vector<Candidate> best_few(std::vector<Candidate> candidates, Index count, double margin);

/// The scaled distance e at which the correlation first falls to 1/2, to within 10%.
[[nodiscard]] double half_distance(const CorrelationFamily& family, double shape);

/// It refers to its arguments, which must outlive it.
class Climber {
 public:
  Climber(const GeostatProblem& problem, const DataScales& scales, const Criterion& criterion, double tolerance,
          ProgressCounter& progress);

  [[nodiscard]] int evaluations() const { return evaluations_; }

  /// The value alone.
  [[nodiscard]] Candidate probe(const CovarianceParameters& parameters);
  /// The nearest optimum over `free`, which holds every free variance that is not 0.
  [[nodiscard]] Candidate climb(const CovarianceParameters& from, ParameterList free);
  /// The same in a few evaluations: for a likelihood, to within about 0.02.
  [[nodiscard]] Candidate approach(const CovarianceParameters& from, ParameterList free);

  /// The local optima of the profile over the lengths in `lengths`: the variances are estimated at each point of a
  /// logarithmic grid, which for a function with compact support or waves is then refined about its best points.
  [[nodiscard]] std::vector<Candidate> scan(const CovarianceParameters& from, Interval lengths);

 private:
  [[nodiscard]] Candidate descend_from(const CovarianceParameters& from, ParameterList free, double tolerance,
                                       int budget);
  [[nodiscard]] Candidate settle_at_kink(const Candidate& stalled, ParameterList free);
  [[nodiscard]] CriterionValue evaluate(const CovarianceParameters& parameters, ParameterList wanted);
  [[nodiscard]] std::vector<double> length_grid(Interval lengths) const;

  const GeostatProblem& problem_;
  const CorrelationFamily& family_;
  const DataScales& scales_;
  const Criterion& criterion_;
  double tolerance_;
  ProgressCounter& progress_;
  bool profile_;
  int evaluations_ = 0;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/climber.ipp>
#endif
