#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include <spatialfit/geostat/detail/search/multistart.hpp>
#include <spatialfit/geostat/detail/search/range_scan.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {
namespace multistart {

using namespace search_tuning;

/// Gives the free variances equal shares of the residual variance, and each field the simpler shape and a middling
/// range. Each further field starts that much shorter again, since fields that start alike stay alike.
inline Theta neutral_start(const CovarianceModel& model, const DataScales& scales) {
  Theta start = model.theta();
  const std::vector<Index> variances = model.free_variances();
  for (const Index k : variances)
    start[k] = scales.variance / static_cast<double>(variances.size()) / scales.weights[k];
  double halving = scales.extent;
  for (const FieldTerm* field : model.fields()) {
    halving *= neutral_half_distance;
    if (model.is_free(field->shape())) start[field->shape()] = field->family().shape->start;
    if (model.is_free(field->metric().axis_ratio())) start[field->metric().axis_ratio()] = 1.0;
    if (model.is_free(field->range())) field->set_length(start, halving / field->half_distance(start));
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

inline void append(Candidates& to, const Candidates& more) { to.insert(to.end(), more.begin(), more.end()); }

/// Finds the optima of one objective.
class MultiStart {
 public:
  explicit MultiStart(LocalSearch& search)
      : search_{search},
        model_{search.model()},
        scales_{search.scales()},
        field_{model_.leading_field()},
        rotation_{field_.metric().rotation()},
        ratio_{field_.metric().axis_ratio()},
        free_{model_.free()},
        many_peaks_{has_many_peaks(model_)} {}

  /// Runs the three stages, or without `scan` only the search from the caller's start.
  Candidates explore(bool scan) {
    Candidates found;
    if (scan) {
      const Theta neutral = neutral_start(model_, scales_);
      found = vary_range(neutral, all_but(free_, {field_.shape(), rotation_, ratio_}));
      if (model_.is_free(field_.shape())) found = vary_shape(found, neutral);
      if (model_.is_free(rotation_) || model_.is_free(ratio_)) found = vary_axes(found, neutral);
      found = or_without_field(found, neutral);
    }
    if (!started_parameters(model_).empty() || best_few(found, 1, margin).empty())
      found.push_back(search_.minimum(given_start(model_, scales_), free_));
    return best_few(found, kept_optima, margin);
  }

  /// Searches from the optima of a pilot. Its peaks in the range need not be this objective's, so with `rescan` the
  /// peaks around the best one are sought anew.
  Candidates follow(const Candidates& optima, bool rescan) {
    Candidates found = minima_from(optima, free_);
    if (rescan && !found.empty()) {
      const double length = field_.length(found.front().theta).value;
      const double factor =
          std::min(rescan_factor, field_.family().oscillates ? 1.0 + rescan_waves * length / scales_.extent : infinity);
      const Candidates peaks = scan_range(search_, found.front().theta, {length / factor, length * factor});
      append(found, minima_from(best_few(peaks, scan_starts, rescan_margin), free_));
    }
    return best_few(found, kept_pilot_optima, margin);
  }

 private:
  /// The distinct minima that local searches reach from these starts, best first.
  Candidates minima_from(const Candidates& starts, ParameterList free) {
    Candidates ends;
    for (const Candidate& start : starts) ends.push_back(search_.minimum(start.theta, free));
    return best_few(ends, kept_optima, margin);
  }

  Candidates vary_range(const Theta& from, ParameterList free) {
    if (!model_.is_free(field_.range())) return minima_from({Candidate{from}}, free);
    const double unit = 1.0 / field_.half_distance(from);
    const double ratio = value_or(from, ratio_, 1.0);
    const double spacings = (field_.family().oscillates ? shortest_scanned_wave : shortest_scanned) *
                            (scales_.rows <= few_rows ? shortest_scanned_few_rows : 1.0);
    const Interval lengths{unit * (spacings * scales_.spacing / std::sqrt(ratio)), unit * scales_.extent / ratio};
    const Candidates peaks = scan_range(search_, from, lengths);
    return minima_from(best_few(peaks, many_peaks_ ? scan_starts_many_peaks : scan_starts, margin), free);
  }

  /// Searches from the optima at the first shape, and from a smoother function that halves at the same distance.
  Candidates vary_shape(Candidates starts, Theta neutral) {
    const Index shape = field_.shape();
    Theta smooth = neutral;
    smooth[shape] = std::min(smooth_shape_factor * neutral[shape], model_.parameter(shape).bounds.upper);
    if (model_.is_free(field_.range())) {
      const double length = field_.length(starts.empty() ? neutral : starts.front().theta).value;
      const double halving = std::clamp(length * field_.half_distance(neutral), scales_.spacing,
                                        smooth_half_distance * scales_.extent + scales_.spacing);
      field_.set_length(smooth, halving / field_.half_distance(smooth));
    }
    starts.push_back({smooth});
    const std::vector<Index> free = all_but(free_, {rotation_, ratio_});
    Candidates found = minima_from(starts, free);
    if (!found.empty() && found.front().theta[shape] < rough_shape_factor * neutral[shape]) {
      neutral[shape] = std::max(found.front().theta[shape], roughest_shape_factor * neutral[shape]);
      append(found, vary_range(neutral, free));
    }
    return best_few(found, kept_optima, margin);
  }

  /// Gives a point other axes, as far as they are free, and divides its length by the root of the ratio. An isotropic
  /// point thereby keeps the area of its ellipses.
  [[nodiscard]] Theta tilted(Theta theta, double rotation, double ratio) const {
    if (model_.is_free(rotation_)) theta[rotation_] = rotation;
    if (!model_.is_free(ratio_)) return theta;
    theta[ratio_] = ratio;
    if (model_.is_free(field_.range())) field_.set_length(theta, field_.length(theta).value / std::sqrt(ratio));
    return theta;
  }

  /// The directions that are better than those on either side, at this ratio.
  Candidates probe_directions(const Theta& from, double ratio) {
    const Index count = model_.is_free(rotation_) ? directions : 1;
    Candidates ring(count);
    for (Index i = 0; i < count; ++i)
      ring[i] =
          search_.probe(tilted(from, std::numbers::pi * static_cast<double>(i) / static_cast<double>(count), ratio));
    Candidates peaks;
    for (const Index i : local_minima(values_of(ring), GridShape::Circle)) peaks.push_back(ring[i]);
    return best_few(peaks, many_peaks_ ? direction_starts_many_peaks : direction_starts, direction_margin);
  }

  Candidates vary_axes(Candidates starts, const Theta& neutral) {
    const bool has_field = !starts.empty() && starts.front().theta[field_.variance()] > 0.0;
    const Theta isotropic = has_field ? starts.front().theta : neutral;
    if (starts.size() > 1) starts.resize(1);
    append(starts, probe_directions(isotropic, mild_ratio));
    if (model_.is_free(ratio_)) append(starts, probe_directions(isotropic, strong_ratio));
    Candidates found = minima_from(starts, free_);
    if (!many_peaks_ || found.empty()) return found;

    const Theta best = found.front().theta;
    append(found, vary_range(best, free_));
    if (!model_.is_free(ratio_)) return found;
    for (const double factor : rescanned_ratios)
      append(found, vary_range(tilted(best, best[rotation_], std::min(1.0, factor * best[ratio_])), free_));
    return found;
  }

  /// A short range mimics a nugget, so the model with no spatial variance is tried too, and it wins a tie.
  Candidates or_without_field(const Candidates& found, Theta start) {
    if (!model_.is_free(field_.variance())) return found;
    start[field_.variance()] = 0.0;
    const Candidate plain = search_.minimum(start, all_but(model_.free_variances(), {field_.variance()}));
    if (!std::isfinite(plain.value) || view(values_of(found)).smallest() < plain.value - least_field_gain) return found;
    return {search_.minimum(plain.theta, free_)};
  }

  LocalSearch& search_;
  const CovarianceModel& model_;
  const DataScales& scales_;
  const FieldTerm& field_;
  Index rotation_;
  Index ratio_;
  std::vector<Index> free_;
  bool many_peaks_;
};

}  // namespace multistart

SPATIALFIT_INLINE CovarianceSearch search_covariance(const CovarianceModel& model, const DataScales& scales,
                                                     const Objectives& objectives,
                                                     const CovarianceSearchOptions& options,
                                                     const ProgressCallback& progress) {
  const bool fixed = model.free().empty();
  const bool many_peaks = has_many_peaks(model) && options.scan;
  const bool piloted = !fixed && !(many_peaks && scales.rows <= search_tuning::most_rows_without_pilot);
  ProgressCounter counter{progress, "fitting"};
  CovarianceSearch result{.best = {multistart::given_start(model, scales)}};
  Candidates optima;
  for (Index level = piloted ? std::ssize(objectives) - 1 : 0; level >= 0; --level) {
    const double tolerance = std::max(options.tolerance, level > 0 ? search_tuning::pilot_tolerance : 0.0);
    LocalSearch search{model, scales, *objectives[level], tolerance, options.max_evaluations, counter};
    multistart::MultiStart starts{search};
    if (!optima.empty()) optima = starts.follow(optima, many_peaks && scales.rows <= exact_limit);
    if (optima.empty()) optima = fixed ? Candidates{search.probe(model.theta())} : starts.explore(options.scan);
    result.evaluations += search.evaluations();
    result.final_evaluations = search.evaluations();
  }
  if (!optima.empty()) result.best = optima.front();
  return result;
}

}  // namespace spatialfit::detail
