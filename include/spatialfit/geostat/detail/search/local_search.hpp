/// Local searches of one objective over the covariance parameters, by the scoring steps of optimize/detail/descent.hpp.
#pragma once

#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/geostat/detail/objectives/objective.hpp>
#include <spatialfit/geostat/detail/search/scales.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>

namespace spatialfit::detail {

/// A point that a search has evaluated. Lower values are better.
struct Candidate {
  Theta theta{};      ///< The point, with its variances at their best common factor.
  Theta evaluated{};  ///< The point as the objective saw it. The variances of `theta` are `scale` times these.
  double scale = 1.0;
  double value = infinity;
  double loss = nan;
  Termination termination = Termination::NoProgress;
  std::vector<Index> on_bound{};
};

using Candidates = std::vector<Candidate>;

[[nodiscard]] Eigen::VectorXd values_of(const Candidates& candidates);

/// The best `count` candidates, best first, without those that repeat a better one or are more than `margin` worse
/// than the best.
[[nodiscard]] Candidates best_few(const Candidates& candidates, Index count = search_tuning::kept_optima,
                                  double margin = search_tuning::margin);

inline void append(Candidates& to, const Candidates& more) { to.insert(to.end(), more.begin(), more.end()); }

/// It refers to its arguments, which must outlive it.
class LocalSearch {
 public:
  /// A search ends once a step promises less than `tolerance`, or after `max_evaluations`.
  LocalSearch(const CovarianceModel& model, const DataScales& scales, Objective& objective, double tolerance,
              int max_evaluations, ProgressCounter& progress);

  [[nodiscard]] const CovarianceModel& model() const { return model_; }
  [[nodiscard]] const DataScales& scales() const { return scales_; }
  [[nodiscard]] int evaluations() const { return evaluations_; }

  /// Evaluates one point, without derivatives.
  [[nodiscard]] Candidate probe(const Theta& theta);
  /// Finds the nearest minimum over the parameters `free`, which must include every free variance that is not 0.
  [[nodiscard]] Candidate minimum(const Theta& from, ParameterList free);
  /// The best few distinct minima that are reached from these starts.
  [[nodiscard]] Candidates minima(const Candidates& starts, ParameterList free);
  /// Comes close to the nearest minimum in a few evaluations, which is enough for a point of a scan.
  [[nodiscard]] Candidate rough_minimum(const Theta& from, ParameterList free);

 private:
  [[nodiscard]] Candidate descend_from(const Theta& from, ParameterList free, double tolerance, int budget);
  [[nodiscard]] Candidate settle_at_kink(const Candidate& stalled, ParameterList free,
                                         const std::vector<Index>& ranges);
  [[nodiscard]] ObjectiveValue evaluate(const Theta& theta, ParameterList wanted);
  [[nodiscard]] Candidate candidate(const Theta& theta, const ObjectiveValue& value, Termination termination) const;

  const CovarianceModel& model_;
  const DataScales& scales_;
  Objective& objective_;
  double tolerance_;
  int max_evaluations_;
  ProgressCounter& progress_;
  bool profile_;
  int evaluations_ = 0;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/local_search.ipp>
#endif
