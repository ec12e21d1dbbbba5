#pragma once

#include <memory>
#include <string>
#include <vector>

#include <spatialfit/covariance/detail/public_parameters.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE CovarianceModel make_covariance_model(const CorrelationFunction& correlation, Index dimension,
                                                        const CovarianceParameters& values, bool has_axes,
                                                        const std::vector<std::string>& random_names) {
  CovarianceModel model{dimension};
  if (correlation.is_spatial()) {
    const auto metric = has_axes ? model.add_axes(0, dimension, values.rotation, values.axis_ratio)
                                 : std::make_shared<const Metric>(0, dimension);
    model.add_field(correlation, metric, values.partial_sill, values.range, values.shape);
  }
  model.add_noise("nugget", values.nugget);
  for (Index k = 0; k < std::ssize(random_names); ++k) model.add_random(random_names[k], values.random[k]);
  return model;
}

SPATIALFIT_INLINE CovarianceParameters public_parameters(const CovarianceModel& model) {
  CovarianceParameters values;
  for (const NamedParameter& named : named_parameters) {
    values.*named.value = value_or(model.theta(), model.find(named.name), values.*named.value);
  }
  for (const Index k : model.variances(TermKind::Random)) values.random.push_back(model.theta()[k]);
  return values;
}

SPATIALFIT_INLINE std::vector<Index> reported_order(const CovarianceModel& model) {
  std::vector<Index> order;
  for (const NamedParameter& named : named_parameters) {
    if (const Index k = model.find(named.name); k != absent) order.push_back(k);
  }
  for (const Index k : model.variances(TermKind::Random)) order.push_back(k);
  return order;
}

}  // namespace spatialfit::detail
