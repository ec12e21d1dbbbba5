/// The parameters of the covariance between two rows i and j,
///
///     [same partition] (partial_sill R(h_ij) + sum_k random_k z_ki z_kj [same group of k]) + [i = j] nugget,
///     h^2 = (dx cos t + dy sin t)^2 + ((dy cos t - dx sin t) / axis_ratio)^2 + (dz range / vertical_range)^2,
///
/// where t is the rotation. A sum has a term partial_sill R(h) for each component, and space_time.hpp adds time.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// Holds the parameters of one component of a sum. Each member means what it does in CovarianceParameters.
struct ComponentParameters {
  double partial_sill = 0.0;
  double range = 1.0;
  double shape = 0.5;
  double rotation = 0.0;
  double axis_ratio = 1.0;
  double vertical_range = 0.0;
  double time_range = 0.0;
  double time_shape = 0.5;

  /// Compares every value.
  friend bool operator==(const ComponentParameters&, const ComponentParameters&) = default;
};

/// Holds a value for every parameter. Those that a model lacks keep their defaults and have no effect.
struct CovarianceParameters {
  double partial_sill = 0.0;     ///< The variance of the spatial field.
  double nugget = 0.0;           ///< The variance that belongs to a row alone, even at a repeated site.
  double range = 1.0;            ///< The range along the long axis, as correlation.hpp defines it.
  double shape = 0.5;            ///< The shape of the matern, cauchy and pexponential functions.
  double rotation = 0.0;         ///< The angle of the long axis, in radians anticlockwise from the x axis, in [0, pi).
  double axis_ratio = 1.0;       ///< The short axis over the long one, in (0, 1].
  std::vector<double> random{};  ///< The variance of each random term.
  double vertical_range = 0.0;   ///< The range along the third coordinate, or 0 if that has no range of its own.
  double time_range = 0.0;       ///< The range in time, or 0 if the model has no time.
  double time_shape = 0.5;       ///< The shape of the correlation in time of a separable model.
  /// A sum has an entry for each component, and these define it. In a fit of a sum, `partial_sill` above is their
  /// total, and the ranges, shapes and axes above are those of the first.
  std::vector<ComponentParameters> components{};

  /// Compares every value.
  friend bool operator==(const CovarianceParameters&, const CovarianceParameters&) = default;
};

/// Holds values for some of the parameters of one component of a sum.
struct ComponentValues {
  std::optional<double> partial_sill{};
  std::optional<double> range{};
  std::optional<double> shape{};
  std::optional<double> rotation{};
  std::optional<double> axis_ratio{};
  std::optional<double> vertical_range{};
  std::optional<double> time_range{};
  std::optional<double> time_shape{};
};

/// Holds values for some of the parameters: those that are known, or those where a search starts. Each member means
/// what it does in CovarianceParameters.
struct CovarianceValues {
  std::optional<double> partial_sill{};
  std::optional<double> nugget{};
  std::optional<double> range{};
  std::optional<double> shape{};
  std::optional<double> rotation{};
  std::optional<double> axis_ratio{};
  std::map<std::string, double> random{};  ///< The variances of random terms, by names such as "1 | farm".
  std::optional<double> vertical_range{};
  std::optional<double> time_range{};
  std::optional<double> time_shape{};
  /// The values for the components of a sum, in their order. A value above serves each component that has none here,
  /// except that a partial sill or a range must be given for its component.
  std::vector<ComponentValues> components{};
  std::optional<double> dispersion{};  ///< The dispersion of the family of a SpatialGlm.
  std::optional<double> rho{};         ///< The autoregressive parameter of a CarField or a SarField.
  std::optional<double> island{};      ///< The variance of such a field on a unit without neighbours.

  /// Sets the value that a fit reports under this name, such as "nugget", "range_2" or "1 | farm". Throws if no
  /// parameter can have the name, with a hint.
  void set(std::string_view name, double value);
};

/// One covariance parameter of a fit.
struct ParameterEstimate {
  /// A field of CovarianceParameters, or a random term such as "1 | farm". In a sum, the names end in the number of
  /// their component, which counts from 1: "range_2".
  std::string name{};
  double value = 0.0;  ///< The estimate, or the known value.
  /// The standard error comes from the information matrix. It is NaN for a parameter that is known, lies on a bound or
  /// is not identified by the data, and in a semivariogram fit.
  double standard_error = detail::nan;
  bool known = false;     ///< Whether the parameter was held fixed.
  bool on_bound = false;  ///< Whether the estimate lies on a bound of the search.
};

namespace detail {

/// A parameter that has a member of its own in the structs above. The nugget has none in a component.
struct NamedParameter {
  std::string_view name;
  double CovarianceParameters::*value;
  std::optional<double> CovarianceValues::*given;
  double ComponentParameters::*component_value = nullptr;
  std::optional<double> ComponentValues::*component_given = nullptr;
};

/// They stand in the order in which a fit reports them.
inline constexpr std::array<NamedParameter, 9> named_parameters = [] {
  using P = CovarianceParameters;
  using V = CovarianceValues;
  using CP = ComponentParameters;
  using CV = ComponentValues;
  return std::array<NamedParameter, 9>{{
      {"partial_sill", &P::partial_sill, &V::partial_sill, &CP::partial_sill, &CV::partial_sill},
      {"nugget", &P::nugget, &V::nugget},
      {"range", &P::range, &V::range, &CP::range, &CV::range},
      {"shape", &P::shape, &V::shape, &CP::shape, &CV::shape},
      {"rotation", &P::rotation, &V::rotation, &CP::rotation, &CV::rotation},
      {"axis_ratio", &P::axis_ratio, &V::axis_ratio, &CP::axis_ratio, &CV::axis_ratio},
      {"vertical_range", &P::vertical_range, &V::vertical_range, &CP::vertical_range, &CV::vertical_range},
      {"time_range", &P::time_range, &V::time_range, &CP::time_range, &CV::time_range},
      {"time_shape", &P::time_shape, &V::time_shape, &CP::time_shape, &CV::time_shape},
  }};
}();

/// Only a SpatialGlm has these parameters, and CovarianceParameters has no member for them.
inline constexpr std::array<NamedParameter, 3> latent_parameters{
    {{"dispersion", nullptr, &CovarianceValues::dispersion},
     {"rho", nullptr, &CovarianceValues::rho},
     {"island", nullptr, &CovarianceValues::island}}};

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/impl/parameters.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
