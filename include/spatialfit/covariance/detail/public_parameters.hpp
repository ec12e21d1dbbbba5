/// The door between the public CovarianceParameters and a CovarianceModel. It is the one place that says that the
/// covariance is a field for each component, a nugget, any known errors and some random terms.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/covariance/detail/row_noise.hpp>
#include <spatialfit/covariance/parameters.hpp>
#include <spatialfit/covariance/space_time.hpp>
#include <spatialfit/geometry/sites.hpp>

namespace spatialfit::detail {

/// The noise term that holds the rows' known error variances has this name, and a variance that is held at 1.
inline constexpr std::string_view known_errors = "error_variance";

/// The name of a parameter of component k, which counts from 0, in a covariance of `count` components.
[[nodiscard]] std::string component_name(std::string_view name, Index k, Index count);

/// The values of each component of a sum, or else the one set of values of a single function.
[[nodiscard]] std::vector<ComponentParameters> components_of(const CovarianceParameters& values, bool is_sum);

/// The model that has these values, with every parameter free. It has no field if the correlation is `none`, and no
/// rotation or axis ratio unless `has_axes`. `random_names` has a name for each entry of values.random. The rows have
/// the `dimension` coordinates of their sites, followed by any time.
[[nodiscard]] CovarianceModel make_covariance_model(const CorrelationFunction& correlation, Index dimension,
                                                    const CovarianceParameters& values, bool has_axes,
                                                    const std::vector<std::string>& random_names = {},
                                                    const TimeModel& time = {}, RowNoise noise = {});

/// Throws unless the time has a column, and any correlation in time is a single function.
void check_time(std::string_view where, const TimeModel& time);

/// Throws unless each function of such a model is valid in its dimension, and its axes suit the sites.
void check_space(std::string_view where, const CovarianceModel& model, const Sites& sites);

/// The values of such a model. Parameters that it lacks keep their defaults.
[[nodiscard]] CovarianceParameters public_parameters(const CovarianceModel& model);

/// The positions in theta of the parameters of such a model, in the order in which a fit reports them.
[[nodiscard]] std::vector<Index> reported_order(const CovarianceModel& model);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/public_parameters.ipp>
#endif
