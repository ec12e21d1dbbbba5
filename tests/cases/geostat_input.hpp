/// The geostatistical model that a case describes.
#pragma once

#include <spatialfit/geostat/geostat.hpp>

#include "tasks.hpp"

namespace cases {

sf::CovarianceValues covariance_values(const Json& object);
sf::GeostatOptions geostat_options(const Json& input);
sf::Sites geostat_sites(const Json& input, const sf::Table& data);
sf::Neighbourhood neighbourhood(const Json& input);
sf::GeostatFit fit_geostat(const Json& input);

}  // namespace cases
