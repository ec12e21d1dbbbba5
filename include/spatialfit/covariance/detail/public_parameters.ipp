#pragma once

#include <memory>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>

namespace spatialfit::detail {
namespace public_model {

/// Appends component k of `count`.
inline void add_component(CovarianceModel& model, const CorrelationFunction& correlation, Index dimension,
                          const ComponentParameters& values, bool has_axes, const TimeModel& time, Index k,
                          Index count) {
  const auto add = [&](std::string_view name, Transform transform, double value, Interval bounds = {0.0, infinity}) {
    return model.add_parameter(component_name(name, k, count), transform, value, bounds);
  };
  const auto add_shape = [&](std::string_view name, const CorrelationFunction& function, double value) {
    return function.has_shape() ? add(name, Transform::Log, value, function.family().shape->searched) : absent;
  };
  const Index rotation =
      has_axes ? add("rotation", Transform::Angle, values.rotation, {0.0, std::numbers::pi}) : absent;
  const Index ratio = has_axes ? add("axis_ratio", Transform::Ratio, values.axis_ratio, {0.0, 1.0}) : absent;
  const Index sill = add("partial_sill", Transform::Variance, values.partial_sill);
  const Index range = add("range", Transform::Length, values.range);
  const Index shape = add_shape("shape", correlation, values.shape);

  std::vector<Index> stretches;
  if (values.vertical_range > 0.0) stretches.push_back(add("vertical_range", Transform::Length, values.vertical_range));
  const Index time_range = time ? add("time_range", Transform::Length, values.time_range) : absent;
  if (time.is_metric()) stretches.push_back(time_range);
  TimeFactor factor;
  if (time.is_separable())
    factor = {time.covariance(), time_range, add_shape("time_shape", time.covariance(), values.time_shape)};
  Metric metric{0, dimension + (time.is_metric() ? 1 : 0), rotation, ratio, range, std::move(stretches)};
  model.add_field(
      {correlation, std::make_shared<const Metric>(std::move(metric)), sill, range, shape, std::move(factor)});
}

}  // namespace public_model

SPATIALFIT_INLINE std::string component_name(std::string_view name, Index k, Index count) {
  return count > 1 ? message(name, "_", k + 1) : std::string{name};
}

SPATIALFIT_INLINE std::vector<ComponentParameters> components_of(const CovarianceParameters& values, bool is_sum) {
  if (is_sum) return values.components;
  std::vector<ComponentParameters> only(1);
  for (const NamedParameter& named : named_parameters) {
    if (named.component_value != nullptr) only.front().*named.component_value = values.*named.value;
  }
  return only;
}

SPATIALFIT_INLINE CovarianceModel make_covariance_model(const CorrelationFunction& correlation, Index dimension,
                                                        const CovarianceParameters& values, bool has_axes,
                                                        const std::vector<std::string>& random_names,
                                                        const TimeModel& time, RowNoise noise) {
  CovarianceModel model{dimension};
  const std::vector<CorrelationFunction> functions = correlation.components();
  const std::vector<ComponentParameters> components = components_of(values, correlation.is_sum());
  for (Index k = 0; k < std::ssize(functions) && correlation.is_spatial(); ++k)
    public_model::add_component(model, functions[k], dimension, components[k], has_axes, time, k,
                                std::ssize(functions));
  model.add_noise("nugget", values.nugget, std::move(noise.nugget_weights));
  if (noise.error_variances.size() > 0) {
    model.add_noise(std::string{known_errors}, 1.0, std::move(noise.error_variances));
    model.set(model.find(known_errors), 1.0, ParameterStatus::Known);
  }
  for (Index k = 0; k < std::ssize(random_names); ++k) model.add_random(random_names[k], values.random[k]);
  return model;
}

SPATIALFIT_INLINE void check_time(std::string_view where, const TimeModel& time) {
  if (time && time.column().empty())
    throw InvalidArgument(message(where, ": time has no column; name the one that holds the times"));
  if (time.covariance().is_sum() || !time.covariance().is_spatial()) {
    throw InvalidArgument(message(where, ": the correlation in time is ", time.covariance().name(),
                                  "; it must be a single function other than none"));
  }
}

SPATIALFIT_INLINE void check_space(std::string_view where, const CovarianceModel& model, const Sites& sites) {
  const std::string space = message(sites.dimension(), sites.sphere() ? " (they lie on a sphere)" : "");
  for (const FieldTerm* field : model.fields()) {
    const Metric& metric = field->metric();
    const bool timed = metric.count() > sites.dimension();
    if (metric.count() > field->family().max_dimension && !field->family().any_dimension) {
      throw InvalidArgument(message(where, ": the ", field->family().name, " covariance is valid up to dimension ",
                                    field->family().max_dimension, ", but the sites have dimension ", space,
                                    timed ? " and time is one more; make time separable, or" : ";",
                                    " choose another function"));
    }
    const bool flat = !sites.sphere();
    const bool tilted = model.is_free(metric.rotation()) || model.is_free(metric.axis_ratio()) ||
                        value_or(model.theta(), metric.axis_ratio(), 1.0) != 1.0;
    if (tilted && !(flat && sites.dimension() >= 2)) {
      throw InvalidArgument(message(where, ": anisotropy needs sites in a plane or in space, but these have dimension ",
                                    space, "; project or rescale the coordinates"));
    }
    if (metric.space() < sites.dimension() && !(flat && sites.dimension() == 3)) {
      throw InvalidArgument(message(where, ": a vertical range needs sites with three coordinates, but these have ",
                                    sites.coordinates().cols()));
    }
  }
}

SPATIALFIT_INLINE CovarianceParameters public_parameters(const CovarianceModel& model) {
  const Index count = std::ssize(model.fields());
  const auto read = [&](std::string_view name, Index k, double& value) {
    value = value_or(model.theta(), model.find(component_name(name, k, count)), value);
  };
  CovarianceParameters values{.components = std::vector<ComponentParameters>(count > 1 ? count : 0)};
  for (const NamedParameter& named : named_parameters) {
    if (named.component_value == nullptr) continue;
    read(named.name, 0, values.*named.value);
    for (Index k = 0; k < std::ssize(values.components); ++k)
      read(named.name, k, values.components[k].*named.component_value);
  }
  values.partial_sill = model.total(TermKind::Field);
  values.nugget = value_or(model.theta(), model.find("nugget"), 0.0);
  for (const Index k : model.variances(TermKind::Random)) values.random.push_back(model.theta()[k]);
  return values;
}

SPATIALFIT_INLINE std::vector<Index> reported_order(const CovarianceModel& model) {
  std::vector<Index> order;
  const auto add_named = [&](Index k, Index count) {
    for (const NamedParameter& named : named_parameters) {
      if (const Index at = model.find(component_name(named.name, k, count)); at != absent) order.push_back(at);
    }
  };
  const Index count = std::ssize(model.fields());
  for (Index k = 0; count > 1 && k < count; ++k) add_named(k, count);
  add_named(0, 1);
  for (const Index k : model.variances(TermKind::Random)) order.push_back(k);
  return order;
}

}  // namespace spatialfit::detail
