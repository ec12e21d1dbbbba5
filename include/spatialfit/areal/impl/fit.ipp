// The accessors of an areal fit, and the parts of its response.
#pragma once

#include <cmath>

#include <spatialfit/areal/detail/solution.hpp>
#include <spatialfit/areal/fit.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::string ArealFit::title() const {
  using detail::ErrorFamily;
  const bool durbin = !solution().sample().lagged.empty();
  const ErrorFamily family = solution().structure().family();
  if (solution().structure().lagged()) {
    if (family == ErrorFamily::Independent) return durbin ? "Spatial Durbin model" : "Spatial lag model";
    return durbin ? "Spatial lag and error (SAC) model with Durbin terms" : "Spatial lag and error (SAC) model";
  }
  if (family == ErrorFamily::Independent) return durbin ? "Spatially lagged X (SLX) model" : "Linear model";
  if (family == ErrorFamily::Sar) return durbin ? "Spatial Durbin error model" : "Spatial error model";
  return detail::message(family == ErrorFamily::Car ? "Conditional autoregressive (CAR)" : "Moving average (SMA)",
                         " error model", durbin ? " with Durbin terms" : "");
}

SPATIALFIT_INLINE const ArealOptions& ArealFit::options() const { return solution().sample().options; }
SPATIALFIT_INLINE Design ArealFit::design() const { return solution().sample().design.with_response(solution().y); }
SPATIALFIT_INLINE const std::vector<Weights>& ArealFit::weights() const { return solution().sample().weights; }
SPATIALFIT_INLINE std::string ArealFit::jacobian_name() const { return solution().problem->jacobian_name(); }
SPATIALFIT_INLINE Index ArealFit::observations() const { return solution().y.size(); }
SPATIALFIT_INLINE const std::vector<Index>& ArealFit::omitted_rows() const { return solution().sample().omitted; }
SPATIALFIT_INLINE const SearchSummary& ArealFit::search() const { return solution().search; }
SPATIALFIT_INLINE const std::vector<std::string>& ArealFit::warnings() const { return solution().warnings; }

SPATIALFIT_INLINE const std::vector<std::string>& ArealFit::coefficient_names() const {
  return solution().sample().names;
}
SPATIALFIT_INLINE const Eigen::VectorXd& ArealFit::coefficients() const { return solution().beta; }
SPATIALFIT_INLINE const std::vector<std::string>& ArealFit::spatial_names() const { return solution().problem->names; }
SPATIALFIT_INLINE const Eigen::VectorXd& ArealFit::spatial_parameters() const { return solution().theta; }
SPATIALFIT_INLINE double ArealFit::sigma2() const { return solution().sigma2; }
SPATIALFIT_INLINE double ArealFit::sse() const { return solution().sse; }

SPATIALFIT_INLINE double ArealFit::spatial_parameter(Index which) const {
  if (0 <= which && which < spatial_parameters().size()) return spatial_parameters()[which];
  throw InvalidArgument(detail::message(solution().structure().kind().name, ": there is no spatial parameter ", which,
                                        "; the fit has ", spatial_parameters().size(), ", counted from 0"));
}

SPATIALFIT_INLINE double ArealFit::spatial_standard_error(Index which) const {
  static_cast<void>(spatial_parameter(which));
  return std::sqrt(full_covariance().diagonal()[coefficients().size() + which]);
}

SPATIALFIT_INLINE bool ArealFit::has_covariance() const { return solution().covariance.has_value(); }

SPATIALFIT_INLINE const Eigen::MatrixXd& ArealFit::full_covariance() const {
  if (has_covariance()) return *solution().covariance;
  const std::string start = detail::message(solution().structure().kind().name, ": there are no standard errors: ");
  if (!options().covariance) throw InvalidArgument(start + "the fit was made with covariance = false");
  throw NumericalError(start + warnings().back());
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealFit::correlation() const {
  const Eigen::VectorXd scales = full_covariance().diagonal().cwiseSqrt().cwiseInverse();
  return scales.asDiagonal() * full_covariance() * scales.asDiagonal();
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealFit::confidence_intervals(double level) const {
  Eigen::MatrixXd ends(full_covariance().rows(), 2);
  ends.topRows(coefficients().size()) = coefficient_table().confidence_intervals(level);
  ends.bottomRows(spatial_parameters().size()) = spatial_table().confidence_intervals(level);
  return ends;
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealFit::covariance() const {
  return full_covariance().topLeftCorner(coefficients().size(), coefficients().size());
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::standard_errors() const {
  return full_covariance().diagonal().head(coefficients().size()).cwiseSqrt();
}

SPATIALFIT_INLINE CoefficientTable ArealFit::coefficient_table() const {
  const auto spare = static_cast<double>(observations() - coefficients().size());
  return {coefficient_names(), coefficients(), standard_errors(), spatial_names().empty() ? spare : detail::infinity};
}

SPATIALFIT_INLINE CoefficientTable ArealFit::spatial_table() const {
  const Index count = spatial_parameters().size();
  return {spatial_names(), spatial_parameters(), full_covariance().diagonal().tail(count).cwiseSqrt()};
}

SPATIALFIT_INLINE double ArealFit::log_likelihood() const { return solution().log_likelihood; }

SPATIALFIT_INLINE Likelihood ArealFit::likelihood() const {
  return {.value = log_likelihood(),
          .parameters = coefficients().size() + spatial_parameters().size() + 1,
          .observations = observations(),
          .response = detail::fingerprint(solution().y)};
}

SPATIALFIT_INLINE ArealFit ArealFit::ols() const {
  if (spatial_names().empty()) return *this;
  return ArealFit{detail::solve_areal(detail::least_squares_problem(solution().problem->sample), solution().y,
                                      detail::Precompute::Nothing)};
}

SPATIALFIT_INLINE ArealFit ArealFit::with_response(VectorRef y) const {
  return ArealFit{detail::refit_areal(solution().problem, y)};
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::trend() const { return solution().sample().padded(solution().trend()); }
SPATIALFIT_INLINE Eigen::VectorXd ArealFit::signal() const { return fitted() - trend(); }

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::fitted() const {
  return solution().sample().padded(solution().y) - residuals();
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::residuals(ArealResidual kind) const {
  const detail::ArealSolution& s = solution();
  if (kind == ArealResidual::Raw) return s.sample().padded(s.raw_residuals());
  if (kind == ArealResidual::Filtered) return s.sample().padded(s.structure().unscaled(s.noise()));
  return s.sample().padded(s.noise() / (kind == ArealResidual::Standardised ? std::sqrt(s.sigma2) : 1.0));
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::reduced_form() const {
  if (!solution().structure().lagged()) return trend();
  return solution().sample().padded(solution().lag_factor().solve(solution().trend()));
}

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::response_from_noise(VectorRef noise) const {
  using detail::ErrorFamily;
  const detail::ArealSolution& s = solution();
  const detail::ArealStructure& structure = s.structure();
  detail::check_same_rows("response_from_noise", "noise", noise.size(), "the fit", observations());
  detail::check_all_finite("response_from_noise", "noise", noise);
  Eigen::MatrixXd u = std::sqrt(s.sigma2) * noise;
  if (structure.family() == ErrorFamily::Sar) u = s.error_factor().solve(u);
  if (structure.family() == ErrorFamily::Car) u = s.error_factor().half_solve_transposed(u);
  if (structure.family() == ErrorFamily::Sma) u = structure.errors().apply(structure.shifts(s.theta), u);
  u = s.trend() + structure.unscaled(u);
  return structure.lagged() ? s.lag_factor().solve(u) : u;
}

}  // namespace spatialfit
