/// Turns the options of a geostatistical model into its CovarianceModel, with the values that are known or started.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/options.hpp>

namespace spatialfit::detail {

/// `data`, `sites` and `rows` are the observed ones, and `terms` names the random terms. Throws if the options make no
/// valid model of them. A value for a parameter that the model lacks is passed over. `where` begins a message.
[[nodiscard]] CovarianceModel model_of_options(std::string_view where, const GeostatOptions& options, const Table& data,
                                               const Sites& sites, const CovarianceRows& rows,
                                               const std::vector<std::string>& terms);

/// Appends a warning for each known or starting value that was passed over. `covariance` names the model.
void warn_of_unused_values(const CovarianceValues& known, const CovarianceValues& start, std::string_view covariance,
                           const CovarianceModel& model, std::vector<std::string>& warnings);

/// The options for one of several functions that are compared. It loses the values that are meant for the others.
[[nodiscard]] GeostatOptions options_for_function(GeostatOptions options, const CorrelationFunction& function,
                                                  const std::vector<CorrelationFunction>& compared);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/covariance_options.ipp>
#endif
