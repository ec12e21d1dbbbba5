#pragma once

#include <cmath>
#include <span>
#include <string_view>

#include <spatialfit/panel/detail/sample.hpp>
#include <spatialfit/simulate/panel_generator.hpp>

namespace spatialfit {
namespace detail::panel {

inline constexpr std::string_view generator_name = "PanelGenerator";

/// The generator of one period, on the sorted units.
inline ArealGenerator period_generator(const spatialfit::Panel& panel, const Weights& w, const PanelParameters& truth) {
  std::vector<std::string> unread;  // A model for these draws gives the same warnings.
  ArealParameters parameters{truth.rho, truth.lambda, truth.sigma2};
  if (truth.error_weights)
    parameters.error_weights = weights_for_units(generator_name, panel, *truth.error_weights, Missing::Fail, unread);
  return {weights_for_units(generator_name, panel, w, Missing::Fail, unread), parameters};
}

inline PanelParameters estimated_parameters(const PanelFit& fit) {
  const Eigen::VectorXd& theta = fit.spatial_parameters();
  return {.rho = fit.spatial_names().front() == "rho" ? theta[0] : 0.0,
          .lambda = fit.spatial_names().back() == "lambda" ? theta[theta.size() - 1] : 0.0,
          .sigma2 = fit.sigma2(),
          .phi = fit.options().effects == Effects::Random ? fit.phi() : 0.0,
          .error_weights = fit.weights().size() > 1 ? std::optional{fit.weights().back()} : std::nullopt};
}

}  // namespace detail::panel

SPATIALFIT_INLINE PanelGenerator::PanelGenerator(const Panel& panel, const Weights& weights,
                                                 const PanelParameters& parameters)
    : panel_{panel},
      period_{detail::panel::period_generator(panel, weights, parameters)},
      effect_scale_{std::sqrt(parameters.phi * parameters.sigma2)} {
  detail::check_non_negative(detail::panel::generator_name, "phi", parameters.phi);
}

SPATIALFIT_INLINE PanelGenerator::PanelGenerator(const PanelFit& fit)
    : PanelGenerator{fit.panel(), fit.weights().front(), detail::panel::estimated_parameters(fit)} {}

SPATIALFIT_INLINE Eigen::VectorXd PanelGenerator::apply(VectorRef trend, VectorRef noise, VectorRef unit_noise) const {
  constexpr std::string_view where = detail::panel::generator_name;
  const Index n = panel_.units();
  detail::check_same_rows(where, "trend", trend.size(), "the panel", size());
  detail::check_same_rows(where, "noise", noise.size(), "the panel", size());
  detail::check_same_rows(where, "unit_noise", unit_noise.size(), "W", n);
  detail::check_all_finite(where, "trend", detail::MatrixView{trend});
  detail::check_all_finite(where, "noise", detail::MatrixView{noise});
  detail::check_all_finite(where, "unit_noise", detail::MatrixView{unit_noise});
  Eigen::VectorXd y(size());
  for (Index top = 0; top < size(); top += n) {
    const std::span<const Index> rows{panel_.stacked_rows().data() + top, static_cast<std::size_t>(n)};
    const Eigen::VectorXd mean = detail::view(detail::view(trend).gather(rows)).plus(effect_scale_, unit_noise);
    detail::view(y).scatter(rows, period_.apply(mean, detail::view(noise).gather(rows)));
  }
  return y;
}

}  // namespace spatialfit
