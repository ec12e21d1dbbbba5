#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geostat/detail/model/covariance_options.hpp>

namespace spatialfit::detail {
namespace covariance_options {

/// A length within 1e-100 and 1e100 leaves room to square a distance over it.
inline constexpr double most_length_digits = 100.0;

[[noreturn]] inline void refuse(std::string_view where, const std::string& reason) {
  throw InvalidArgument(message(where, ": ", reason));
}

/// Other programs take degrees, and gstat measures them clockwise from north, so the message converts both.
inline void check_rotation(std::string_view where, const std::string& name, double value) {
  using std::numbers::pi;
  if (value >= 0.0 && value <= pi) return;
  const auto radians = [](double degrees) {
    return std::round(1e4 * std::fmod(std::fmod(degrees, 180.0) + 180.0, 180.0) * pi / 180.0) / 1e4;
  };
  const std::string converted = message("; ", value, " degrees anticlockwise from the x axis is ", radians(value),
                                        ", and ", value, " degrees clockwise from north is ", radians(90.0 - value));
  refuse(where, message(name, " is ", value, "; it must be from 0 to pi, in radians anticlockwise from the x axis",
                        std::isfinite(value) ? converted : ""));
}

/// Checks all that holds for a value whatever the function. `name` is what the message calls it.
inline void check_value(std::string_view where, std::string_view parameter, const std::string& name, double value) {
  if (parameter == "partial_sill" || parameter == "nugget") return check_non_negative(where, name, value);
  if (parameter == "rotation") return check_rotation(where, name, value);
  if (parameter.ends_with("range")) return check_positive(where, name, value);
  if (parameter == "axis_ratio" && !(value > 0.0 && value <= 1.0)) {
    refuse(where, message(name, " is ", value,
                          "; it is the short axis over the long one, so it must be above 0 and at most 1"));
  }
}

/// The value that is given for component k of `count`: its own, or else the one for all.
inline std::optional<double> value_for(const CovarianceValues& given, const NamedParameter& named, Index k,
                                       Index count) {
  const bool has_entry = count > 1 && k < std::ssize(given.components) && named.component_given != nullptr;
  const std::optional<double> own = has_entry ? given.components[k].*named.component_given : std::nullopt;
  return own ? own : given.*named.given;
}

/// `option` is "known" or "start".
inline void require_valid(std::string_view where, const CovarianceValues& given, const std::string& option,
                          bool is_sum) {
  for (const NamedParameter& named : named_parameters) {
    const std::string name = message(option, ".", named.name);
    if (const std::optional<double>& value = given.*named.given) check_value(where, named.name, name, *value);
    if (is_sum && given.*named.given && (named.name == "partial_sill" || named.name == "range")) {
      refuse(where, message(name, " is ambiguous in a sum; give it for a component, as ", named.name, "_1 or ",
                            named.name, "_2"));
    }
    for (Index k = 0; named.component_given != nullptr && k < std::ssize(given.components); ++k) {
      if (const std::optional<double>& value = given.components[k].*named.component_given)
        check_value(where, named.name, message(name, "_", k + 1), *value);
    }
  }
}

/// The random term that the caller means, who may leave out the spaces and the "1 |" of an intercept.
inline const std::string& random_term_named(std::string_view where, const std::string& name, const std::string& option,
                                            const std::vector<std::string>& terms) {
  const auto unspaced = [](std::string text) { return std::erase(text, ' '), text; };
  for (const std::string& term : terms) {
    if (unspaced(term) == unspaced(name.find('|') == std::string::npos ? "1|" + name : name)) return term;
  }
  refuse(where, message(option, ".random names ", quote(name), ", which is not a random term of the model; ",
                        terms.empty() ? "give the terms in the option random" : name_hint(name, terms)));
}

/// Holds or starts the parameters for which values are given. The known values must come first.
inline void set_values(std::string_view where, CovarianceModel& model, const CovarianceValues& given,
                       ParameterStatus status, const std::vector<std::string>& terms) {
  const std::string option = status == ParameterStatus::Known ? "known" : "start";
  const auto set = [&](const std::string& name, double value) {
    const Index k = model.find(name);
    if (k == absent) return;
    if (status == ParameterStatus::Started && !model.is_free(k))
      refuse(where, message(name, " is both known and given a start; keep one of the two"));
    model.set(k, value, status);
  };
  for (const NamedParameter& named : named_parameters) {
    const Index count = named.component_given != nullptr ? std::ssize(model.fields()) : 1;
    for (Index k = 0; k < count; ++k) {
      if (const std::optional<double> value = value_for(given, named, k, count))
        set(component_name(named.name, k, count), *value);
    }
  }
  for (const auto& [name, value] : given.random) {
    const std::string& term = random_term_named(where, name, option, terms);
    check_non_negative(where, message(option, ".", term), value);
    set(term, value);
  }
}

/// Whether component k of `count` has a value for the parameter of this name.
inline bool gives(const CovarianceValues& given, std::string_view name, Index k, Index count) {
  bool found = false;
  for (const NamedParameter& named : named_parameters)
    found = found || (named.name == name && value_for(given, named, k, count));
  return found;
}

inline bool gives_axes(const CovarianceValues& given, Index k, Index count) {
  return gives(given, "rotation", k, count) || gives(given, "axis_ratio", k, count);
}

/// The model with every parameter that the options ask for, all of them free.
inline CovarianceModel free_model(std::string_view where, const GeostatOptions& options, const Table& data,
                                  const Sites& sites, bool has_axes, const std::vector<std::string>& terms) {
  const bool solid = sites.dimension() == 3 && !sites.sphere();
  const Index count = std::ssize(options.covariance.components());
  CovarianceParameters values{.random = std::vector<double>(terms.size()), .time_range = 1.0};
  for (Index k = 0; k < count; ++k) {
    const bool vertical = options.anisotropy || gives(options.known, "vertical_range", k, count) ||
                          gives(options.start, "vertical_range", k, count);
    values.vertical_range = solid && vertical ? 1.0 : 0.0;
    values.components.push_back({.vertical_range = values.vertical_range, .time_range = 1.0});
  }
  return make_covariance_model(
      options.covariance, sites.dimension(), values, has_axes, terms, options.time,
      read_row_noise(where, data, sites.size(), options.precision, options.error_variance, true));
}

/// The powered exponential is evaluated at h / range^(1 / shape). Below the shapes that are searched, that length
/// overflows for ordinary ranges.
inline void require_valid_shape(std::string_view where, const CovarianceModel& model, const FieldAxis& axis) {
  if (axis.shape == absent || axis.base != absent || model.parameter(axis.shape).status == ParameterStatus::Free)
    return;
  const CorrelationFamily& family = *axis.family;
  const double shape = model.theta()[axis.shape];
  check_shape(where, family, shape, model.parameter(axis.shape).name);
  if (family.range_meaning != RangeMeaning::Power || model.is_free(axis.shape) || shape >= family.shape->searched.lower)
    return;
  if (!model.is_free(axis.range) && std::abs(std::log10(model.theta()[axis.range])) <= most_length_digits * shape)
    return;
  refuse(where, message("with a shape of ", shape, " the ", family.name, " covariance needs a known range for which ",
                        "range^(1 / shape) lies between 1e-100 and 1e100; give a shape of at least ",
                        family.shape->searched.lower));
}

/// The semivariogram losses see a pair as one distance or one lag in a plane, and take the same noise in every row.
inline void require_likelihood_where_needed(std::string_view where, const GeostatOptions& options,
                                            const CovarianceModel& model, Index dimension) {
  if (has_likelihood(options.method)) return;
  const auto refuse_feature = [&](std::string_view feature) {
    refuse(where, message(feature, " cannot be fitted by ", to_string(options.method), "; use REML or ML"));
  };
  if (options.time) refuse_feature("a covariance in time");
  if (!options.precision.empty() || !options.error_variance.empty()) refuse_feature("a noise that varies by row");
  for (const FieldTerm* field : model.fields()) {
    if (!model.estimates_axes() && field->metric().is_euclidean(model.theta())) continue;
    if (dimension == 3) refuse_feature("anisotropy in three dimensions");
    if (model.fields().size() > 1) refuse_feature("anisotropy in a sum");
  }
}

inline void drop_values_for_others(CovarianceValues& given, const CorrelationFunction& function,
                                   const CorrelationFunction& other) {
  if (!function.is_spatial() && other.is_spatial()) given = {.nugget = given.nugget, .random = given.random};
  if (!function.has_shape() && other.has_shape()) given.shape.reset();
  if (function.is_sum() && !other.is_sum() && other.is_spatial()) given.partial_sill = given.range = std::nullopt;
  if (!function.is_sum() && other.is_sum()) given.components.clear();
}

}  // namespace covariance_options

SPATIALFIT_INLINE CovarianceModel model_of_options(std::string_view where, const GeostatOptions& options,
                                                   const Table& data, const Sites& sites, const CovarianceRows& rows,
                                                   const std::vector<std::string>& terms) {
  using namespace covariance_options;
  require_valid(where, options.known, "known", options.covariance.is_sum());
  require_valid(where, options.start, "start", options.covariance.is_sum());
  const Index count = std::ssize(options.covariance.components());
  const bool turns_all =
      options.horizontal_anisotropy || (options.anisotropy && (sites.dimension() != 3 || sites.sphere()));
  bool has_axes = turns_all;
  for (Index k = 0; k < count; ++k)
    has_axes = has_axes || gives_axes(options.known, k, count) || gives_axes(options.start, k, count);

  CovarianceModel model = free_model(where, options, data, sites, has_axes, terms);
  for (Index k = 0; k < std::ssize(model.fields()) && has_axes && !turns_all; ++k) {
    if (gives_axes(options.start, k, count)) continue;
    model.set(model.fields()[k]->metric().rotation(), 0.0, ParameterStatus::Known);
    model.set(model.fields()[k]->metric().axis_ratio(), 1.0, ParameterStatus::Known);
  }
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes()) {
      if (axis.shape != absent) model.set(axis.shape, axis.family->shape->start, ParameterStatus::Free);
    }
  }
  set_values(where, model, options.known, ParameterStatus::Known, terms);
  set_values(where, model, options.start, ParameterStatus::Started, terms);
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes()) require_valid_shape(where, model, axis);
  }
  check_space(where, model, sites);
  require_likelihood_where_needed(where, options, model, sites.dimension());
  model.survey(rows, sites.sphere().has_value());
  return model;
}

SPATIALFIT_INLINE void warn_of_unused_values(const CovarianceValues& known, const CovarianceValues& start,
                                             std::string_view covariance, const CovarianceModel& model,
                                             std::vector<std::string>& warnings) {
  const auto warn = [&](std::string_view option, std::string_view name) {
    warnings.push_back(message("the ", option, " ", name, " is not used, as this model with the ", covariance,
                               " covariance has no such parameter"));
  };
  const Index count = std::ssize(model.fields());
  for (const CovarianceValues* given : {&known, &start}) {
    const std::string_view option = given == &known ? "known" : "starting";
    for (const NamedParameter& named : latent_parameters) {
      if (given->*named.given && model.find(named.name) == absent) warn(option, named.name);
    }
    for (const NamedParameter& named : named_parameters) {
      if (given->*named.given) {
        bool used = model.find(named.name) != absent;
        for (Index k = 0; k < count; ++k) used = used || model.find(component_name(named.name, k, count)) != absent;
        if (!used) warn(option, named.name);
      }
      for (Index k = 0; named.component_given != nullptr && k < std::ssize(given->components); ++k) {
        const std::string name = message(named.name, "_", k + 1);
        if (given->components[k].*named.component_given && model.find(name) == absent) warn(option, name);
      }
    }
  }
}

SPATIALFIT_INLINE GeostatOptions options_for_function(GeostatOptions options, const CorrelationFunction& function,
                                                      const std::vector<CorrelationFunction>& compared) {
  options.covariance = function;
  for (const CorrelationFunction& other : compared) {
    covariance_options::drop_values_for_others(options.known, function, other);
    covariance_options::drop_values_for_others(options.start, function, other);
  }
  return options;
}

}  // namespace spatialfit::detail
