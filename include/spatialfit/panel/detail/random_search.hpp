/// The global maximum of a RandomLikelihood. Where the effects are correlated with the regressors, it can have one peak
/// near the pooled fit and another near the fit with fixed effects. So s = log(1 + T phi) is scanned from one to the
/// other, with the theta that the model's own search finds for each s, and every peak is climbed by scoring steps.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include <spatialfit/optimize/detail/scan.hpp>
#include <spatialfit/panel/detail/random_likelihood.hpp>

namespace spatialfit::detail {
namespace random_tuning {

/// The scan visits these values of s. At the last the means of the units count for nothing, and a climb may go further.
inline constexpr std::array scan_points{0.0, 0.4, 0.9, 1.5, 2.2, 3.0, 4.0, 5.2, 6.6, 8.5, 11.0, 15.0};
/// Beyond this s, the noise is lost in the rounding of the effects.
inline constexpr double largest_s = 60.0;
/// No step is longer than this, in s or in radii of theta.
inline constexpr double longest_step = 1.0;
/// A start keeps this share of its size from an end of the feasible interval, where the guide may have its maximum.
inline constexpr double start_clearance = 1e-3;
/// The log-likelihood has this much rounding for each row, so no smaller gain can be confirmed.
inline constexpr double rounding_per_row = 1e-13;
/// A last step of up to this length is taken on the word of the gradient alone.
inline constexpr double last_step = 1e-5;

}  // namespace random_tuning

/// The `theta` of its result holds theta and then s.
class RandomSearch {
 public:
  /// If `held` is given, theta keeps that value and only phi is estimated. The arguments must outlive the search.
  RandomSearch(const RandomLikelihood& likelihood, const SearchOptions& options, std::optional<double> held = {})
      : likelihood_{likelihood},
        options_{options},
        region_{likelihood.pooled().parameter(0).region},
        range_{held ? Interval{*held, *held} : asked_range(likelihood.pooled(), options, 0)},
        unit_{std::exp2(std::round(std::log2(region_.radius())))} {}

  [[nodiscard]] ArealMaximum run() const {
    const VectorView s{random_tuning::scan_points.data(), random_tuning::scan_points.size()};
    const Eigen::VectorXd theta = s.map([this](double x) { return start_for(x); });
    Eigen::VectorXd heights(s.size());
    for (Index i = 0; i < s.size(); ++i) heights[i] = likelihood_.value(theta[i], s[i]);
    ArealMaximum best;
    auto evaluations = static_cast<int>(s.size());
    for (const Index i : local_maxima(heights)) {
      ArealMaximum found = climb(theta[i], s[i]);
      evaluations += found.summary.evaluations;
      if (found.log_likelihood > best.log_likelihood) best = std::move(found);
    }
    if (!(best.log_likelihood > -infinity)) refuse_singular_matrix();
    best.summary.evaluations = evaluations;
    return best;
  }

 private:
  [[nodiscard]] static Eigen::VectorXd point(double theta, double s) {
    Eigen::VectorXd x = Eigen::VectorXd::Constant(2, theta);
    x[1] = s;
    return x;
  }

  [[nodiscard]] double start_for(double s) const {
    if (range_.width() == 0.0) return range_.lower;
    const SearchOptions silent{.interval = options_.interval};
    const double theta = likelihood_.problem().recipe.search(likelihood_.guide(s), {silent, {}}).theta[0];
    const double inside = 1.0 - random_tuning::start_clearance;
    return region_.contains(theta / inside) ? theta : std::clamp(inside * theta, range_.lower, range_.upper);
  }

  /// Minus the likelihood in (theta / unit, s). The unit is a power of two, so scaling moves no bound.
  [[nodiscard]] LocalModel loss(const Eigen::VectorXd& x) const {
    const double theta = unit_ * x[0];
    if (!region_.contains(theta / (1.0 - areal_tuning::end_margin))) return {};
    LocalModel model = likelihood_.derivatives(theta, x[1]);
    const std::array shown{theta, std::expm1(x[1]) / static_cast<double>(likelihood_.problem().sample->periods())};
    if (options_.callback) options_.callback({shown, model.value});
    view(model.curvature).diagonal() *= point(-square(unit_), -1.0);
    return {-model.value, view(model.gradient).times(point(-unit_, -1.0)), std::move(model.curvature)};
  }

  [[nodiscard]] ArealMaximum climb(double theta, double s) const {
    using namespace random_tuning;
    const Box box{point(range_.lower / unit_, 0.0), point(range_.upper / unit_, largest_s)};
    const double least_gain =
        likelihood_.pooled().effective_n() * std::max(square(options_.tolerance), rounding_per_row);
    const Descent end = descend([this](const Eigen::VectorXd& x) { return loss(x); }, point(theta / unit_, s), box,
                                {least_gain, longest_step, options_.max_evaluations});
    ArealMaximum best{end.x, -end.model.value, {end.termination, end.evaluations}};
    if (end.termination == Termination::Converged)
      view(best.theta) += quadratic_step(end.model, end.x, box, last_step).step;
    theta = best.theta[0] = std::clamp(unit_ * best.theta[0], range_.lower, range_.upper);
    s = best.theta[1] = std::clamp(best.theta[1], 0.0, largest_s);
    if (!range_.strictly_contains(theta) || !region_.contains(theta * (1.0 + areal_tuning::boundary_zone)))
      best.summary.on_bound.push_back(likelihood_.pooled().parameter(0).name);
    if (s == 0.0 || s == largest_s) best.summary.on_bound.emplace_back("phi");
    best.summary.at_boundary = !best.summary.on_bound.empty();
    return best;
  }

  const RandomLikelihood& likelihood_;
  const SearchOptions& options_;
  const FeasibleRegion& region_;
  Interval range_;
  double unit_;
};

}  // namespace spatialfit::detail
