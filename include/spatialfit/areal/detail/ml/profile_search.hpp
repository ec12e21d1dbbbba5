/// The global maximum of a likelihood in one parameter whose only costly part is log|I - rho W|, from few
/// factorisations. The code calls the parameter rho, although it may be a lambda.
///
/// 1. The likelihood is scanned with the series in place of the log-determinant, and each peak that could be the
///    highest is kept.
/// 2. Four exact log-determinants around a peak correct the series by a polynomial, and the corrected likelihood is
///    maximised. Nodes are added until the estimated errors in rho and in the curvature are negligible.
/// 3. A peak near or beyond the radius of the series is first located by Brent's method on exact values.
///
/// With eigenvalues or a table the exact log-determinant is cheap, and Newton's method on it replaces the corrections.
/// An optimizer of the caller's own replaces the whole search. The callback sees every exact evaluation.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include <spatialfit/areal/detail/ml/corrected_log_det.hpp>
#include <spatialfit/areal/detail/ml/peaks.hpp>
#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/optimize/brent.hpp>

namespace spatialfit::detail {

class ProfileSearch {
 public:
  ProfileSearch(const ConcentratedLikelihood& likelihood, const SearchRequest& request)
      : likelihood_{likelihood},
        request_{request},
        options_{request.options},
        jacobian_{*likelihood.parameter(0).jacobian},
        region_{jacobian_.region()},
        unit_{region_.radius()},
        asked_{asked_range(likelihood, options_, 0)},
        tolerance_{options_.tolerance * std::min(1.0, unit_)} {}

  [[nodiscard]] ArealMaximum run() {
    require_feasible_interval();
    const Candidate best = find_best();
    const Interval around = admissible({best.rho - tolerance_, best.rho + tolerance_});
    summary_.at_boundary = around.lower > best.rho - tolerance_ || around.upper < best.rho + tolerance_ ||
                           region_.singularity_distance(best.rho) < areal_tuning::boundary_zone * std::abs(best.rho);
    if (summary_.at_boundary) summary_.on_bound = likelihood_.structure().parameter_names();
    ArealMaximum maximum{as_vector(best.rho).copy(), best.value, std::move(summary_)};
    maximum.log_det.add(jacobian_.method(), best.rho, best.log_det);
    return maximum;
  }

 private:
  struct Candidate {
    double rho;
    double value;
    Jet log_det;  // Its derivatives are NaN if they are not known.
  };

  /// The part of `range` that was asked for and is feasible. It needs an end of the spectrum only if it comes near one.
  [[nodiscard]] Interval admissible(Interval range) const {
    const auto feasible = [this](double rho, double side) {
      constexpr double inside = 1.0 - areal_tuning::end_margin;
      if (side * rho <= inside * unit_) return rho;
      const double end = std::abs(region_.end(side));
      const bool unbounded = std::isinf(end) && !options_.interval;
      return side * std::min(side * rho, unbounded ? profile_tuning::unbounded_limit * unit_ : inside * end);
    };
    return {feasible(std::max(range.lower, asked_.lower), -1.0), feasible(std::min(range.upper, asked_.upper), 1.0)};
  }

  void require_feasible_interval() const {
    const double nearest = std::clamp(0.0, asked_.lower, asked_.upper);
    if (admissible({nearest, nearest}).width() >= 0.0) return;
    throw InvalidArgument(message(likelihood_.structure().name(), ": search.interval is [", asked_.lower, ", ",
                                  asked_.upper, "], which misses the feasible interval of ",
                                  likelihood_.parameter(0).name, ", (", region_.end(-1.0), ", ", region_.end(1.0),
                                  ")"));
  }

  [[nodiscard]] bool is_tabulated() const { return likelihood_.precompute() == Precompute::Tables; }
  [[nodiscard]] bool is_cheap() const { return is_tabulated() || jacobian_.method().cost() == LogDetCost::Formula; }
  [[nodiscard]] int evaluations_left() const { return options_.max_evaluations - summary_.evaluations; }

  /// The exact log-determinant, with its derivatives if they are cheap.
  [[nodiscard]] Jet exact_log_det(double rho) const {
    if (is_cheap()) return jacobian_.log_det_derivatives(rho, likelihood_.precompute(), likelihood_.counter());
    return {jacobian_.log_det(rho, likelihood_.counter()), nan, nan};
  }
  [[nodiscard]] Candidate candidate(double rho, const Jet& log_det) const {
    return {rho, likelihood_.value_given(rho, log_det.value), log_det};
  }
  [[nodiscard]] Candidate exact(double rho) const { return candidate(rho, exact_log_det(rho)); }

  /// The likelihood from an exact log-determinant, counted as an evaluation and shown to the callback.
  Jet record(double rho, const Jet& log_det) {
    const Jet jet = likelihood_.jet_given(rho, log_det);
    ++summary_.evaluations;
    if (options_.callback) options_.callback({.parameters = {&rho, 1}, .value = jet.value});
    return jet;
  }

  [[nodiscard]] Candidate give_up(double rho) {
    summary_.termination = Termination::EvaluationLimit;
    return exact(rho);
  }

  /// The caller's optimizer and callback run on the caller's thread, so other work goes beside a search without them.
  [[nodiscard]] Candidate find_best() {
    if (request_.optimizer.maximize) return by_callers_optimizer();
    if (options_.callback || !request_.traces || is_tabulated()) return search();
    Candidate best{};
    jacobian_.prepare_traces_during([&] { best = search(); });
    return best;
  }

  [[nodiscard]] Candidate by_callers_optimizer() {
    SearchOptions options = options_;
    options.tolerance = tolerance_;
    const ScalarOptimum optimum =
        request_.optimizer.maximize([this](double rho) { return exact(rho).value; }, admissible(asked_), options);
    summary_.termination = optimum.summary.termination;
    summary_.evaluations = optimum.summary.evaluations;
    region_.require(likelihood_.structure().name(), optimum.argument);
    return exact(optimum.argument);
  }

  [[nodiscard]] Candidate search() {
    using namespace profile_tuning;
    const LogDetSeries& series = jacobian_.series();
    const JetFunction rough = [&](double rho) { return likelihood_.jet_given(rho, series(rho)); };
    const Eigen::VectorXd grid = scan_grid();
    const Eigen::VectorXd heights =
        view(grid).map([&](double rho) { return likelihood_.value_given(rho, series(rho).value); });
    std::optional<Candidate> best;
    for (const Peak& peak : find_peaks(rough, grid, heights, series_peak_tolerance * unit_, most_newton_steps)) {
      const double log_det = likelihood_.jacobian_power(0) * series(peak.x).value;
      const double error_allowance = series_absolute_error + series_relative_error * std::abs(log_det);
      if (best && peak.value + error_allowance < best->value) continue;
      const std::optional<double> start = std::abs(peak.x) <= series_trusted * unit_ ? peak.x : locate_outer(peak);
      if (!start) continue;
      const Candidate found = refine(*start);
      if (!std::isnan(found.value) && (!best || found.value > best->value)) best = found;
    }
    if (best) return *best;
    const Candidate found = refine(rough_maximum(admissible(asked_), nan));  // The series was of no help.
    if (std::isnan(found.value)) summary_.termination = Termination::NoProgress;
    return found;
  }

  /// The points of the scan and the caller's start, ascending and within the caller's interval.
  [[nodiscard]] Eigen::VectorXd scan_grid() const {
    using profile_tuning::scan_points;
    std::array<double, 2 * scan_points.size() + 1> grid{};
    double* end = grid.data();
    for (auto point = scan_points.rbegin(); point != scan_points.rend(); ++point) *end++ = -*point * unit_;
    for (const double point : scan_points) *end++ = point * unit_;
    if (options_.start && region_.contains(*options_.start)) {
      *end++ = *options_.start;
      std::sort(grid.data(), end);
    }
    Index count = 0;
    for (const double* point = grid.data(); point != end; ++point) {
      const double rho = std::clamp(*point, asked_.lower, asked_.upper);
      if (count == 0 || rho - grid[count - 1] >= profile_tuning::same_point * unit_) grid[count++] = rho;
    }
    return VectorView{grid.data(), count}.copy();
  }

  /// Locates a peak that the series cannot place. Gives nothing if its whole hill is beyond the feasible interval.
  [[nodiscard]] std::optional<double> locate_outer(const Peak& peak) {
    const double inner = profile_tuning::outer_search_start * unit_;
    const Interval range = admissible(peak.x > 0.0 ? Interval{std::max(peak.hill.lower, inner), infinity}
                                                   : Interval{-infinity, std::min(peak.hill.upper, -inner)});
    if (range.width() < 0.0) return std::nullopt;
    return rough_maximum(range, std::abs(peak.x) < profile_tuning::outer_guess_limit * unit_ ? peak.x : nan);
  }

  /// Runs Brent's method on exact values, from `start` if that is in the range.
  [[nodiscard]] double rough_maximum(Interval range, double start) {
    const SearchOptions rough{.start = range.contains(start) ? std::optional{start} : std::nullopt,
                              .tolerance = profile_tuning::outer_tolerance * std::clamp(range.width(), epsilon, unit_),
                              .max_evaluations = std::max(evaluations_left() - 1, 1)};
    return Brent{}
        .maximize([this](double rho) { return record(rho, exact_log_det(rho)).value; }, range, rough)
        .argument;
  }

  [[nodiscard]] Candidate refine(double rho) { return is_cheap() ? refine_by_newton(rho) : refine_by_corrections(rho); }

  /// Climbs no further than half way to a singularity, and has not converged if it stops for that reason.
  [[nodiscard]] Summit climb_nearby(const JetFunction& f, double rho, double tolerance, int evaluations) const {
    const double distance = region_.singularity_distance(rho);
    const Interval nearby{rho - distance / 2, rho + distance / 2};
    Summit summit = newton_climb(f, rho, admissible(nearby),
                                 std::min(tolerance, profile_tuning::newton_share * distance), evaluations);
    summit.converged = summit.converged && nearby.strictly_contains(summit.x);
    return summit;
  }

  [[nodiscard]] Candidate refine_by_newton(double rho) {
    const JetFunction f = [this](double x) { return record(x, exact_log_det(x)); };
    while (evaluations_left() > 0) {
      const Summit summit = climb_nearby(f, rho, tolerance_, evaluations_left());
      rho = summit.x;
      if (summit.converged) return exact(rho);
    }
    return give_up(rho);
  }

  [[nodiscard]] Candidate refine_by_corrections(double rho) {
    using namespace profile_tuning;
    CorrectedLogDet corrected{jacobian_.series(), unit_, jacobian_.filter().size()};
    const JetFunction f = [&](double x) { return likelihood_.jet_given(x, corrected(x)); };
    for (;;) {
      const Eigen::VectorXd nodes = corrected.next_nodes(rho, region_.singularity_distance(rho), asked_);
      if (nodes.size() > evaluations_left()) return give_up(rho);
      const Eigen::VectorXd log_dets = jacobian_.method().values(nodes, likelihood_.counter());
      for (Index i = 0; i < nodes.size(); ++i) record(nodes[i], {log_dets[i]});
      corrected.add(nodes, log_dets, rho);
      const Summit summit = climb_nearby(f, rho, corrected_peak_tolerance * unit_, most_newton_steps);
      rho = summit.x;
      if (summit.converged && is_settled(corrected, rho)) return candidate(rho, corrected(rho));
    }
  }

  /// Whether the corrected curve is accurate enough for rho, for the traces and for the log-likelihood.
  [[nodiscard]] bool is_settled(const CorrectedLogDet& corrected, double rho) const {
    const Jet total = likelihood_.jet_given(rho, corrected(rho));
    // On a bound the slope is not zero, and only its sign matters.
    const double slope_error = std::max(-total.curvature * tolerance_, std::abs(total.slope));
    return corrected.is_settled(rho, region_.singularity_distance(rho), slope_error / likelihood_.jacobian_power(0),
                                request_.traces);
  }

  const ConcentratedLikelihood& likelihood_;
  const SearchRequest& request_;
  const SearchOptions& options_;
  const AnyJacobian& jacobian_;
  const FeasibleRegion& region_;
  double unit_;
  Interval asked_;
  double tolerance_;  // It is finer than the caller's where large weights make rho small.
  SearchSummary summary_{.termination = Termination::Converged};
};

[[nodiscard]] inline ArealMaximum profile_search(const ConcentratedLikelihood& likelihood,
                                                 const SearchRequest& request) {
  return ProfileSearch{likelihood, request}.run();
}

}  // namespace spatialfit::detail
