/// A new response from a fitted model, with its estimates taken as the truth. It has a value for each row that the fit
/// used, which is what fit.with_response() takes.
#pragma once

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/simulate/field_generator.hpp>

namespace spatialfit {

/// The fit keeps its factorisations, so later draws take a solve each.
template <RandomGenerator G>
[[nodiscard]] Eigen::VectorXd simulate(const ArealFit& fit, G& generator) {
  return fit.response_from_noise(detail::as_stream(generator).normal_vector(fit.observations()));
}

/// It factorises the covariance matrix at each call; for many draws keep a FieldGenerator{fit}.
template <RandomGenerator G>
[[nodiscard]] Eigen::VectorXd simulate(const GeostatFit& fit, G& generator) {
  return FieldGenerator{fit}.draw(generator);
}

}  // namespace spatialfit
