#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/search/coordinates.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace search_coordinates {

/// A variance in units of v0 at its coordinate.
inline double variance_at(double x) { return x < 1.0 ? x : std::exp(x - 1.0); }
inline double variance_derivative(double x) { return std::max(1.0, variance_at(x)); }
inline double variance_coordinate(double variance) { return variance < 1.0 ? variance : 1.0 + std::log(variance); }

/// The coordinate of a range is the logarithm of this power of the length.
inline double length_power(const FieldTerm& field, const Theta& theta) {
  return field.family().range_meaning == RangeMeaning::Power ? field.shape_at(theta) : 1.0;
}

}  // namespace search_coordinates

SPATIALFIT_INLINE SearchCoordinates::SearchCoordinates(const CovarianceModel& model, const DataScales& scales,
                                                       Theta centre, ParameterList free, bool profile,
                                                       MatrixView curvature)
    : model_{model}, scales_{scales}, centre_{std::move(centre)}, free_(free.begin(), free.end()) {
  using search_coordinates::variance_coordinate;
  Index held = absent;
  double largest = profile ? 0.0 : scales.variance;
  for (const Index k : free) {
    if (!model.parameter(k).is_variance() || centre_[k] * scales.weights[k] <= largest) continue;
    largest = centre_[k] * scales.weights[k];
    if (profile) held = k;
  }
  moving_ = all_but(free, {held});
  box_.lower = box_.upper = start_ = units_ = Eigen::VectorXd::Zero(std::ssize(moving_));

  for (Index i = 0; i < start_.size(); ++i) {
    const Index k = moving_[i];
    const Interval bounds = model.parameter(k).bounds;
    if (transform(i) == Transform::Log)
      set_coordinate(i, std::log(centre_[k]), {std::log(bounds.lower), std::log(bounds.upper)});
    if (transform(i) != Transform::Variance) continue;
    const double reference = largest / scales.weights[k];
    const double information = curvature.size() > 0 ? curvature.diagonal()[position_in(free, k)] : 0.0;
    const double error = information > 0.0 ? 1.0 / std::sqrt(information) : infinity;
    units_[i] = search_tuning::linear_share * std::max(centre_[k], std::min(reference, error));
    set_coordinate(i, variance_coordinate(centre_[k] / units_[i]),
                   {0.0, variance_coordinate(search_tuning::variance_growth * reference / units_[i])});
  }
  for (const FieldTerm* field : model.fields()) place_field(*field);
}

SPATIALFIT_INLINE SearchCoordinates::FieldPlaces SearchCoordinates::places_of(const FieldTerm& field) const {
  return {position_in(moving_, field.range()), position_in(moving_, field.shape()),
          position_in(moving_, field.metric().rotation()), position_in(moving_, field.metric().axis_ratio())};
}

SPATIALFIT_INLINE void SearchCoordinates::set_coordinate(Index i, double start, Interval limits) {
  if (i == absent) return;
  start_[i] = std::clamp(start, limits.lower, limits.upper);
  box_.lower[i] = limits.lower;
  box_.upper[i] = limits.upper;
}

SPATIALFIT_INLINE void SearchCoordinates::place_field(const FieldTerm& field) {
  using namespace search_tuning;
  const FieldPlaces at = places_of(field);
  const double rotation = value_or(centre_, field.metric().rotation(), 0.0);
  const double stretch = -std::log(value_or(centre_, field.metric().axis_ratio(), 1.0));
  const double log_length =
      std::log(field.length(centre_).value / scales_.extent) - (at.cartesian() ? 0.5 * stretch : 0.0);
  set_coordinate(at.range, search_coordinates::length_power(field, centre_) * log_length,
                 {std::log(shortest_length * scales_.spacing / scales_.extent), std::log(longest_length)});
  if (at.cartesian()) {
    set_coordinate(at.rotation, stretch * std::cos(2.0 * rotation), {-most_stretch, most_stretch});
    set_coordinate(at.ratio, stretch * std::sin(2.0 * rotation), {-most_stretch, most_stretch});
  } else {
    set_coordinate(at.rotation, rotation / radians_per_unit, {-infinity, infinity});
    set_coordinate(at.ratio, stretch, {0.0, most_stretch});
  }
  for (const FieldAxis& axis : field.axes()) {
    if (place_of(axis) == absent) continue;
    const double extent = scales_.extent_along(axis);
    set_coordinate(place_of(axis), std::log(axis.length(centre_).value / extent),
                   {std::log(shortest_length * scales_.spacing_along(axis) / extent), std::log(longest_length)});
  }
}

SPATIALFIT_INLINE Theta SearchCoordinates::theta(const Eigen::VectorXd& x) const {
  Theta theta = centre_;
  for (Index i = 0; i < x.size(); ++i) {
    const Index k = moving_[i];
    const Interval bounds = model_.parameter(k).bounds;
    if (transform(i) == Transform::Variance) theta[k] = units_[i] * search_coordinates::variance_at(x[i]);
    if (transform(i) != Transform::Log) continue;
    theta[k] = x[i] <= box_.lower[i] ? bounds.lower : x[i] >= box_.upper[i] ? bounds.upper : std::exp(x[i]);
  }
  for (const FieldTerm* field : model_.fields()) {
    read_field(*field, x, theta);
    for (const FieldAxis& axis : field->axes()) {
      if (const Index i = place_of(axis); i != absent)
        axis.set_length(theta, scales_.extent_along(axis) * std::exp(x[i]));
    }
  }
  return theta;
}

SPATIALFIT_INLINE void SearchCoordinates::read_field(const FieldTerm& field, const Eigen::VectorXd& x,
                                                     Theta& theta) const {
  using std::numbers::pi;
  const FieldPlaces at = places_of(field);
  const double first = value_or(x, at.rotation, 0.0);
  const double second = value_or(x, at.ratio, 0.0);
  const double stretch = at.cartesian() ? std::max(std::hypot(first, second), search_tuning::least_stretch) : second;
  const double angle = at.cartesian() ? 0.5 * std::atan2(second, first) : search_tuning::radians_per_unit * first;
  if (at.ratio != absent) theta[field.metric().axis_ratio()] = std::exp(-stretch);
  if (at.rotation != absent) theta[field.metric().rotation()] = std::fmod(std::fmod(angle, pi) + pi, pi);
  if (at.range == absent) return;
  const double log_length = x[at.range] / search_coordinates::length_power(field, theta);
  field.set_length(theta, scales_.extent * std::exp(log_length + (at.cartesian() ? 0.5 * stretch : 0.0)));
}

SPATIALFIT_INLINE LocalModel SearchCoordinates::pull_back(const LocalModel& local, const Eigen::VectorXd& x) const {
  if (!std::isfinite(local.value) || x.size() == 0) return {.value = local.value};
  const Theta at = theta(x);
  Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(at.size(), x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const Index k = moving_[i];
    if (transform(i) == Transform::Variance) jacobian(k, i) = units_[i] * search_coordinates::variance_derivative(x[i]);
    if (transform(i) == Transform::Log) jacobian(k, i) = at[k];
    if (transform(i) == Transform::Angle) jacobian(k, i) = search_tuning::radians_per_unit;
    if (transform(i) == Transform::Ratio) jacobian(k, i) = -at[k];
  }
  for (const FieldTerm* field : model_.fields()) {
    differentiate_field(*field, x, at, jacobian);
    for (const FieldAxis& axis : field->axes()) differentiate_axis(axis, at, jacobian);
  }
  jacobian = view(jacobian).gather_rows(free_);
  return {local.value, cross_vector(jacobian, local.gradient), cross(jacobian, multiply(local.curvature, jacobian))};
}

SPATIALFIT_INLINE void SearchCoordinates::differentiate_field(const FieldTerm& field, const Eigen::VectorXd& x,
                                                              const Theta& theta, MatrixSpan jacobian) const {
  const FieldPlaces at = places_of(field);
  if (at.range == absent) return;
  const Length length = field.length(theta);
  const VectorSpan log_length = jacobian.row(field.range());
  log_length[at.range] = 1.0 / search_coordinates::length_power(field, theta);
  if (at.shape != absent && field.family().range_meaning == RangeMeaning::Power) {
    log_length[at.shape] = -x[at.range] / theta[field.shape()] - length.log_by_shape * theta[field.shape()];
  }
  if (at.cartesian()) {
    const Index rotation = field.metric().rotation();
    const Index ratio = field.metric().axis_ratio();
    const double stretch = -std::log(theta[ratio]);
    // The stretch grows along `outward`, and the rotation at right angles to it.
    const auto set_column = [&](Index i, double outward, double around) {
      jacobian(rotation, i) = around / (2.0 * stretch);
      jacobian(ratio, i) = -theta[ratio] * outward;
      log_length[i] = 0.5 * outward;
    };
    set_column(at.rotation, std::cos(2.0 * theta[rotation]), -std::sin(2.0 * theta[rotation]));
    set_column(at.ratio, std::sin(2.0 * theta[rotation]), std::cos(2.0 * theta[rotation]));
  }
  log_length /= length.log_by_range;
}

/// The coordinate is the logarithm of the length, so the range makes up for any change of the shape or of the base.
SPATIALFIT_INLINE void SearchCoordinates::differentiate_axis(const FieldAxis& axis, const Theta& theta,
                                                             MatrixSpan jacobian) const {
  if (place_of(axis) == absent) return;
  const Length length = axis.length(theta);
  const VectorSpan range = jacobian.row(axis.range);
  range[place_of(axis)] = 1.0;
  if (axis.shape != absent) range.add(-length.log_by_shape, jacobian.row(axis.shape));
  if (axis.base != absent) range.add(-length.log_by_base, jacobian.row(axis.base));
  range /= length.log_by_range;
}

SPATIALFIT_INLINE std::vector<Index> SearchCoordinates::on_bound(const Eigen::VectorXd& x) const {
  std::vector<Index> bound;
  for (Index i = 0; i < x.size(); ++i) {
    const double rounding = transform(i) == Transform::Variance ? 0.0 : search_tuning::bound_rounding;
    if (!(x[i] > box_.lower[i] + rounding && x[i] < box_.upper[i] - rounding)) bound.push_back(moving_[i]);
  }
  // A rotation has no bound, so the end of either Cartesian coordinate is a bound of the ratio.
  for (const FieldTerm* field : model_.fields())
    std::replace(bound.begin(), bound.end(), field->metric().rotation(), field->metric().axis_ratio());
  return bound;
}

SPATIALFIT_INLINE bool SearchCoordinates::hit_variance_cap(const Eigen::VectorXd& x) const {
  for (Index i = 0; i < x.size(); ++i) {
    if (transform(i) == Transform::Variance && x[i] >= box_.upper[i]) return true;
  }
  return false;
}

SPATIALFIT_INLINE bool SearchCoordinates::needs_recentring(const Eigen::VectorXd& x) const {
  bool sunk = false;
  bool travelled = false;
  for (Index i = 0; i < x.size(); ++i) {
    const bool variance = transform(i) == Transform::Variance;
    sunk = sunk || (variance && x[i] > 0.0 && x[i] < start_[i] - search_tuning::sunk_variance);
    travelled = travelled || (!variance && std::abs(x[i] - start_[i]) > search_tuning::ridge_travel);
  }
  return sunk && travelled;
}

}  // namespace spatialfit::detail
