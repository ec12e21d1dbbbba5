/// These options describe the covariance of a model of point data.
#pragma once

#include <string>

#include <spatialfit/geostat/options.hpp>

#include "options.hpp"

namespace cli {

/// Adds an option such as --known nugget=0,range=5.
void add_parameters(CLI::App& app, const std::string& name, sf::CovarianceValues& values, const std::string& help);

/// Adds the options for time and for three axes.
void add_axis_options(CLI::App& app, bool& horizontal_anisotropy, sf::TimeModel& time);

/// Adds the options for time, for three axes, for noise that varies by row, and for incomplete rows.
void add_richer_covariance_options(CLI::App& app, sf::GeostatOptions& options);

}  // namespace cli
