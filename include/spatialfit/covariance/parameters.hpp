/// The parameters of the covariance between two rows i and j,
///
///     [same partition] (partial_sill R(h_ij) + sum_k random_k z_ki z_kj [same group of k]) + [i = j] nugget,
///     h^2 = (dx cos t + dy sin t)^2 + ((dy cos t - dx sin t) / axis_ratio)^2,   t = rotation.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// Holds a value for every parameter. Those that a model lacks keep their defaults and have no effect.
struct CovarianceParameters {
  double partial_sill = 0.0;     ///< The variance of the spatial field.
  double nugget = 0.0;           ///< The variance that belongs to a row alone, even at a repeated site.
  double range = 1.0;            ///< The range along the long axis, as correlation.hpp defines it.
  double shape = 0.5;            ///< The shape of the matern, cauchy and pexponential functions.
  double rotation = 0.0;         ///< The angle of the long axis, anticlockwise from the x axis, in [0, pi).
  double axis_ratio = 1.0;       ///< The short axis over the long one, in (0, 1].
  std::vector<double> random{};  ///< The variance of each random term.

  /// Compares every value.
  friend bool operator==(const CovarianceParameters&, const CovarianceParameters&) = default;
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
};

/// One covariance parameter of a fit.
struct ParameterEstimate {
  std::string name{};  ///< A field of CovarianceParameters, or a random term such as "1 | farm".
  double value = 0.0;  ///< The estimate, or the known value.
  /// The standard error comes from the information matrix. It is NaN for a parameter that is known, lies on a bound or
  /// is not identified by the data, and in a semivariogram fit.
  double standard_error = detail::nan;
  bool known = false;     ///< Whether the parameter was held fixed.
  bool on_bound = false;  ///< Whether the estimate lies on a bound of the search.
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
