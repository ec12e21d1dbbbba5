/// The parameters of the covariance between two rows i and j,
///
///     [same partition] (partial_sill R(h_ij) + sum_k random_k z_ki z_kj [same group of k]) + [i = j] nugget,
///     h^2 = (dx cos t + dy sin t)^2 + ((dy cos t - dx sin t) / axis_ratio)^2,   t = rotation.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// A value for every parameter. Those that a model lacks keep their defaults and have no effect.
struct CovarianceParameters {
  double partial_sill = 0.0;     ///< The variance of the spatial field.
  double nugget = 0.0;           ///< The variance that belongs to a row alone, even at a repeated site.
  double range = 1.0;            ///< As in the table of correlation.hpp; along the long axis.
  double shape = 0.5;            ///< Of matern, cauchy and pexponential.
  double rotation = 0.0;         ///< The long axis, in radians anticlockwise from the x axis: [0, pi).
  double axis_ratio = 1.0;       ///< The short axis over the long one: (0, 1].
  std::vector<double> random{};  ///< The variance of each random term.

  friend bool operator==(const CovarianceParameters&, const CovarianceParameters&) = default;
};

/// Values for some of the parameters: those that are known, or where a search starts.
struct CovarianceValues {
  std::optional<double> partial_sill{};
  std::optional<double> nugget{};
  std::optional<double> range{};
  std::optional<double> shape{};
  std::optional<double> rotation{};
  std::optional<double> axis_ratio{};
  std::map<std::string, double> random{};  ///< By the name of the term, such as "1 | farm".
};

/// One covariance parameter of a fit.
struct ParameterEstimate {
  std::string name{};  ///< A field of CovarianceParameters, or a random term such as "1 | farm".
  double value = 0.0;
  /// From the information matrix. NaN where there is none: for a known parameter, one on a bound or one that the data
  /// do not identify, and in a semivariogram fit.
  double standard_error = detail::nan;
  bool known = false;
  bool on_bound = false;
};

}  // namespace spatialfit
