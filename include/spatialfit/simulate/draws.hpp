/// These functions draw a new response from a fitted model, with its estimates taken as the truth. It has a value for
/// each row that the fit used, which is what fit.with_response() takes.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/simulate/field_generator.hpp>
#include <spatialfit/simulate/panel_generator.hpp>

namespace spatialfit {

/// Such a fit makes a response of one standard normal number for each row, as every areal fit does.
template <class Fit>
concept NoiseDriven = requires(const Fit& fit, const Eigen::VectorXd& noise) {
  { fit.observations() } -> std::convertible_to<Index>;
  { fit.response_from_noise(noise) } -> std::convertible_to<Eigen::VectorXd>;
};

/// An areal fit keeps its factorisations, so later draws take a solve each.
template <RandomGenerator G, NoiseDriven Fit>
[[nodiscard]] Eigen::VectorXd simulate(const Fit& fit, G& generator) {
  return fit.response_from_noise(detail::as_stream(generator).normal_vector(fit.observations()));
}

/// It factorises the covariance matrix at each call; for many draws keep a FieldGenerator{fit}.
template <RandomGenerator G>
[[nodiscard]] Eigen::VectorXd simulate(const GeostatFit& fit, G& generator) {
  return FieldGenerator{fit}.draw(generator);
}

/// It factorises the filters at each call; for many draws keep a PanelGenerator{fit}. Random effects are drawn anew.
template <RandomGenerator G>
[[nodiscard]] Eigen::VectorXd simulate(const PanelFit& fit, G& generator) {
  return PanelGenerator{fit}.draw(detail::without_missing(fit.trend()), generator);
}

namespace detail {

template <class Fit>
concept HasSampler = requires(const Fit& fit, RandomStream& random) {
  fit.sampler()(random);
};

template <class Fit>
concept Simulable = HasSampler<Fit> || requires(const Fit& fit, RandomStream& random) {
  simulate(fit, random);
};

/// Returns simulate(fit, .) as a function of the stream, with any set-up done once.
template <Simulable Fit>
auto sampler(const Fit& fit) {
  if constexpr (HasSampler<Fit>) {
    return fit.sampler();
  } else if constexpr (std::derived_from<Fit, GeostatFit>) {
    return [generator = FieldGenerator{fit}](RandomStream& random) { return generator.draw(random); };
  } else if constexpr (std::derived_from<Fit, PanelFit>) {
    return [generator = PanelGenerator{fit}, trend = without_missing(fit.trend())](RandomStream& random) {
      return generator.draw(trend, random);
    };
  } else {
    return [fit](RandomStream& random) { return simulate(fit, random); };
  }
}

}  // namespace detail
}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
