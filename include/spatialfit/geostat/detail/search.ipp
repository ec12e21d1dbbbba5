#pragma once

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/search.hpp>

namespace spatialfit::detail {

namespace search {

inline constexpr double margin = 3.0;  // a peak that is this much worse than the best is given up
inline constexpr double stand_in_tolerance = 1e-3;
inline constexpr Index always_exact = 1000;  // rows up to which a criterion with many peaks is scanned itself

inline constexpr int directions = 8;

inline bool has_many_peaks(const GeostatProblem& problem) {
  const CorrelationFamily& family = problem.options.covariance.family();
  return (family.compact || family.oscillates) && problem.layout.is_free(Parameter::Range);
}

/// Equal shares of the residual variance, and a correlation of one half at a tenth of the extent.
inline CovarianceParameters neutral_start(const GeostatProblem& problem, const DataScales& scales) {
  const ParameterLayout& layout = problem.layout;
  const CorrelationFamily& family = problem.options.covariance.family();
  const std::vector<Parameter> variances = layout.free_variances();
  CovarianceParameters start = layout.values;
  for (const Parameter parameter : variances) {
    value_of(start, parameter) = scales.variance / static_cast<double>(variances.size()) / scales.weight(parameter);
  }
  if (layout.is_free(Parameter::Shape)) start.shape = family.shape->start;
  if (layout.is_free(Parameter::AxisRatio)) start.axis_ratio = 1.0;
  if (layout.is_free(Parameter::Range)) {
    start.range = range_of(family, 0.1 * scales.extent / half_distance(family, start.shape), start.shape);
  }
  return start;
}

/// The caller's starts, and neutral ones for the rest.
inline CovarianceParameters given_start(const GeostatProblem& problem, const DataScales& scales) {
  CovarianceParameters start = neutral_start(problem, scales);
  for (const Parameter parameter : problem.layout.started) {
    value_of(start, parameter) = value_of(problem.layout.values, parameter);
  }
  return start;
}

/// Finds the optima of one criterion.
class Explorer {
 public:
  Explorer(const GeostatProblem& problem, const DataScales& scales, Climber& climber)
      : problem_{problem},
        layout_{problem.layout},
        family_{problem.options.covariance.family()},
        scales_{scales},
        climber_{climber},
        many_peaks_{has_many_peaks(problem)} {}

  std::vector<Candidate> explore() {
    if (problem_.options.search.scan) {
      const CovarianceParameters neutral = neutral_start(problem_, scales_);
      std::vector<Candidate> found =
          vary_range(neutral, free_but({Parameter::Shape, Parameter::Rotation, Parameter::AxisRatio}));
      if (layout_.is_free(Parameter::Shape)) found = vary_shape(found, neutral);
      if (layout_.is_free(Parameter::Rotation) || layout_.is_free(Parameter::AxisRatio))
        found = vary_axes(found, neutral);
      pool_ = std::move(found);
      try_without_field(neutral);
    }
    if (!layout_.started.empty() || best_few(pool_, 1, margin).empty()) {
      pool_.push_back(climber_.climb(given_start(problem_, scales_), layout_.free));
    }
    return best_few(pool_, 3, margin);
  }

  /// Climbs from the optima of a stand-in. Its peaks in the range need not be this criterion's, so with `rescan` those
  /// near the best are sought anew.
  std::vector<Candidate> follow(const std::vector<Candidate>& optima, bool rescan) {
    pool_ = climb_all(optima, layout_.free);
    if (rescan && !pool_.empty()) {
      const CovarianceParameters best = pool_.front().scaled();
      const double length = length_of(family_, best.range, best.shape).value;
      const double reach = family_.oscillates ? std::min(1.5, 1.0 + 4.0 * length / scales_.extent) : 1.5;
      append(pool_, climb_all(best_few(climber_.scan(best, {length / reach, length * reach}), 2, 1.0), layout_.free));
    }
    return best_few(pool_, 2, margin);
  }

 private:
  static void append(std::vector<Candidate>& to, const std::vector<Candidate>& more) {
    to.insert(to.end(), more.begin(), more.end());
  }

  [[nodiscard]] std::vector<Parameter> free_but(std::initializer_list<Parameter> held) const {
    std::vector<Parameter> free = layout_.free;
    for (const Parameter parameter : held) std::erase(free, parameter);
    return free;
  }

  /// The distinct optima, best first.
  std::vector<Candidate> climb_all(const std::vector<Candidate>& starts, ParameterList free) {
    std::vector<Candidate> ends;
    ends.reserve(starts.size());
    for (const Candidate& start : starts) ends.push_back(climber_.climb(start.scaled(), free));
    return best_few(std::move(ends), 3, margin);
  }

  std::vector<Candidate> vary_range(const CovarianceParameters& from, ParameterList free) {
    if (!layout_.is_free(Parameter::Range)) return climb_all({Candidate{.parameters = from}}, free);
    const double unit = 1.0 / half_distance(family_, from.shape);
    // Among few sites, peaks that rest on the closest pairs can be the highest, and they are cheap to look for.
    const double spacings = (family_.oscillates ? 0.4 : 0.8) * (problem_.rows.size() <= few_rows ? 0.3 : 1.0);
    const double shortest = spacings * scales_.spacing / std::sqrt(from.axis_ratio);
    const Interval lengths{unit * shortest, unit * scales_.extent / from.axis_ratio};
    return climb_all(best_few(climber_.scan(from, lengths), many_peaks_ ? 6 : 2, margin), free);
  }

  /// From the optima at the first shape, and from a smoother function of the same reach as the best.
  std::vector<Candidate> vary_shape(std::vector<Candidate> starts, CovarianceParameters neutral) {
    CovarianceParameters smooth = neutral;
    smooth.shape = std::min(4.0 * neutral.shape, family_.shape->searched.upper);
    if (layout_.is_free(Parameter::Range)) {
      const double length =
          length_of(family_, starts.empty() ? neutral.range : starts.front().parameters.range, neutral.shape).value;
      const double reach = std::clamp(length * half_distance(family_, neutral.shape), scales_.spacing,
                                      0.2 * scales_.extent + scales_.spacing);
      smooth.range = range_of(family_, reach / half_distance(family_, smooth.shape), smooth.shape);
    }
    starts.push_back({.parameters = smooth});
    const std::vector<Parameter> free = free_but({Parameter::Rotation, Parameter::AxisRatio});
    std::vector<Candidate> found = climb_all(starts, free);
    // A far rougher function has other peaks in the range.
    if (!found.empty() && found.front().parameters.shape < 0.25 * neutral.shape) {
      neutral.shape = std::max(found.front().parameters.shape, 0.01 * neutral.shape);
      append(found, vary_range(neutral, free));
    }
    return best_few(std::move(found), 3, margin);
  }

  /// `from` with other axes, where they are free, and with ellipses of the same area.
  [[nodiscard]] CovarianceParameters tilted(CovarianceParameters from, double rotation, double ratio) const {
    if (layout_.is_free(Parameter::Rotation)) from.rotation = rotation;
    if (!layout_.is_free(Parameter::AxisRatio)) return from;
    from.axis_ratio = ratio;
    if (!layout_.is_free(Parameter::Range)) return from;
    from.range = range_of(family_, length_of(family_, from.range, from.shape).value / std::sqrt(ratio), from.shape);
    return from;
  }

  /// The directions that are better than those on either side, at this ratio.
  std::vector<Candidate> probe_directions(const CovarianceParameters& from, double ratio) {
    const int count = layout_.is_free(Parameter::Rotation) ? directions : 1;
    std::vector<Candidate> ring;
    ring.reserve(count);
    for (int i = 0; i < count; ++i) ring.push_back(climber_.probe(tilted(from, std::numbers::pi * i / count, ratio)));
    std::vector<Candidate> peaks;
    for (int i = 0; i < count; ++i) {
      if (ring[i].value <= std::min(ring[(i + 1) % count].value, ring[(i + count - 1) % count].value))
        peaks.push_back(ring[i]);
    }
    return best_few(std::move(peaks), many_peaks_ ? 3 : 2, 10.0 * margin);
  }

  std::vector<Candidate> vary_axes(std::vector<Candidate> starts, const CovarianceParameters& neutral) {
    const bool has_field = !starts.empty() && starts.front().parameters.partial_sill > 0.0;
    const CovarianceParameters base = has_field ? starts.front().scaled() : neutral;
    if (starts.size() > 1) starts.resize(1);
    append(starts, probe_directions(base, 0.5));
    if (layout_.is_free(Parameter::AxisRatio)) append(starts, probe_directions(base, 0.15));
    std::vector<Candidate> found = climb_all(starts, layout_.free);
    if (!many_peaks_ || found.empty()) return found;
    // The peaks in the range move with the axes, so it is scanned again, for flatter and rounder ellipses too.
    const CovarianceParameters best = found.front().scaled();
    append(found, vary_range(best, layout_.free));
    if (!layout_.is_free(Parameter::AxisRatio)) return found;
    for (const double ratio : {0.6 * best.axis_ratio, std::min(1.0, 1.6 * best.axis_ratio)}) {
      append(found, vary_range(tilted(best, best.rotation, ratio), layout_.free));
    }
    return found;
  }

  /// A short range mimics a nugget, so the model with no spatial variance is tried too, and wins a tie.
  void try_without_field(CovarianceParameters start) {
    std::vector<Parameter> variances = layout_.free_variances();
    if (std::erase(variances, Parameter::PartialSill) == 0) return;
    start.partial_sill = 0.0;
    const Candidate plain = climber_.climb(start, variances);
    const auto better = [&plain](const Candidate& other) { return other.value < plain.value - 1e-6; };
    if (!std::isfinite(plain.value) || std::any_of(pool_.begin(), pool_.end(), better)) return;
    pool_ = {climber_.climb(plain.scaled(), layout_.free)};
  }

  const GeostatProblem& problem_;
  const ParameterLayout& layout_;
  const CorrelationFamily& family_;
  const DataScales& scales_;
  Climber& climber_;
  bool many_peaks_;
  std::vector<Candidate> pool_;
};

}  // namespace search

SPATIALFIT_INLINE CovarianceSearch search_covariance(const GeostatProblem& problem, const DataScales& scales,
                                                     std::span<const Criterion> criteria) {
  const Index n = problem.rows.size();
  const bool many_peaks = search::has_many_peaks(problem) && problem.options.search.scan;
  if (many_peaks && n <= search::always_exact) criteria = criteria.first(1);

  ProgressCounter progress{problem.options.progress, "fitting"};
  CovarianceSearch result{.best = {.parameters = search::given_start(problem, scales)}};
  std::vector<Candidate> optima;
  for (Index level = problem.layout.free.empty() ? 0 : std::ssize(criteria) - 1; level >= 0; --level) {
    const double tolerance = std::max(problem.options.search.tolerance, level > 0 ? search::stand_in_tolerance : 0.0);
    Climber climber{problem, scales, criteria[level], tolerance, progress};
    search::Explorer explorer{problem, scales, climber};
    if (problem.layout.free.empty()) {
      optima = {climber.probe(problem.layout.values)};
    } else {
      if (!optima.empty()) optima = explorer.follow(optima, many_peaks && n <= exact_limit);
      if (optima.empty()) optima = explorer.explore();
    }
    result.evaluations += climber.evaluations();
    result.final_evaluations = climber.evaluations();
  }
  if (!optima.empty()) result.best = optima.front();
  return result;
}

}  // namespace spatialfit::detail
