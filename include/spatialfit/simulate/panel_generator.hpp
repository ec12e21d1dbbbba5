/// Draws from a panel model with given parameters. With standard normal noise z_t for each period and w for the units,
///
///     y_t = (I - rho W)^-1 (trend_t + sqrt(phi) sigma w + sigma (I - lambda N)^-1 z_t).
///
/// Fixed effects and Durbin terms belong in the trend. Each matrix is factorised once.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <optional>

#include <spatialfit/panel/fit.hpp>
#include <spatialfit/simulate/areal_generator.hpp>

namespace spatialfit {

struct PanelParameters {
  double rho = 0.0;
  double lambda = 0.0;
  double sigma2 = 1.0;
  double phi = 0.0;                        ///< The random effects of the units have the variance phi sigma^2.
  std::optional<Weights> error_weights{};  ///< N is W unless it is given here.
};

/// A generator is immutable, cheap to copy and safe to share among threads. Trends, noise and draws have a value for
/// each row, in the order of the panel's table.
class PanelGenerator {
 public:
  /// Matches the weights to the units as a model does. Throws unless rho and lambda are feasible.
  PanelGenerator(const Panel& panel, const Weights& weights, const PanelParameters& parameters);
  /// Takes the estimates of a fit as the truth, on the rows that it used.
  explicit PanelGenerator(const PanelFit& fit);

  [[nodiscard]] Index size() const { return panel_.rows(); }

  /// Returns y for `noise` z and `unit_noise` w of variance 1. The latter has a value for each unit, in sorted order.
  [[nodiscard]] Eigen::VectorXd apply(VectorRef trend, VectorRef noise, VectorRef unit_noise) const;

  /// Draws y with standard normal noise from the generator.
  template <RandomGenerator G>
  [[nodiscard]] Eigen::VectorXd draw(VectorRef trend, G& generator) const {
    auto&& stream = detail::as_stream(generator);
    const Eigen::VectorXd noise = stream.normal_vector(size());
    return apply(trend, noise, stream.normal_vector(panel_.units()));
  }

 private:
  Panel panel_;
  ArealGenerator period_;
  double effect_scale_;  // It is the standard deviation of the random effects.
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/panel_generator.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
