#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/covariance/detail/noise_term.hpp>
#include <spatialfit/covariance/detail/random_term.hpp>
#include <spatialfit/covariance/detail/spacing.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE CovarianceModel::CovarianceModel(Index dimension)
    : no_field_{std::make_shared<const FieldTerm>(
          FieldTerm{Covariance::None, std::make_shared<const Metric>(Metric{0, dimension}), absent, absent, absent})} {}

SPATIALFIT_INLINE Index CovarianceModel::add_parameter(std::string name, Transform transform, double value,
                                                       Interval bounds) {
  parameters_.push_back({std::move(name), std::ssize(terms_), transform, bounds});
  Theta longer = Theta::Constant(theta_.size() + 1, value);
  view(longer).head(theta_.size()).assign(theta_);
  theta_ = std::move(longer);
  return theta_.size() - 1;
}

SPATIALFIT_INLINE std::shared_ptr<const Metric> CovarianceModel::add_axes(Index first, Index count, double rotation,
                                                                          double axis_ratio) {
  const Index angle = add_parameter("rotation", Transform::Angle, rotation, {0.0, std::numbers::pi});
  const Index ratio = add_parameter("axis_ratio", Transform::Ratio, axis_ratio, {0.0, 1.0});
  return std::make_shared<const Metric>(Metric{first, count, angle, ratio});
}

SPATIALFIT_INLINE void CovarianceModel::add_field(const CorrelationFunction& correlation,
                                                  std::shared_ptr<const Metric> metric, double partial_sill,
                                                  double range, double shape) {
  const std::optional<ShapeDomain>& shapes = correlation.family().shape;
  const Index sill_at = add_parameter("partial_sill", Transform::Variance, partial_sill);
  const Index range_at = add_parameter("range", Transform::Length, range);
  const Index shape_at = shapes ? add_parameter("shape", Transform::Log, shape, shapes->searched) : absent;
  add_field({correlation, std::move(metric), sill_at, range_at, shape_at});
}

SPATIALFIT_INLINE void CovarianceModel::add_field(FieldTerm field) {
  const auto shared = std::make_shared<const FieldTerm>(std::move(field));
  terms_.push_back(shared);
  fields_.push_back(shared.get());
}

SPATIALFIT_INLINE void CovarianceModel::add_random(std::string name, double variance) {
  const Index column = std::ssize(variances(TermKind::Random));
  const Index position = add_parameter(std::move(name), Transform::Variance, variance);
  terms_.push_back(std::make_shared<const RandomTerm>(position, column));
}

SPATIALFIT_INLINE void CovarianceModel::add_noise(std::string name, double variance, Eigen::VectorXd weights) {
  const Index position = add_parameter(std::move(name), Transform::Variance, variance);
  terms_.push_back(std::make_shared<const NoiseTerm>(position, std::move(weights)));
}

SPATIALFIT_INLINE void CovarianceModel::reweight_noise(Index variance, Eigen::VectorXd weights) {
  terms_[parameters_[variance].term] = std::make_shared<const NoiseTerm>(variance, std::move(weights));
}

SPATIALFIT_INLINE void CovarianceModel::set(Index parameter, double value, ParameterStatus status) {
  theta_[parameter] = value;
  parameters_[parameter].status = status;
}

SPATIALFIT_INLINE void CovarianceModel::survey(const CovarianceRows& rows, bool on_sphere) {
  if (fields_.size() <= 1 && leading_field().axes().size() == 1) return;
  const MatrixView sites = view(rows.coordinates).left_cols(leading_field().metric().space());
  const double directions = on_sphere ? 2.0 : static_cast<double>(sites.cols());
  spacing_ = longest_side(sites) / std::pow(static_cast<double>(rows.size()), 1.0 / directions);
  const auto is_open = [this](const FieldAxis& axis) {
    return parameters_[axis.range].status == ParameterStatus::Free;
  };
  for (const FieldTerm* field : fields_) {
    const FieldAxis& space = field->space();
    bool placed = !is_open(space);
    for (const FieldAxis& axis : field->axes()) {
      if (axis.column == absent || (placed && !is_open(axis))) continue;
      const double stretch = balanced_stretch(sites, directions, view(rows.coordinates).col(axis.column));
      if (is_open(axis)) axis.set_halving(theta_, stretch * space.halving(theta_));
      if (!is_open(axis) && axis.base != absent) theta_[space.range] = theta_[axis.range] / stretch;
      if (!is_open(axis) && axis.base == absent) space.set_halving(theta_, axis.halving(theta_) / stretch);
      placed = true;
    }
  }
}

SPATIALFIT_INLINE Index CovarianceModel::find(std::string_view name) const {
  for (Index k = 0; k < theta_.size(); ++k) {
    if (parameters_[k].name == name) return k;
  }
  return absent;
}

SPATIALFIT_INLINE std::vector<Index> CovarianceModel::free() const {
  std::vector<Index> list;
  for (Index k = 0; k < theta_.size(); ++k) {
    if (is_free(k)) list.push_back(k);
  }
  return list;
}

SPATIALFIT_INLINE std::vector<Index> CovarianceModel::free_variances() const {
  std::vector<Index> list;
  for (const auto& term : terms_) {
    if (is_free(term->variance())) list.push_back(term->variance());
  }
  return list;
}

SPATIALFIT_INLINE bool CovarianceModel::estimates_axes() const {
  bool any = false;
  for (const Index k : free()) any = any || parameters_[k].is_axis();
  for (const FieldTerm* field : fields_) {
    for (const FieldAxis& axis : field->axes()) any = any || (field->axes().size() > 1 && is_free(axis.range));
  }
  return any;
}

SPATIALFIT_INLINE std::vector<Index> CovarianceModel::parameters_of(const CovarianceTerm& term) const {
  std::vector<Index> list;
  for (Index k = 0; k < theta_.size(); ++k) {
    if (parameters_[k].term == parameters_[term.variance()].term) list.push_back(k);
  }
  return list;
}

SPATIALFIT_INLINE std::vector<Index> CovarianceModel::variances(TermKind kind) const {
  std::vector<Index> list;
  for (const auto& term : terms_) {
    if (term->kind() == kind) list.push_back(term->variance());
  }
  return list;
}

SPATIALFIT_INLINE CovarianceModel CovarianceModel::at(Theta theta) const {
  CovarianceModel moved = *this;
  moved.theta_ = std::move(theta);
  return moved;
}

SPATIALFIT_INLINE CovarianceModel CovarianceModel::without(TermKind kind) const {
  Theta theta = theta_;
  for (const Index k : variances(kind)) theta[k] = 0.0;
  return at(std::move(theta));
}

SPATIALFIT_INLINE CovarianceModel CovarianceModel::isotropic() const {
  Theta theta = theta_;
  for (Index k = 0; k < theta.size(); ++k) {
    if (parameters_[k].is_axis()) theta[k] = parameters_[k].transform == Transform::Ratio ? 1.0 : 0.0;
  }
  return at(std::move(theta));
}

SPATIALFIT_INLINE CovarianceModel CovarianceModel::before_fit() const {
  for (const Index k : free()) {
    if (parameters_[k].is_axis()) return isotropic();
  }
  return *this;
}

SPATIALFIT_INLINE Theta CovarianceModel::scale_variances(Theta theta, double factor) const {
  for (const auto& term : terms_) theta[term->variance()] *= factor;
  return theta;
}

SPATIALFIT_INLINE double CovarianceModel::variance(const CovarianceRows& rows, Index i) const {
  double sum = 0.0;
  for (const auto& term : terms_) sum += theta_[term->variance()] * term->diagonal(rows, i);
  return sum;
}

SPATIALFIT_INLINE double CovarianceModel::noise(const CovarianceRows& rows, Index i) const {
  double sum = 0.0;
  for (const auto& term : terms_) {
    if (term->kind() == TermKind::Noise) sum += theta_[term->variance()] * term->diagonal(rows, i);
  }
  return sum;
}

/// A field's semivariance between neighbouring rows is about its sill times their distance over its halving distance.
/// That cannot exceed the sill, so a field that is shorter than the spacing gains nothing more.
SPATIALFIT_INLINE const FieldTerm& CovarianceModel::roughest_field() const {
  const FieldTerm* roughest = &leading_field();
  if (fields_.size() <= 1) return *roughest;
  double most = 0.0;
  for (const FieldTerm* field : fields_) {
    const double roughness = theta_[field->variance()] / std::max(field->space().halving(theta_), spacing_);
    if (roughness > most) roughest = field;
    most = std::max(most, roughness);
  }
  return *roughest;
}

SPATIALFIT_INLINE Eigen::MatrixXd CovarianceModel::isotropic_coordinates(MatrixView coordinates) const {
  const FieldTerm& field = roughest_field();
  if (!field.is_separable()) return field.metric().isotropic_coordinates(coordinates, theta_);
  const Eigen::MatrixXd map = field.isotropic_map(theta_);
  return mapped_coordinates(coordinates.middle_cols(field.metric().first(), map.cols()), map);
}

}  // namespace spatialfit::detail
