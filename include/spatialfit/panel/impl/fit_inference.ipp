// The uncertainty of a panel fit, its likelihood and its tests.
#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/panel/detail/hausman.hpp>
#include <spatialfit/panel/detail/impacts.hpp>
#include <spatialfit/panel/fit.hpp>

namespace spatialfit {

SPATIALFIT_INLINE bool PanelFit::has_covariance() const { return solution_->estimates.covariance.has_value(); }
SPATIALFIT_INLINE const Eigen::MatrixXd& PanelFit::full_covariance() const { return solution_->covariance(); }

SPATIALFIT_INLINE Eigen::MatrixXd PanelFit::confidence_intervals(double level) const {
  const Eigen::VectorXd errors = detail::view(full_covariance()).diagonal().sqrt();
  Eigen::VectorXd all = Eigen::VectorXd::Constant(errors.size(), solution_->phi);
  detail::view(all).head(coefficients().size()).assign(coefficients());
  detail::view(all).segment(coefficients().size(), spatial_parameters().size()).assign(spatial_parameters());
  return CoefficientTable{.estimates = all, .standard_errors = errors}.confidence_intervals(level);
}

SPATIALFIT_INLINE Eigen::MatrixXd PanelFit::covariance() const {
  return detail::view(full_covariance()).leading(coefficients().size()).copy();
}

SPATIALFIT_INLINE Eigen::VectorXd PanelFit::standard_errors() const {
  return detail::view(full_covariance()).diagonal().head(coefficients().size()).sqrt();
}

SPATIALFIT_INLINE double PanelFit::spatial_standard_error(Index which) const {
  return std::sqrt(detail::view(full_covariance()).diagonal()[coefficients().size() + which]);
}

SPATIALFIT_INLINE double PanelFit::phi_standard_error() const {
  require_effects("phi_standard_error", solution_->problem->is_random(), "random");
  return spatial_standard_error(spatial_parameters().size());
}

SPATIALFIT_INLINE CoefficientTable PanelFit::coefficient_table() const {
  return {coefficient_names(), coefficients(), standard_errors()};
}

SPATIALFIT_INLINE CoefficientTable PanelFit::spatial_table() const {
  return {
      spatial_names(), spatial_parameters(),
      detail::view(full_covariance()).diagonal().segment(coefficients().size(), spatial_parameters().size()).sqrt()};
}

SPATIALFIT_INLINE Impacts PanelFit::impacts() const { return detail::panel_impacts(*solution_); }

SPATIALFIT_INLINE Impacts PanelFit::marginal_impacts() const { return detail::panel_impacts(*solution_, true); }

SPATIALFIT_INLINE double PanelFit::log_likelihood() const { return solution_->log_likelihood; }

SPATIALFIT_INLINE Likelihood PanelFit::likelihood() const {
  const detail::Demeaning& means = solution_->problem->regressors.means;
  const Index effects = solution_->problem->is_random() ? 1 : means.contrasts() ? 0 : means.dummies();
  // Contrasts for other effects are another response, even if they are as many.
  const auto kind = static_cast<std::uint64_t>(means.contrasts() ? options().effects : Effects::Pooled);
  return {.value = log_likelihood(),
          .parameters = coefficients().size() + spatial_parameters().size() + effects + 1,
          .observations = means.counted_units() * means.counted_periods(),
          .response = detail::fingerprint(solution_->response.y) + kind};
}

SPATIALFIT_INLINE TestResult PanelFit::likelihood_ratio_test() const {
  const double ratio = 2.0 * (log_likelihood() - detail::likelihood_without_dependence(*solution_));
  return detail::chi_squared_test("Likelihood ratio", ratio, spatial_parameters().size());
}

SPATIALFIT_INLINE TestResult PanelFit::wald_test() const {
  const Index k = coefficients().size();
  const Index q = spatial_parameters().size();
  return detail::wald_test("Wald", spatial_parameters(), detail::view(full_covariance()).block(k, k, q, q));
}

SPATIALFIT_INLINE TestResult PanelFit::hausman_test() const {
  require_effects("hausman_test", solution_->problem->is_random(), "random");
  return detail::panel_hausman_test(*solution_);
}

}  // namespace spatialfit
