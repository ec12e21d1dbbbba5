/// Covariance parameters by number, for derivatives and searches.
#pragma once

#include <array>
#include <concepts>
#include <span>
#include <string_view>
#include <type_traits>

#include <spatialfit/core/types.hpp>
#include <spatialfit/covariance/parameters.hpp>

namespace spatialfit::detail {

/// The variance of random term k is FirstRandom + k.
enum class Parameter : Index { PartialSill, Nugget, Range, Shape, Rotation, AxisRatio, FirstRandom };

using ParameterList = std::span<const Parameter>;

inline constexpr std::array<std::string_view, 6> parameter_names{"partial_sill", "nugget",   "range",
                                                                 "shape",        "rotation", "axis_ratio"};

[[nodiscard]] constexpr Parameter random_parameter(Index term) {
  return static_cast<Parameter>(static_cast<Index>(Parameter::FirstRandom) + term);
}

/// The term whose variance it is; negative for the other parameters.
[[nodiscard]] constexpr Index random_term(Parameter parameter) {
  return static_cast<Index>(parameter) - static_cast<Index>(Parameter::FirstRandom);
}

/// The covariance matrix is linear in these.
[[nodiscard]] constexpr bool is_variance(Parameter parameter) {
  return parameter <= Parameter::Nugget || parameter >= Parameter::FirstRandom;
}

/// A reference to the field of a CovarianceParameters or CovarianceValues, for a parameter below FirstRandom.
template <class P>
requires requires(P& values) { values.axis_ratio; }
[[nodiscard]] auto& named_field(P& values, Parameter parameter) {
  const std::array fields{&values.partial_sill, &values.nugget,   &values.range,
                          &values.shape,        &values.rotation, &values.axis_ratio};
  return *fields[static_cast<Index>(parameter)];
}

/// A reference to the value of any parameter.
template <class P>
requires std::same_as<std::remove_const_t<P>, CovarianceParameters>
[[nodiscard]] auto& value_of(P& parameters, Parameter parameter) {
  return random_term(parameter) >= 0 ? parameters.random[random_term(parameter)] : named_field(parameters, parameter);
}

/// With every variance multiplied by `factor`.
[[nodiscard]] inline CovarianceParameters scale_variances(CovarianceParameters parameters, double factor) {
  parameters.partial_sill *= factor;
  parameters.nugget *= factor;
  for (double& variance : parameters.random) variance *= factor;
  return parameters;
}

}  // namespace spatialfit::detail
