/// The door between the public CovarianceParameters and a CovarianceModel. It is the one place that says that the
/// covariance is a field, a nugget and some random terms.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/covariance/parameters.hpp>

namespace spatialfit::detail {

/// A parameter that has a member of its own in the public structs.
struct NamedParameter {
  std::string_view name;
  double CovarianceParameters::*value;
  std::optional<double> CovarianceValues::*given;
};

/// They stand in the order in which a fit reports them.
inline constexpr std::array<NamedParameter, 6> named_parameters{{
    {"partial_sill", &CovarianceParameters::partial_sill, &CovarianceValues::partial_sill},
    {"nugget", &CovarianceParameters::nugget, &CovarianceValues::nugget},
    {"range", &CovarianceParameters::range, &CovarianceValues::range},
    {"shape", &CovarianceParameters::shape, &CovarianceValues::shape},
    {"rotation", &CovarianceParameters::rotation, &CovarianceValues::rotation},
    {"axis_ratio", &CovarianceParameters::axis_ratio, &CovarianceValues::axis_ratio},
}};

/// The model that has these values, with every parameter free. It has no field if the correlation is `none`, and no
/// axes unless `has_axes`. `random_names` has a name for each entry of values.random.
[[nodiscard]] CovarianceModel make_covariance_model(const CorrelationFunction& correlation, Index dimension,
                                                    const CovarianceParameters& values, bool has_axes,
                                                    const std::vector<std::string>& random_names = {});

/// The values of such a model. Parameters that it lacks keep their defaults.
[[nodiscard]] CovarianceParameters public_parameters(const CovarianceModel& model);

/// The positions in theta of the parameters of such a model, in the order in which a fit reports them.
[[nodiscard]] std::vector<Index> reported_order(const CovarianceModel& model);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/public_parameters.ipp>
#endif
