#pragma once

#include <cmath>

#include <spatialfit/areal/detail/moments/catalogue.hpp>
#include <spatialfit/areal/detail/moments/impacts.hpp>
#include <spatialfit/areal/detail/moments/two_stage.hpp>
#include <spatialfit/areal/detail/results/description.hpp>
#include <spatialfit/areal/moment_fits.hpp>

namespace spatialfit {
namespace detail::moment_fit {

inline const Equation& equation(const MomentFit& fit) { return fit.solution().problem->equation; }

inline void require_lag(const MomentFit& fit) {
  if (equation(fit).lagged) return;
  throw InvalidArgument(
      Message{equation(fit).name, ": the model has no rho; give it weights and set ", mention("lag")});
}

/// The trend on the rows used.
inline Eigen::VectorXd trend(const MomentFit& fit) {
  return view(equation(fit).sample.design.offset()) + multiply_vector(equation(fit).fixed(), fit.coefficients());
}

/// The process at the estimates. Throws if rho is not feasible.
inline const ArealProcess& process(const MomentFit& fit, std::string_view function) {
  const MomentSolution& s = fit.solution();
  if (equation(fit).lagged) s.problem->lag_region->require(message(equation(fit).name, "::", function), fit.rho());
  return *s.process.get(
      [&] { return std::make_unique<const ArealProcess>(s.problem->structure(), s.estimates.theta); });
}

inline void add_description(const MomentFit& fit, FitSummary& summary) {
  const MomentProblem& problem = *fit.solution().problem;
  const FirstStage& stage = fit.first_stage();
  areal_summary::describe_data(fit, false, summary);
  summary.title = message(fit.title(), ", ", problem.method());
  std::string endogenous;
  for (Index j = 0; j < std::ssize(stage.names); ++j) {
    endogenous += message(j > 0 ? ", " : "", stage.names[j]);
    summary.measures.push_back({"First-stage F, " + stage.names[j], "f_" + stage.names[j], stage.f_statistics[j]});
  }
  if (!endogenous.empty()) {
    summary.description.push_back({"Endogenous", endogenous});
    summary.description.push_back(
        {"Instruments", message(fit.instrument_count(), ", of which ", stage.numerator_df, " are not regressors")});
  }
  summary.description.push_back({"Std. errors", fit.has_covariance() ? problem.covariance_text() : "not computed"});
  add_cell(summary.settings, "method", problem.method());
  add_cell(summary.settings, "instruments", static_cast<double>(fit.instrument_count()));
}

}  // namespace detail::moment_fit

SPATIALFIT_INLINE std::string MomentFit::title() const {
  const detail::Equation& equation = solution().problem->equation;
  const bool durbin = !equation.sample.lagged.empty();
  if (!solution().problem->has_lambda) {
    if (equation.lagged) return durbin ? "Spatial Durbin model" : "Spatial lag model";
    return durbin ? "Spatially lagged X (SLX) model" : "Linear model";
  }
  if (!equation.lagged) return durbin ? "Spatial Durbin error model" : "Spatial error model";
  return detail::message("Spatial lag and error (SAC) model", durbin ? " with Durbin terms" : "");
}

SPATIALFIT_INLINE Design MomentFit::design() const {
  return solution().problem->equation.sample.design.with_response(solution().response.y);
}

SPATIALFIT_INLINE const std::vector<Weights>& MomentFit::weights() const {
  return solution().problem->equation.sample.weights;
}

SPATIALFIT_INLINE Index MomentFit::observations() const { return solution().errors.size(); }

SPATIALFIT_INLINE const std::vector<Index>& MomentFit::omitted_rows() const {
  return solution().problem->equation.sample.omitted;
}

SPATIALFIT_INLINE const std::vector<std::string>& MomentFit::warnings() const { return solution().warnings; }

SPATIALFIT_INLINE Index MomentFit::instrument_count() const { return solution().problem->instruments.count(); }

SPATIALFIT_INLINE const FirstStage& MomentFit::first_stage() const { return solution().first_stage; }

SPATIALFIT_INLINE const std::vector<std::string>& MomentFit::coefficient_names() const {
  return solution().problem->equation.names;
}

SPATIALFIT_INLINE const Eigen::VectorXd& MomentFit::coefficients() const { return solution().estimates.beta; }

SPATIALFIT_INLINE const std::vector<std::string>& MomentFit::spatial_names() const {
  return solution().problem->spatial_names;
}

SPATIALFIT_INLINE const Eigen::VectorXd& MomentFit::spatial_parameters() const { return solution().estimates.theta; }

SPATIALFIT_INLINE double MomentFit::rho() const {
  detail::moment_fit::require_lag(*this);
  return spatial_parameters()[0];
}

SPATIALFIT_INLINE double MomentFit::sigma2() const { return solution().estimates.sigma2; }

SPATIALFIT_INLINE bool MomentFit::has_covariance() const { return solution().estimates.covariance.has_value(); }

SPATIALFIT_INLINE const Eigen::MatrixXd& MomentFit::full_covariance() const {
  const detail::MomentProblem& problem = *solution().problem;
  solution().estimates.require_covariance(problem.equation.name, problem.wants_covariance, warnings());
  return *solution().estimates.covariance;
}

SPATIALFIT_INLINE Eigen::MatrixXd MomentFit::confidence_intervals(double level) const {
  const FitSummary both{.coefficients = coefficient_table(), .dependence = spatial_table()};
  return both.all_estimates().confidence_intervals(level);
}

SPATIALFIT_INLINE Eigen::MatrixXd MomentFit::covariance() const {
  return detail::view(full_covariance()).leading(coefficients().size()).copy();
}

SPATIALFIT_INLINE Eigen::VectorXd MomentFit::standard_errors() const {
  return detail::view(full_covariance()).diagonal().head(coefficients().size()).sqrt();
}

SPATIALFIT_INLINE double MomentFit::rho_standard_error() const {
  detail::moment_fit::require_lag(*this);
  return std::sqrt(detail::view(full_covariance()).diagonal()[coefficients().size()]);
}

SPATIALFIT_INLINE CoefficientTable MomentFit::coefficient_table() const {
  return {coefficient_names(), coefficients(), standard_errors(), solution().estimates.df};
}

SPATIALFIT_INLINE CoefficientTable MomentFit::spatial_table() const {
  return {spatial_names(), spatial_parameters(),
          detail::view(full_covariance()).diagonal().tail(spatial_parameters().size()).sqrt(), solution().estimates.df};
}

SPATIALFIT_INLINE Impacts MomentFit::impacts() const {
  const detail::MomentProblem& problem = *solution().problem;
  solution().estimates.require_covariance(problem.equation.name, problem.wants_covariance, warnings());
  return detail::moment_impacts(solution());
}

SPATIALFIT_INLINE Impacts MomentFit::marginal_impacts() const {
  const detail::MomentProblem& problem = *solution().problem;
  solution().estimates.require_covariance(problem.equation.name, problem.wants_covariance, warnings());
  return detail::moment_impacts(solution(), true);
}

SPATIALFIT_INLINE Eigen::VectorXd MomentFit::trend() const {
  return solution().problem->equation.sample.padded(detail::moment_fit::trend(*this));
}

SPATIALFIT_INLINE Eigen::VectorXd MomentFit::fitted() const {
  return detail::view(solution().problem->equation.sample.padded(solution().response.y)) - residuals();
}

SPATIALFIT_INLINE Eigen::VectorXd MomentFit::residuals(ArealResidual kind) const {
  Eigen::VectorXd values = solution().errors;
  if (kind != ArealResidual::Raw && solution().problem->has_lambda) {
    const double lambda = spatial_parameters()[spatial_parameters().size() - 1];
    detail::add_product(values, -lambda, weights().back().matrix(), solution().errors);
  }
  if (kind == ArealResidual::Standardised) detail::view(values) /= std::sqrt(sigma2());
  return solution().problem->equation.sample.padded(std::move(values));
}

SPATIALFIT_INLINE Eigen::VectorXd MomentFit::reduced_form() const {
  return solution().problem->equation.sample.padded(
      detail::moment_fit::process(*this, "reduced_form").reduced_form(detail::moment_fit::trend(*this)));
}

SPATIALFIT_INLINE Eigen::VectorXd MomentFit::response_from_noise(VectorRef noise) const {
  constexpr std::string_view where = "response_from_noise";
  detail::check_same_rows(where, "noise", noise.size(), "the fit", observations());
  detail::check_all_finite(where, "noise", detail::MatrixView{noise});
  if (solution().problem->equation.endogenous.cols() > 0) {
    throw InvalidArgument(detail::message(
        where, ": the fit has no model of its endogenous regressors, so it cannot draw data; write a Study that does"));
  }
  return detail::moment_fit::process(*this, where)
      .response(detail::moment_fit::trend(*this), std::sqrt(sigma2()), noise);
}

SPATIALFIT_INLINE std::shared_ptr<const detail::MomentSolution> MomentFit::refit(VectorRef y) const {
  return detail::fit_moments(solution().problem, y);
}

SPATIALFIT_INLINE TestResult TwoStageFit::residual_autocorrelation_test() const {
  return detail::anselin_kelejian_test(solution());
}

SPATIALFIT_INLINE double GmmFit::lambda() const { return spatial_parameters()[spatial_parameters().size() - 1]; }

SPATIALFIT_INLINE double GmmFit::lambda_standard_error() const {
  const Index last = full_covariance().rows() - 1;
  if (const double variance = full_covariance()(last, last); !std::isnan(variance)) return std::sqrt(variance);
  throw InvalidArgument(detail::Message{"Gmm: the estimator for equal variances gives lambda no standard error; use ",
                                        detail::mention("Variances::Any", "variances", "Any")});
}

SPATIALFIT_INLINE double GmmFit::first_step_lambda() const { return solution().first_lambda; }

SPATIALFIT_INLINE FitSummary summarise(const MomentFit& fit, SummaryDepth depth) {
  FitSummary summary = detail::areal_summary::estimates_of(fit);
  if (depth >= SummaryDepth::Description) detail::moment_fit::add_description(fit, summary);
  if (depth >= SummaryDepth::Tests)
    detail::areal_summary::add_test(summary, [&] { return fit.solution().problem->residual_test(fit.solution()); });
  return summary;
}

}  // namespace spatialfit
