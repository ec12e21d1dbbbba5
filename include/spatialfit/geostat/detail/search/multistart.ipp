#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/search/field_search.hpp>
#include <spatialfit/geostat/detail/search/multistart.hpp>
#include <spatialfit/geostat/detail/search/nugget_floor.hpp>
#include <spatialfit/geostat/detail/search/range_scan.hpp>
#include <spatialfit/geostat/detail/search/sum_search.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>

namespace spatialfit::detail {
namespace multistart {

using namespace search_tuning;

/// Gives the free variances equal shares of the residual variance, and each field the simpler shape and middling
/// lengths. Each further field starts that much shorter again, since fields that start alike stay alike.
inline Theta neutral_start(const CovarianceModel& model, const DataScales& scales) {
  Theta start = model.theta();
  const std::vector<Index> variances = model.free_variances();
  for (const Index k : variances)
    start[k] = scales.variance / static_cast<double>(variances.size()) / scales.weights[k];
  double share = 1.0;
  for (const FieldTerm* field : model.fields()) {
    share *= neutral_half_distance;
    if (model.is_free(field->metric().axis_ratio())) start[field->metric().axis_ratio()] = 1.0;
    for (const FieldAxis& axis : field->axes()) {
      if (model.is_free(axis.shape)) start[axis.shape] = axis.family->shape->start;
      if (model.is_free(axis.range)) axis.set_halving(start, share * scales.extent_along(axis));
    }
  }
  return start;
}

inline std::vector<Index> started_parameters(const CovarianceModel& model) {
  std::vector<Index> started;
  for (const Index k : model.free()) {
    if (model.parameter(k).status == ParameterStatus::Started) started.push_back(k);
  }
  return started;
}

/// Takes the caller's starts, and neutral ones for the other parameters.
inline Theta given_start(const CovarianceModel& model, const DataScales& scales) {
  Theta start = neutral_start(model, scales);
  for (const Index k : started_parameters(model)) start[k] = model.theta()[k];
  return start;
}

/// A short range mimics a nugget, so the model with no spatial variance is tried too, and it wins a tie.
inline Candidates or_without_fields(LocalSearch& search, const Candidates& found, Theta start) {
  const CovarianceModel& model = search.model();
  const std::vector<Index> sills = model.variances(TermKind::Field);
  const std::vector<Index> others = all_but(model.free_variances(), sills);
  if (others.size() == model.free_variances().size()) return found;
  for (const Index k : sills) start[k] = model.is_free(k) ? 0.0 : start[k];
  const Candidate plain = search.minimum(start, others);
  if (!std::isfinite(plain.value) || view(values_of(found)).smallest() < plain.value - least_field_gain) return found;
  return {search.minimum(plain.theta, model.free())};
}

/// Finds the optima of one objective. Without `scan` there is only the search from the caller's start.
inline Candidates explore(LocalSearch& search, bool scan) {
  const CovarianceModel& model = search.model();
  Candidates found;
  if (scan) {
    const Theta neutral = neutral_start(model, search.scales());
    found = model.fields().size() > 1 ? explore_sum(search, neutral)
                                      : FieldSearch{search, model.leading_field(), model.free()}.explore(neutral);
    found = or_without_fields(search, found, neutral);
  }
  if (!started_parameters(model).empty() || best_few(found).empty())
    found.push_back(search.minimum(given_start(model, search.scales()), model.free()));
  return best_few(found);
}

/// Searches from the optima of a pilot. Its narrow peaks need not be this objective's, so with `rescan` the peaks
/// around the best one are sought anew.
inline Candidates follow(LocalSearch& search, const Candidates& optima, bool rescan) {
  const CovarianceModel& model = search.model();
  const std::vector<Index> free = model.free();
  Candidates found = search.minima(optima, free);
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes()) {
      if (!rescan || found.empty() || !has_many_peaks(model, axis)) continue;
      const double length = axis.length(found.front().theta).value;
      const double waves = 1.0 + rescan_waves * length / search.scales().extent_along(axis);
      const double factor = std::min(rescan_factor, axis.family->oscillates ? waves : infinity);
      const Candidates peaks = scan_range(search, axis, found.front().theta, free, {length / factor, length * factor});
      append(found, search.minima(best_few(peaks, scan_starts, rescan_margin), free));
      found = best_few(found);
    }
  }
  return best_few(found, kept_pilot_optima);
}

/// Whether a correlation of the model may be flat at 0, so that rows beyond a few neighbours tell much more of a row.
inline bool may_be_smooth(const CovarianceModel& model) {
  bool smooth = false;
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes()) smooth = smooth || !axis.family->linear_at_zero;
  }
  return smooth;
}

/// Passes the optima from each objective to the next, and keeps the count of the evaluations.
class Levels {
 public:
  Levels(const CovarianceModel& model, const DataScales& scales, const CovarianceSearchOptions& options,
         const ProgressCallback& progress, bool floored)
      : model_{model},
        scales_{scales},
        options_{options},
        counter_{progress, "fitting"},
        floor_{model, scales},
        floored_{floored} {}

  /// Searches the next objective.
  void descend_to(Objective& objective, double tolerance) {
    latest_evaluations_ = 0;
    if (!nearly_singular_) run(objective, tolerance);
    if (!nearly_singular_) return;
    run(objective, std::max(tolerance, floor_tolerance));
    if (optima_.empty() || floor_effect() > 0.5) return;
    run(objective, std::max(tolerance, floor_tolerance * floor_effect()));
  }

  [[nodiscard]] CovarianceSearch result() const {
    if (optima_.empty()) return {{given_start(model_, scales_)}, evaluations_, latest_evaluations_};
    Candidate best = optima_.front();
    const bool at_floor = nearly_singular_ && floor_effect() > 0.5;
    if (at_floor && position_in(best.on_bound, floor_.nugget()) == absent) best.on_bound.push_back(floor_.nugget());
    order_components(model_, best);
    if (floored_) {
      best.evaluated = floor_.raised(best.evaluated);
      best.theta = model_.scale_variances(best.evaluated, best.scale);
    }
    return {std::move(best), evaluations_, latest_evaluations_, at_floor};
  }

 private:
  /// The share of the best nugget that is the floor. Rounding errors in the likelihood fall in proportion to it.
  [[nodiscard]] double floor_effect() const {
    const Theta& best = optima_.front().theta;
    return floor_.at(best) > 0.0 ? floor_.at(best) / floor_.raised(best)[floor_.nugget()] : 0.0;
  }

  /// Leaves the optima as they were if the objective proves nearly singular.
  void run(Objective& objective, double tolerance) {
    objective.set_tolerance(tolerance);
    FlooredObjective guarded{objective, floor_, floored_, !nearly_singular_};
    LocalSearch search{model_, scales_, guarded, tolerance, options_.max_evaluations, counter_};
    const bool rescan = options_.scan && scales_.rows <= exact_limit;
    try {
      Candidates found = optima_.empty() ? Candidates{} : follow(search, optima_, rescan);
      if (found.empty())
        found = model_.free().empty() ? Candidates{search.probe(model_.theta())} : explore(search, options_.scan);
      optima_ = std::move(found);
    } catch (const NearlySingular&) {
      floored_ = nearly_singular_ = true;
    }
    evaluations_ += search.evaluations();
    latest_evaluations_ += search.evaluations();
  }

  const CovarianceModel& model_;
  const DataScales& scales_;
  const CovarianceSearchOptions& options_;
  ProgressCounter counter_;
  NuggetFloor floor_;
  bool floored_;
  bool nearly_singular_ = false;
  Candidates optima_;
  int evaluations_ = 0;
  int latest_evaluations_ = 0;
};

}  // namespace multistart

SPATIALFIT_INLINE CovarianceSearch search_covariance(const CovarianceModel& model, const DataScales& scales,
                                                     const Objectives& objectives,
                                                     const CovarianceSearchOptions& options,
                                                     const ProgressCallback& progress, bool approximate) {
  const bool many_peaks = has_many_peaks(model) && options.scan;
  const bool piloted = !model.free().empty() && !(many_peaks && scales.rows <= search_tuning::most_rows_without_pilot);
  const bool floored = approximate && objectives.front()->can_profile() && multistart::may_be_smooth(model);
  multistart::Levels levels{model, scales, options, progress, floored};
  for (Index level = piloted ? std::ssize(objectives) - 1 : 0; level >= 0; --level)
    levels.descend_to(*objectives[level],
                      std::max(options.tolerance, level > 0 ? search_tuning::pilot_tolerance : 0.0));
  return levels.result();
}

}  // namespace spatialfit::detail
