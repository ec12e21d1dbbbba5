#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <spatialfit/jacobian/detail/engine.hpp>
#include <spatialfit/jacobian/detail/local_curve.hpp>
#include <spatialfit/jacobian/detail/peaks.hpp>
#include <spatialfit/jacobian/detail/profile_search.hpp>
#include <spatialfit/optimize/brent.hpp>

namespace spatialfit::detail {

class ProfileSearch {
 public:
  ProfileSearch(const JacobianEngine& engine, const Profile& profile, const SearchOptions& options)
      : engine_{engine},
        region_{engine.region()},
        profile_{profile},
        options_{options},
        asked_{options.interval.value_or(Interval{-infinity, infinity})},
        tolerance_{options.tolerance * std::min(1.0, region_.radius())} {}

  [[nodiscard]] ProfileMaximum run() {
    check_search_options(profile_.where, options_);
    check_interval();
    const Candidate best = find_best();
    const Interval around = admissible({best.rho - tolerance_, best.rho + tolerance_});
    summary_.at_boundary = around.lower > best.rho - tolerance_ || around.upper < best.rho + tolerance_ ||
                           region_.reach(best.rho) < blur * std::abs(best.rho);
    if (summary_.at_boundary) summary_.on_bound = {std::string{profile_.name}};
    const std::optional<Traces> traces = profile_.traces ? std::optional{traces_at(best)} : std::nullopt;
    return {best.rho, best.value, best.curve.value, traces, std::move(summary_)};
  }

 private:
  struct Candidate {
    double rho;
    double value;
    Jet curve;  // its derivatives are NaN if they are not known
  };

  static constexpr double margin = 1e-7;   // kept from the ends of the feasible interval, relatively
  static constexpr double blur = 1e-5;     // this near an end, rounding can make a false peak on a rising slope
  static constexpr double trusted = 0.97;  // the share of the radius within which the stand-in places a peak
  static constexpr double trace_accuracy = 5e-7;

  /// The part of `range` that was asked for and is feasible. It needs an end of the spectrum only if it comes near one.
  [[nodiscard]] Interval admissible(Interval range) const {
    const auto feasible = [this](double rho, double side) {
      if (side * rho <= (1.0 - margin) * region_.radius()) return rho;
      const double end = std::abs(region_.end(side));
      const bool unbounded = std::isinf(end) && !options_.interval;
      return side * std::min(side * rho, unbounded ? 1000 * region_.radius() : (1.0 - margin) * end);
    };
    return {feasible(std::max(range.lower, asked_.lower), -1.0), feasible(std::min(range.upper, asked_.upper), 1.0)};
  }

  void check_interval() const {
    const double nearest = std::clamp(0.0, asked_.lower, asked_.upper);
    if (admissible({nearest, nearest}).width() >= 0.0) return;
    throw InvalidArgument(message(profile_.where, ": search.interval is [", asked_.lower, ", ", asked_.upper,
                                  "], which misses the feasible interval of ", profile_.name, ", (", region_.end(-1.0),
                                  ", ", region_.end(1.0), ")"));
  }

  [[nodiscard]] bool is_cheap() const { return profile_.tabulated || engine_.has_formula(); }
  [[nodiscard]] int evaluations_left() const { return options_.max_evaluations - summary_.evaluations; }
  [[nodiscard]] Jet objective(double rho, const Jet& curve) const {
    return profile_.smooth(rho) + profile_.power * curve;
  }
  [[nodiscard]] Candidate candidate(double rho, const Jet& curve) const {
    return {rho, objective(rho, curve).value, curve};
  }
  [[nodiscard]] Jet cheap_curve(double rho) const {
    return profile_.tabulated ? engine_.tabulated_curve(rho) : engine_.curve(rho);
  }

  void record(double rho, double value) {
    ++summary_.evaluations;
    if (options_.callback) options_.callback({.parameters = {&rho, 1}, .value = value});
  }

  [[nodiscard]] Eigen::VectorXd log_dets(VectorRef rhos) {
    if (engine_.factorises()) summary_.factorisations += static_cast<int>(rhos.size());
    return engine_.log_dets(rhos);
  }

  [[nodiscard]] Candidate exact(double rho) {
    if (is_cheap()) return candidate(rho, cheap_curve(rho));
    return candidate(rho, {log_dets(Eigen::VectorXd::Constant(1, rho))[0], nan, nan});
  }

  [[nodiscard]] Candidate give_up(double rho) {
    summary_.termination = Termination::EvaluationLimit;
    return exact(rho);
  }

  /// The caller's optimizer and callback run on the caller's thread.
  [[nodiscard]] Candidate find_best() {
    if (profile_.optimizer) return delegate();
    if (options_.callback || !profile_.traces || profile_.tabulated) return search();
    Candidate best{};
    engine_.prepare_traces_during([&] { best = search(); });
    return best;
  }

  [[nodiscard]] Candidate delegate() {
    SearchOptions options = options_;
    options.tolerance = tolerance_;
    const ScalarOptimum optimum =
        profile_.optimizer([this](double rho) { return exact(rho).value; }, admissible(asked_), options);
    summary_.termination = optimum.summary.termination;
    summary_.evaluations = optimum.summary.evaluations;
    region_.require(profile_.where, optimum.argument);
    return exact(optimum.argument);
  }

  /// Closer together towards the radius, where the log-determinant bends, and then a few probes beyond it.
  [[nodiscard]] std::vector<double> scan_grid() const {
    constexpr std::array shares{0.08, 0.24, 0.4, 0.55, 0.68, 0.79, 0.88, 0.95, 1.0, 1.15, 1.4, 1.8, 2.5, 4.0};
    std::vector<double> grid;
    grid.reserve(2 * shares.size() + 1);
    const auto add = [&](double rho) { grid.push_back(std::clamp(rho, asked_.lower, asked_.upper)); };
    for (const double share : shares) {
      add(-share * region_.radius());
      add(share * region_.radius());
    }
    if (options_.start && region_.contains(*options_.start)) add(*options_.start);
    std::ranges::sort(grid);
    const auto close = [this](double a, double b) { return b - a < 1e-9 * region_.radius(); };
    grid.erase(std::unique(grid.begin(), grid.end(), close), grid.end());
    return grid;
  }

  [[nodiscard]] Candidate search() {
    engine_.prepare_search();
    const StandIn& stand_in = engine_.stand_in();
    const std::vector<Peak> peaks =
        find_peaks([&](double rho) { return objective(rho, stand_in(rho)); }, scan_grid(), 1e-4 * region_.radius());
    std::optional<Candidate> best;
    for (const Peak& peak : peaks) {
      const double doubt = 3.0 + 0.05 * std::abs(profile_.power * stand_in(peak.x).value);
      if (best && peak.value + doubt < best->value) continue;
      const std::optional<double> start = std::abs(peak.x) <= trusted * region_.radius() ? peak.x : locate_outer(peak);
      if (!start) continue;
      const Candidate found = is_cheap() ? polish_cheap(*start) : polish(*start);
      if (!std::isnan(found.value) && (!best || found.value > best->value)) best = found;
    }
    if (best) return *best;
    const double start = brent(admissible(asked_), nan);  // the stand-in was no help
    const Candidate found = is_cheap() ? polish_cheap(start) : polish(start);
    if (std::isnan(found.value)) summary_.termination = Termination::NoProgress;
    return found;
  }

  /// A rough maximum from exact values alone.
  [[nodiscard]] double brent(Interval range, double start) {
    const auto value = [this](double rho) {
      const double found = exact(rho).value;
      record(rho, found);
      return found;
    };
    const SearchOptions rough{.start = range.contains(start) ? std::optional{start} : std::nullopt,
                              .tolerance = 1e-3 * std::clamp(range.width(), epsilon, region_.radius()),
                              .max_evaluations = std::max(evaluations_left() - 1, 1)};
    return Brent{}.maximize(value, range, rough).argument;
  }

  /// Nothing if the whole hill is beyond the feasible interval.
  [[nodiscard]] std::optional<double> locate_outer(const Peak& peak) {
    const double inner = 0.88 * region_.radius();
    const Interval range = admissible(peak.x > 0.0 ? Interval{std::max(peak.hill.lower, inner), infinity}
                                                   : Interval{-infinity, std::min(peak.hill.upper, -inner)});
    if (range.width() < 0.0) return std::nullopt;
    return brent(range, std::abs(peak.x) < 0.999 * region_.radius() ? peak.x : nan);
  }

  /// Climbs no further than half way to a singularity. It has not converged if it stops for that reason.
  [[nodiscard]] Summit climb_near(const JetFunction& f, double rho, double tolerance, int evaluations) const {
    const double reach = region_.reach(rho);
    const Interval near{rho - reach / 2, rho + reach / 2};
    Summit summit = climb(f, rho, admissible(near), std::min(tolerance, 1e-4 * reach), evaluations);
    summit.converged = summit.converged && near.strictly_contains(summit.x);
    return summit;
  }

  [[nodiscard]] Candidate polish_cheap(double rho) {
    const JetFunction f = [this](double x) {
      const Jet jet = objective(x, cheap_curve(x));
      record(x, jet.value);
      return jet;
    };
    while (evaluations_left() > 0) {
      const Summit summit = climb_near(f, rho, tolerance_, evaluations_left());
      rho = summit.x;
      if (summit.converged) return exact(rho);
    }
    return give_up(rho);
  }

  [[nodiscard]] Candidate polish(double rho) {
    LocalCurve curve{engine_.stand_in(), region_.radius(), engine_.size()};
    const JetFunction f = [&](double x) { return objective(x, curve(x)); };
    for (;;) {
      const Eigen::VectorXd nodes = curve.next_nodes(rho, region_.reach(rho), asked_);
      if (nodes.size() > evaluations_left()) return give_up(rho);
      const Eigen::VectorXd values = log_dets(nodes);
      for (Index i = 0; i < nodes.size(); ++i) record(nodes[i], objective(nodes[i], {values[i]}).value);
      curve.add(nodes, values, rho);
      const Summit summit = climb_near(f, rho, 1e-10 * region_.radius(), 100);
      rho = summit.x;
      if (summit.converged && is_settled(curve, rho)) return candidate(rho, curve(rho));
    }
  }

  [[nodiscard]] bool is_settled(const LocalCurve& curve, double rho) const {
    const double reach = region_.reach(rho);
    const Jet jet = curve(rho);
    const Jet error = curve.error(rho, reach);
    const Jet total = objective(rho, jet);
    // On a bound the slope is not zero, and only its sign matters.
    const bool placed = profile_.power * error.slope <= std::max(-total.curvature * tolerance_, std::abs(total.slope));
    const bool traced = !profile_.traces || error.curvature <= trace_accuracy / 2 * std::abs(jet.curvature);
    const bool valued = error.value <= 1e-11 * (std::abs(jet.value) + static_cast<double>(engine_.size()));
    return (placed && traced && valued) || curve.is_saturated(rho, reach);
  }

  [[nodiscard]] Traces traces_at(const Candidate& best) {
    if (profile_.tabulated) return engine_.tabulated_traces(best.rho);
    Jet curve = best.curve;
    if (!engine_.has_formula() && (std::isnan(curve.slope) || engine_.is_blurred(best.rho))) {
      curve = engine_.curve(best.rho);
      if (engine_.factorises()) summary_.factorisations += JacobianEngine::stencil_size;
    }
    return engine_.complete_traces(best.rho, curve, trace_accuracy, summary_.factorisations);
  }

  const JacobianEngine& engine_;
  const FeasibleRegion& region_;
  const Profile& profile_;
  const SearchOptions& options_;
  Interval asked_;
  double tolerance_;  // finer where large weights make rho small
  SearchSummary summary_{.termination = Termination::Converged};
};

SPATIALFIT_INLINE ProfileMaximum maximize_profile(const AnyJacobian& jacobian, const Profile& profile,
                                                  const SearchOptions& options) {
  return ProfileSearch{jacobian.engine(), profile, options}.run();
}

}  // namespace spatialfit::detail
