#pragma once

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

namespace spatialfit::detail {

SPATIALFIT_INLINE CovarianceModel::CovarianceModel(Index dimension)
    : no_field_{std::make_shared<const FieldTerm>(Covariance::None, std::make_shared<const Metric>(0, dimension),
                                                  absent, absent, absent)} {}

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
  return std::make_shared<const Metric>(first, count, angle, ratio);
}

SPATIALFIT_INLINE void CovarianceModel::add_field(const CorrelationFunction& correlation,
                                                  std::shared_ptr<const Metric> metric, double partial_sill,
                                                  double range, double shape) {
  const std::optional<ShapeDomain>& shapes = correlation.family().shape;
  const Index sill_at = add_parameter("partial_sill", Transform::Variance, partial_sill);
  const Index range_at = add_parameter("range", Transform::Length, range);
  const Index shape_at = shapes ? add_parameter("shape", Transform::Log, shape, shapes->searched) : absent;
  const auto field = std::make_shared<const FieldTerm>(correlation, std::move(metric), sill_at, range_at, shape_at);
  terms_.push_back(field);
  fields_.push_back(field.get());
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

SPATIALFIT_INLINE void CovarianceModel::set(Index parameter, double value, ParameterStatus status) {
  theta_[parameter] = value;
  parameters_[parameter].status = status;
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
  return any;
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

}  // namespace spatialfit::detail
