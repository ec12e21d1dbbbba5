#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geostat/detail/parameter_space.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

namespace parameter_space {

inline constexpr double longest = 1e5;         // length, in extents
inline constexpr double shortest = 1e-4;       // length, in spacings
inline constexpr double most_stretch = 9.0;    // -log(axis_ratio)
inline constexpr double least_stretch = 1e-7;  // the rotation has no derivative at 0
inline constexpr double growth = 100.0;        // of a variance beyond the largest, within one set of coordinates

/// A variance in units of v0, its derivative, and the inverse.
inline double variance_at(double x) { return x < 1.0 ? x : std::exp(x - 1.0); }
inline double variance_slope(double x) { return std::max(1.0, variance_at(x)); }
inline double variance_coordinate(double variance) { return variance < 1.0 ? variance : 1.0 + std::log(variance); }

/// The distance from point i to the nearest that does not coincide with it; 0 if there is none.
inline double gap(const NeighbourSearch& search, Index i, std::vector<Neighbour>& found) {
  for (Index count = 1; count < 4 * search.size(); count *= 4) {
    search.nearest(i, count, found);
    const auto apart = std::find_if(found.begin(), found.end(), [](const Neighbour& n) { return n.distance > 0.0; });
    if (apart != found.end()) return apart->distance;
  }
  return 0.0;
}

}  // namespace parameter_space

SPATIALFIT_INLINE DataScales measure_scales(const CovarianceRows& rows) {
  DataScales scales{.extent = (rows.coordinates.colwise().maxCoeff() - rows.coordinates.colwise().minCoeff()).norm(),
                    .mean_squares = rows.slopes.array().square().colwise().mean().transpose()};
  if (scales.extent == 0.0) return scales;
  const NeighbourSearch search{rows.coordinates};
  std::vector<Neighbour> found;
  std::vector<double> gaps;
  for (Index i = 0; i < rows.size(); i += 1 + rows.size() / 256) {
    gaps.push_back(parameter_space::gap(search, search.spatial_order()[i], found));
  }
  const auto median = gaps.begin() + std::ssize(gaps) / 2;
  std::nth_element(gaps.begin(), median, gaps.end());
  scales.spacing = std::max(*median, 1e-9 * scales.extent);
  return scales;
}

SPATIALFIT_INLINE ParameterSpace::ParameterSpace(const CorrelationFamily& family, const DataScales& scales,
                                                 CovarianceParameters centre, ParameterList free, bool profile,
                                                 const Eigen::MatrixXd& curvature)
    : family_{&family}, centre_{std::move(centre)}, free_(free.begin(), free.end()), extent_{scales.extent} {
  const auto is_free = [free](Parameter parameter) { return std::count(free.begin(), free.end(), parameter) > 0; };
  cartesian_ = is_free(Parameter::Range) && is_free(Parameter::Rotation) && is_free(Parameter::AxisRatio);
  std::optional<Parameter> pivot;
  double largest = profile ? 0.0 : scales.variance;
  for (const Parameter parameter : free) {
    if (!is_variance(parameter) || value_of(centre_, parameter) * scales.weight(parameter) <= largest) continue;
    largest = value_of(centre_, parameter) * scales.weight(parameter);
    if (profile) pivot = parameter;
  }
  for (Index k = 0; k < std::ssize(free); ++k) {
    if (free[k] != pivot)
      axes_.push_back(make_axis(free[k], scales, largest, curvature.size() > 0 ? curvature(k, k) : 0.0));
  }
  start_.resize(std::ssize(axes_));
  box_ = {start_, start_};
  for (Index i = 0; i < start_.size(); ++i) {
    start_[i] = std::clamp(axes_[i].start, axes_[i].limits.lower, axes_[i].limits.upper);
    box_.lower[i] = axes_[i].limits.lower;
    box_.upper[i] = axes_[i].limits.upper;
  }
}

SPATIALFIT_INLINE ParameterSpace::Axis ParameterSpace::make_axis(Parameter parameter, const DataScales& scales,
                                                                 double largest, double curvature) const {
  using namespace parameter_space;
  const double value = value_of(centre_, parameter);
  const double stretch = -std::log(centre_.axis_ratio);
  if (is_variance(parameter)) {
    const double reference = largest / scales.weight(parameter);
    const double error = curvature > 0.0 ? 1.0 / std::sqrt(curvature) : infinity;
    const double unit = 0.06 * std::max(value, std::min(reference, error));
    return {parameter, variance_coordinate(value / unit), {0.0, variance_coordinate(growth * reference / unit)}, unit};
  }
  if (parameter == Parameter::Range) {
    const double log_length = std::log(length_of(*family_, value, centre_.shape).value / extent_);
    return {parameter,
            power(centre_.shape) * (log_length - (cartesian_ ? 0.5 * stretch : 0.0)),
            {std::log(shortest * scales.spacing / extent_), std::log(longest)}};
  }
  if (parameter == Parameter::Shape) {
    const Interval limits = family_->shape->searched;
    return {parameter, std::log(value), {std::log(limits.lower), std::log(limits.upper)}};
  }
  if (cartesian_) {
    const double angle = 2.0 * centre_.rotation;
    const double share = parameter == Parameter::Rotation ? std::cos(angle) : std::sin(angle);
    return {parameter, stretch * share, {-most_stretch, most_stretch}};
  }
  if (parameter == Parameter::Rotation) return {parameter, 4.0 * value, {-infinity, infinity}};
  return {parameter, stretch, {0.0, most_stretch}};
}

SPATIALFIT_INLINE std::optional<Index> ParameterSpace::position(Parameter parameter) const {
  const auto axis = std::find_if(axes_.begin(), axes_.end(), [=](const Axis& a) { return a.parameter == parameter; });
  return axis == axes_.end() ? std::nullopt : std::optional<Index>{axis - axes_.begin()};
}

/// The power of the length whose logarithm is the coordinate.
SPATIALFIT_INLINE double ParameterSpace::power(double shape) const {
  return family_->range_meaning == RangeMeaning::Power ? shape : 1.0;
}

SPATIALFIT_INLINE CovarianceParameters ParameterSpace::parameters(const Eigen::VectorXd& x) const {
  CovarianceParameters result = centre_;
  for (Index i = 0; i < x.size(); ++i) {
    if (is_variance(axes_[i].parameter))
      value_of(result, axes_[i].parameter) = axes_[i].unit * parameter_space::variance_at(x[i]);
  }
  if (const auto i = position(Parameter::Shape)) {
    const Interval limits = family_->shape->searched;
    result.shape = x[*i] <= box_.lower[*i] ? limits.lower : x[*i] >= box_.upper[*i] ? limits.upper : std::exp(x[*i]);
  }
  const auto rotation = position(Parameter::Rotation);
  const auto ratio = position(Parameter::AxisRatio);
  double stretch = ratio ? x[*ratio] : 0.0;
  if (cartesian_) stretch = std::max(std::hypot(x[*rotation], x[*ratio]), parameter_space::least_stretch);
  if (ratio) result.axis_ratio = std::exp(-stretch);
  if (rotation) {
    const double angle = cartesian_ ? 0.5 * std::atan2(x[*ratio], x[*rotation]) : 0.25 * x[*rotation];
    result.rotation = std::fmod(std::fmod(angle, std::numbers::pi) + std::numbers::pi, std::numbers::pi);
  }
  if (const auto i = position(Parameter::Range)) {
    const double length = extent_ * std::exp(x[*i] / power(result.shape) + (cartesian_ ? 0.5 * stretch : 0.0));
    result.range = range_of(*family_, length, result.shape);
  }
  return result;
}

SPATIALFIT_INLINE LocalModel ParameterSpace::pull_back(const LocalModel& model, const Eigen::VectorXd& x) const {
  if (!std::isfinite(model.value) || x.size() == 0) return {.value = model.value};
  const CovarianceParameters at = parameters(x);
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(std::ssize(free_), x.size());
  const auto row = [&](Parameter p) { return jacobian.row(std::find(free_.begin(), free_.end(), p) - free_.begin()); };
  for (Index i = 0; i < x.size(); ++i) {
    const Parameter parameter = axes_[i].parameter;
    if (is_variance(parameter)) row(parameter)[i] = axes_[i].unit * parameter_space::variance_slope(x[i]);
    if (parameter == Parameter::Shape) row(parameter)[i] = at.shape;
    if (parameter == Parameter::Rotation) row(parameter)[i] = 0.25;
    if (parameter == Parameter::AxisRatio) row(parameter)[i] = -at.axis_ratio;
  }
  Eigen::RowVectorXd log_length = Eigen::RowVectorXd::Zero(x.size());
  if (cartesian_) {
    const Index first = *position(Parameter::Rotation);  // the ratio comes next
    const Eigen::RowVector2d outward{std::cos(2.0 * at.rotation), std::sin(2.0 * at.rotation)};
    const Eigen::RowVector2d around{-outward[1], outward[0]};
    row(Parameter::Rotation).segment<2>(first) = around / (-2.0 * std::log(at.axis_ratio));
    row(Parameter::AxisRatio).segment<2>(first) = -at.axis_ratio * outward;
    log_length.segment<2>(first) = 0.5 * outward;
  }
  if (const auto i = position(Parameter::Range)) {
    const Length length = length_of(*family_, at.range, at.shape);
    log_length[*i] = 1.0 / power(at.shape);
    if (const auto shape = position(Parameter::Shape); shape && family_->range_meaning == RangeMeaning::Power) {
      log_length[*shape] = -x[*i] / at.shape - length.log_by_shape * at.shape;
    }
    row(Parameter::Range) = log_length / length.log_by_range;
  }
  return {model.value, jacobian.transpose() * model.gradient, cross(jacobian, multiply(model.curvature, jacobian))};
}

SPATIALFIT_INLINE std::vector<Parameter> ParameterSpace::on_bound(const Eigen::VectorXd& x) const {
  std::vector<Parameter> bound;
  for (Index i = 0; i < x.size(); ++i) {
    const double rounding = is_variance(axes_[i].parameter) ? 0.0 : 1e-12;  // from one set of coordinates to the next
    if (x[i] > box_.lower[i] + rounding && x[i] < box_.upper[i] - rounding) continue;
    bound.push_back(axes_[i].parameter == Parameter::Rotation ? Parameter::AxisRatio : axes_[i].parameter);
  }
  return bound;
}

SPATIALFIT_INLINE bool ParameterSpace::bent(const Eigen::VectorXd& x) const {
  bool sunk = false;
  bool travelled = false;
  for (Index i = 0; i < x.size(); ++i) {
    const bool variance = is_variance(axes_[i].parameter);
    sunk = sunk || (variance && x[i] > 0.0 && x[i] < start_[i] - 0.8);
    travelled = travelled || (!variance && std::abs(x[i] - start_[i]) > 0.4);
  }
  return sunk && travelled;
}

SPATIALFIT_INLINE bool ParameterSpace::outgrown(const Eigen::VectorXd& x) const {
  for (Index i = 0; i < x.size(); ++i) {
    if (is_variance(axes_[i].parameter) && x[i] >= box_.upper[i]) return true;
  }
  return false;
}

}  // namespace spatialfit::detail
