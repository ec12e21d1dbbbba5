/// The global maximum of a likelihood in rho and one lambda, each of which has a log-determinant of its own.
///
/// 1. The pair is scanned. A small problem is scanned exactly, from end to end. A large one is scanned with the series,
///    first in the square where that holds and then far beyond it, which needs no factorisation and no eigenvalue.
/// 2. Each peak that could be the highest is climbed. Where log-determinants are costly, the climb runs on the two
///    series, each corrected by a few exact values as in profile_search.hpp. Otherwise, or if the corrections do not
///    settle, it runs on exact derivatives.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/corrected_log_det.hpp>
#include <spatialfit/areal/detail/ml/joint_search.hpp>
#include <spatialfit/areal/detail/ml/pair_scan.hpp>

namespace spatialfit::detail {

class PairSearch {
 public:
  PairSearch(const ConcentratedLikelihood& likelihood, const SearchRequest& request)
      : likelihood_{likelihood}, request_{request}, box_{asked_box(likelihood, request.options)} {}

  [[nodiscard]] ArealMaximum run() {
    const bool is_small = likelihood_.effective_n() <= joint_tuning::exact_scan_limit;
    if (is_small || trusted(0).width() <= 0.0) {
      climb_exact_scan();
    } else {
      climb_series_scans();
    }
    if (!(best_.log_likelihood > -infinity)) refuse_interval(likelihood_, request_.options);
    best_.summary.evaluations = evaluations_;
    return std::move(best_);
  }

 private:
  /// A point with its two log-determinants.
  struct Node {
    Eigen::VectorXd theta;
    std::array<Jet, 2> log_dets{};
  };

  [[nodiscard]] const AnyJacobian& jacobian(Index j) const { return *likelihood_.parameter(j).jacobian; }
  [[nodiscard]] const FeasibleRegion& region(Index j) const { return likelihood_.parameter(j).region; }
  [[nodiscard]] Interval asked(Index j) const { return {box_.lower[j], box_.upper[j]}; }
  [[nodiscard]] Interval trusted(Index j) const { return trusted_range(region(j), asked(j)); }

  /// A deficit that neither the spacing of a scan nor the error of the series can explain.
  [[nodiscard]] double hopeless_deficit() const {
    return joint_tuning::hopeless_deficit + joint_tuning::hopeless_deficit_per_row * likelihood_.effective_n();
  }

  /// A peak at an end is always climbed, since the likelihood can rise steeply between the last two points.
  void climb_exact_scan() {
    const Ridge ridge = scan_pair(likelihood_, exact_axis(likelihood_, request_.options, 0),
                                  exact_axis(likelihood_, request_.options, 1));
    for (Index j = 0; j < 2; ++j) {
      const Interval range = search_range(likelihood_, request_.options, j);
      box_.lower[j] = range.lower;
      box_.upper[j] = range.upper;
    }
    const double hopeless = view(ridge.heights).largest() - hopeless_deficit();
    for (const Index i : ridge.peaks()) {
      if (ridge.heights[i] >= hopeless || i == 0 || i + 1 == ridge.heights.size()) climb(ridge.point(i));
    }
  }

  void climb_series_scans() {
    const auto axis = [this](Index j, ScanReach reach) { return series_axis(likelihood_, request_.options, j, reach); };
    const Ridge inner = scan_pair(likelihood_, axis(0, ScanReach::Trusted), axis(1, ScanReach::Trusted));
    for (const Index i : inner.peaks()) {
      if (inner.heights[i] + hopeless_deficit() < best_.log_likelihood) continue;
      const ArealMaximum rough = climb_series(inner.point(i));
      const bool inside = zone(rough.theta, 0) == 0 && zone(rough.theta, 1) == 0;
      if (!inside || rough.log_likelihood + series_error(rough.theta) >= best_.log_likelihood) climb(rough.theta);
    }
    const Ridge outer = scan_pair(likelihood_, axis(0, ScanReach::Beyond), axis(1, ScanReach::Beyond));
    for (const Index i : outer.peaks()) {
      Eigen::VectorXd start = outer.point(i);
      if (outer.heights[i] + hopeless_deficit() + series_error(start) < best_.log_likelihood) continue;
      if (is_zone_climbed(start)) continue;
      for (Index j = 0; j < 2; ++j) {
        const double inside = joint_tuning::outer_start;
        if (!region(j).contains(start[j] / inside)) start[j] = inside * region(j).end(start[j]);
      }
      climb(start);
    }
  }

  /// Says whether parameter j lies below (-1), inside (0) or above (1) the range where the series is trusted.
  [[nodiscard]] int zone(VectorView theta, Index j) const {
    if (std::abs(theta[j]) < joint_tuning::series_trusted * region(j).radius()) return 0;
    return theta[j] < 0.0 ? -1 : 1;
  }

  /// The inner scan has dealt with the trusted square, and one climb is enough for each zone around it.
  [[nodiscard]] bool is_zone_climbed(VectorView theta) const {
    if (zone(theta, 0) == 0 && zone(theta, 1) == 0) return true;
    return best_.theta.size() == 2 && zone(best_.theta, 0) == zone(theta, 0) && zone(best_.theta, 1) == zone(theta, 1);
  }

  /// A bound on the error that the series make in the log-likelihood.
  [[nodiscard]] double series_error(VectorView theta) const {
    double size = 0.0;
    for (Index j = 0; j < 2; ++j)
      size += std::abs(likelihood_.jacobian_power(j) * jacobian(j).series()(theta[j]).value);
    return profile_tuning::series_absolute_error + profile_tuning::series_relative_error * size;
  }

  /// Climbs the likelihood in which `log_det(j, x)` stands for the log-determinant of parameter j.
  [[nodiscard]] ArealMaximum climb_given(FunctionRef<Jet(Index, double)> log_det, VectorView start,
                                         const Box& box) const {
    const auto derivatives = [&](VectorView theta, Curvature /*curvature*/) {
      return likelihood_.derivatives_given(theta, std::array{log_det(0, theta[0]), log_det(1, theta[1])});
    };
    return joint_climb(likelihood_, derivatives, start, box, {.tolerance = request_.options.tolerance});
  }

  [[nodiscard]] ArealMaximum climb_series(VectorView start) const {
    const Box square{pair_of(trusted(0).lower, trusted(1).lower), pair_of(trusted(0).upper, trusted(1).upper)};
    return climb_given([this](Index j, double x) { return jacobian(j).series()(x); }, start, square);
  }

  /// Climbs to the exact maximum near `start`, and keeps it if it is the best so far.
  void climb(VectorView start) {
    const bool cheap =
        likelihood_.precompute() == Precompute::Tables ||
        (jacobian(0).method().cost() == LogDetCost::Formula && jacobian(1).method().cost() == LogDetCost::Formula);
    ArealMaximum found = cheap ? joint_climb(likelihood_, start, box_, request_.options) : climb_by_corrections(start);
    evaluations_ += found.summary.evaluations;
    if (found.log_likelihood > best_.log_likelihood) best_ = std::move(found);
  }

  [[nodiscard]] bool is_clear_of_ends(VectorView theta) const {
    for (Index j = 0; j < 2; ++j) {
      const double least = joint_tuning::corrected_clearance * region(j).radius();
      if (!asked(j).contains(theta[j]) || !(region(j).singularity_distance(theta[j]) > least)) return false;
    }
    return true;
  }

  /// The part of the box that is no further from theta than half way to a singularity.
  [[nodiscard]] Box nearby(VectorView theta) const {
    Box box = box_;
    for (Index j = 0; j < 2; ++j) {
      const double reach = region(j).singularity_distance(theta[j]) / 2;
      box.lower[j] = std::max(box.lower[j], theta[j] - reach);
      box.upper[j] = std::min(box.upper[j], theta[j] + reach);
    }
    return box;
  }

  /// Adds exact values near `x` to the curve of parameter j. The last of them becomes entry j of `node`.
  void correct(CorrectedLogDet& curve, Index j, double x, Node& node) const {
    const Eigen::VectorXd points = curve.next_nodes(x, region(j).singularity_distance(x), asked(j));
    const Eigen::VectorXd log_dets = jacobian(j).method().values(points, likelihood_.counter());
    curve.add(points, log_dets, x);
    node.theta[j] = points[points.size() - 1];
    node.log_dets[j] = {log_dets[points.size() - 1]};
  }

  /// Shows the likelihood at a node to the callback.
  void show(const Node& node) const {
    if (!request_.options.callback) return;
    request_.options.callback({{node.theta.data(), 2}, likelihood_.derivatives_given(node.theta, node.log_dets).value});
  }

  /// A round adds exact values to each curve that needs them, and climbs on the curves. It counts as one evaluation,
  /// which is that of its newest nodes or, in the last round, of the maximum.
  [[nodiscard]] ArealMaximum climb_by_corrections(VectorView start) const {
    const auto curve_of = [this](Index j) {
      return CorrectedLogDet{jacobian(j).series(), region(j).radius(), jacobian(j).filter().size()};
    };
    std::array curves{curve_of(0), curve_of(1)};
    std::array settled{false, false};
    Eigen::VectorXd theta = start.copy();
    Node newest{theta};
    SearchOptions rest = request_.options;
    int rounds = 0;
    while (rounds < std::min(joint_tuning::corrected_rounds, rest.max_evaluations - 1) && is_clear_of_ends(theta)) {
      for (Index j = 0; j < 2; ++j) {
        if (!settled[j]) correct(curves[j], j, theta[j], newest);
      }
      const Box box = nearby(theta);
      ArealMaximum found = climb_given([&](Index j, double x) { return curves[j](x); }, theta, box);
      if (!(found.log_likelihood > -infinity)) break;
      theta = found.theta;
      found.summary.evaluations = ++rounds;
      const Node top{theta, {curves[0](theta[0]), curves[1](theta[1])}};
      const LocalModel model = likelihood_.derivatives_given(theta, top.log_dets);
      for (Index j = 0; j < 2; ++j) {
        const bool held = (theta[j] == box.lower[j] && theta[j] != box_.lower[j]) ||
                          (theta[j] == box.upper[j] && theta[j] != box_.upper[j]);
        settled[j] = found.summary.converged() && !held &&
                     curves[j].is_settled(theta[j], region(j).singularity_distance(theta[j]),
                                          allowed_slope_error(model, j), request_.traces);
        found.log_det.add(jacobian(j).method(), theta[j], top.log_dets[j]);
      }
      const bool done = settled[0] && settled[1];
      show(done ? top : newest);
      if (done) return found;
    }
    rest.max_evaluations -= rounds;
    ArealMaximum found = joint_climb(likelihood_, theta, box_, rest);
    found.summary.evaluations += rounds;
    return found;
  }

  /// The error in the slope of log-determinant j that moves its parameter by the tolerance, while the other parameter
  /// follows. On a bound the slope of the likelihood is not zero, and only its sign matters.
  [[nodiscard]] double allowed_slope_error(const LocalModel& model, Index j) const {
    const double curvature = model.curvature(j, j) - square(model.curvature(0, 1)) / model.curvature(1 - j, 1 - j);
    const double tolerance = request_.options.tolerance * std::min(1.0, region(j).radius());
    return std::max(std::abs(model.gradient[j]), -curvature * tolerance) / likelihood_.jacobian_power(j);
  }

  const ConcentratedLikelihood& likelihood_;
  const SearchRequest& request_;
  Box box_;
  ArealMaximum best_;
  int evaluations_ = 0;
};

[[nodiscard]] inline ArealMaximum pair_search(const ConcentratedLikelihood& likelihood, const SearchRequest& request) {
  return PairSearch{likelihood, request}.run();
}

}  // namespace spatialfit::detail
