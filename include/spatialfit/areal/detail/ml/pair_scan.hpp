/// A scan of the likelihood over a grid of rho and lambda. The two log-determinants add, so a point of the grid costs
/// only a logarithm once they are known along the axes.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/ml/peaks.hpp>
#include <spatialfit/areal/detail/ml/search.hpp>
#include <spatialfit/areal/detail/ml/tuning.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {

[[nodiscard]] inline Eigen::VectorXd pair_of(double rho, double lambda) {
  Eigen::VectorXd theta = Eigen::VectorXd::Constant(2, rho);
  theta[1] = lambda;
  return theta;
}

/// The points at which one parameter is scanned, ascending, and its share of the log-Jacobian there.
struct ScanAxis {
  Eigen::VectorXd points;
  Eigen::VectorXd log_jacobians;
};

/// An axis from one end of the feasible interval to the other, with exact log-determinants.
[[nodiscard]] inline ScanAxis exact_axis(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                         Index parameter) {
  const Eigen::VectorXd points = end_to_end_scan(likelihood, options, parameter, joint_tuning::scan_points);
  const AnyJacobian& jacobian = *likelihood.parameter(parameter).jacobian;
  const Eigen::VectorXd log_dets = jacobian.log_dets(points, likelihood.precompute(), likelihood.counter());
  return {points, likelihood.jacobian_power(parameter) * view(log_dets)};
}

/// The part of `asked` where the series holds. It is empty if its width is negative.
[[nodiscard]] inline Interval trusted_range(const FeasibleRegion& region, Interval asked) {
  const double limit = joint_tuning::series_trusted * region.radius();
  return {std::max(asked.lower, -limit), std::min(asked.upper, limit)};
}

/// Beyond its radius the series goes on as a parabola, which tends to lie above the log-determinant. So a scan there
/// may show a false peak, even one that is not feasible, but is unlikely to hide a true one.
enum class ScanReach { Trusted, Beyond };

/// An axis whose log-determinants come from the series.
[[nodiscard]] inline ScanAxis series_axis(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                          Index parameter, ScanReach reach) {
  using namespace joint_tuning;
  const AnyJacobian& jacobian = *likelihood.parameter(parameter).jacobian;
  const Interval asked = asked_range(likelihood, options, parameter);
  const Index extra = reach == ScanReach::Beyond ? outer_points : 0;
  Eigen::VectorXd all(scan_points + 2 * extra);
  view(all).segment(extra, scan_points).assign(evenly_spaced(trusted_range(jacobian.region(), asked), scan_points));
  double distance = series_trusted * jacobian.region().radius();
  for (Index k = 0; k < extra; ++k) {
    distance *= outer_spacing;
    all[extra - 1 - k] = std::max(-distance, asked.lower);
    all[extra + scan_points + k] = std::min(distance, asked.upper);
  }
  const VectorView points{all.data(), std::unique(all.data(), all.data() + all.size()) - all.data()};
  const LogDetSeries& series = jacobian.series();
  return {points.copy(), points.map([&](double x) { return likelihood.jacobian_power(parameter) * series(x).value; })};
}

/// The best rho for each lambda of a scan, and the log-likelihood there.
struct Ridge {
  Eigen::VectorXd rho;
  Eigen::VectorXd lambda;
  Eigen::VectorXd heights;

  [[nodiscard]] Eigen::VectorXd point(Index i) const { return pair_of(rho[i], lambda[i]); }

  /// The positions of the local maxima, from the highest down.
  [[nodiscard]] std::vector<Index> peaks() const {
    std::vector<Index> found = local_maxima(heights);
    for (std::size_t i = 1; i < found.size(); ++i) {
      for (std::size_t j = i; j > 0 && heights[found[j]] > heights[found[j - 1]]; --j)
        std::swap(found[j], found[j - 1]);
    }
    return found;
  }
};

namespace areal {

/// The highest of the values, refined by the parabola through it and its neighbours.
inline Summit highest_point(VectorView x, VectorView values) {
  Index i = 0;
  for (Index k = 1; k < values.size(); ++k) i = values[k] > values[i] || std::isnan(values[i]) ? k : i;
  if (i == 0 || i + 1 == x.size()) return {x[i], values[i]};
  const double before = (values[i] - values[i - 1]) / (x[i] - x[i - 1]);
  const double after = (values[i + 1] - values[i]) / (x[i + 1] - x[i]);
  const double bend = (after - before) / (x[i + 1] - x[i - 1]);
  if (!(bend < 0.0 && std::isfinite(bend))) return {x[i], values[i]};
  const double step = -(before + bend * (x[i] - x[i - 1])) / (2.0 * bend);
  return {x[i] + step, values[i] - bend * step * step};
}

}  // namespace areal

[[nodiscard]] inline Ridge scan_pair(const ConcentratedLikelihood& likelihood, const ScanAxis& rho,
                                     const ScanAxis& lambda) {
  const Index count = lambda.points.size();
  Ridge ridge{Eigen::VectorXd(count), lambda.points, Eigen::VectorXd(count)};
  Eigen::VectorXd values(rho.points.size());
  for (Index i = 0; i < count; ++i) {
    const WhitenedRegression regression = likelihood.regression(pair_of(0.0, lambda.points[i]));
    for (Index k = 0; k < values.size(); ++k) {
      values[k] = likelihood.gaussian_part(regression.sse(rho.points[k])) + rho.log_jacobians[k];
    }
    const Summit top = areal::highest_point(rho.points, values);
    ridge.rho[i] = top.x;
    ridge.heights[i] = top.value + lambda.log_jacobians[i];
  }
  return ridge;
}

}  // namespace spatialfit::detail
