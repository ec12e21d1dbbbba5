#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/inference/block_adjustment.hpp>
#include <spatialfit/geostat/detail/inference/parameter_errors.hpp>
#include <spatialfit/geostat/detail/model/copied_rows.hpp>
#include <spatialfit/geostat/detail/model/covariance_options.hpp>
#include <spatialfit/geostat/detail/model/estimation.hpp>
#include <spatialfit/geostat/detail/model/revise_method.hpp>
#include <spatialfit/geostat/detail/objectives/composite.hpp>
#include <spatialfit/geostat/detail/objectives/gaussian.hpp>
#include <spatialfit/geostat/detail/objectives/semivariogram_wls.hpp>
#include <spatialfit/geostat/detail/search/multistart.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace estimation {

/// The information in a variance goes with its inverse square, which must neither overflow nor underflow.
inline constexpr Interval variance_limits{1e-120, 1e120};
/// A nugget of 0 that makes the covariance singular is raised from this share of the variance, just above rounding.
inline constexpr double least_raised_nugget = 1e-12;
/// X spans a constant if least squares leaves less than this of a column of ones.
inline constexpr double constant_remainder = 1e-10;

inline Design with_response(const GeostatInputs& inputs, VectorView y) {
  const Eigen::VectorXd observed = y.size() == inputs.full_design.rows() ? y.gather(inputs.observed) : y.copy();
  check_same_rows("Geostat::fit", "y", observed.size(), "the observed part of the design", inputs.design.rows());
  check_all_finite("Geostat::fit", "y", MatrixView{observed});
  return inputs.design.with_response(observed);
}

inline void require_variance(const Design& design, VectorView residual, double variance) {
  if (is_perfect_fit(stable_norm(residual), stable_norm(design.response()) + stable_norm(design.offset()))) {
    throw InvalidArgument(
        message("Geostat: the response ", design.response_name(),
                " is constant or is fitted perfectly by the predictors, so there is no variance to estimate"));
  }
  if (!variance_limits.strictly_contains(variance)) {
    throw InvalidArgument(message("Geostat: the residual variance of ", design.response_name(), " is ", variance,
                                  ", outside the limits of 1e-120 and 1e120; rescale it"));
  }
}

/// The end of a search, with the solver's terms there.
struct Optimum {
  CovarianceSearch search;
  GaussianTerms terms;
  bool raised_nugget = false;
  std::shared_ptr<const Method> revised{};  ///< It is set if the neighbours were chosen again.
};

/// Searches afresh, or only goes on from the end of an `earlier` search.
inline CovarianceSearch run_search(const PreparedModel& prepared, const DataScales& scales,
                                   const Objectives& objectives, const CovarianceSearch* earlier = nullptr) {
  const GeostatInputs& inputs = prepared.inputs;
  const bool approximate = !std::holds_alternative<Exact>(prepared.method.info.approximation);
  CovarianceModel model = inputs.covariance;
  CovarianceSearchOptions options = inputs.options.search;
  if (earlier != nullptr) {
    for (const Index k : model.free()) model.set(k, earlier->best.theta[k], ParameterStatus::Started);
    options.scan = false;
  }
  CovarianceSearch search = search_covariance(model, scales, objectives, options, inputs.options.progress, approximate);
  if (earlier != nullptr) search.evaluations += earlier->evaluations;
  if (!std::isfinite(search.best.value)) prepared.refuse_infeasible(inputs.covariance.at(search.best.theta));
  return search;
}

inline Optimum maximise_likelihood(const PreparedModel& prepared, const CovarianceSolver& solver,
                                   const DataScales& scales, MatrixView z) {
  const CovarianceModel& model = prepared.inputs.covariance;
  const bool restricted = prepared.inputs.options.method == Estimation::Reml;
  std::shared_ptr<GaussianObjective> likelihood;
  const auto objectives_of = [&](const CovarianceSolver& first, const Method& method) {
    likelihood = std::make_shared<GaussianObjective>(first, model, z, restricted);
    Objectives objectives{likelihood};
    for (const SharedSolver& pilot : std::span{method.solvers}.subspan(1))
      objectives.push_back(std::make_shared<GaussianObjective>(*pilot, model, z, restricted));
    if (method.info.provisional && objectives.size() > 1) objectives.erase(objectives.begin());
    return objectives;
  };
  CovarianceSearch search = run_search(prepared, scales, objectives_of(solver, prepared.method));

  const std::vector<Index> free = model.free();
  std::shared_ptr<const Method> revised;
  for (int round = 0; !free.empty() && round < most_revisions; ++round) {
    const MethodInfo& used = (revised ? *revised : prepared.method).info;
    const std::shared_ptr<const Method> better = revise_method(prepared.inputs, used, model.at(search.best.theta));
    if (!better) break;
    revised = better;
    search = run_search(prepared, scales, objectives_of(*revised->solvers.front(), *revised), &search);
  }

  std::optional<GaussianTerms> terms = likelihood->terms(search.best.evaluated, free);
  if (!terms) prepared.refuse_infeasible(model.at(search.best.theta));
  // The terms belong to the variances as they were evaluated, and are moved to their best common factor.
  terms->cross /= search.best.scale;
  for (Index k = 0; k < std::ssize(free); ++k) {
    if (!model.parameter(free[k]).is_variance()) continue;
    view(terms->information).row(k) /= search.best.scale;
    view(terms->information).col(k) /= search.best.scale;
  }
  // Restricted likelihood was taken on Q, and log|X'B^-1 X| = log|Q'B^-1 Q| + log|R'R|.
  if (restricted) search.best.loss += 2.0 * view(prepared.columns.triangle()).diagonal().sum_of_logs();
  return {std::move(search), std::move(*terms), false, std::move(revised)};
}

/// A semivariogram loss does not notice that its optimum makes the covariance singular, as a smooth function with a
/// nugget of 0 does. The nugget is then raised, in powers of ten, until it does not.
inline Optimum minimise_loss(const PreparedModel& prepared, const DataScales& scales, MatrixView z) {
  const GeostatInputs& inputs = prepared.inputs;
  const VectorView residuals = z.col(z.cols() - 1);
  const Objectives objectives = inputs.options.method == Estimation::SemivariogramWls
                                    ? wls_objectives(inputs, residuals)
                                    : composite_objectives(inputs, residuals, !pools_pairs(inputs));
  CovarianceSearch search = run_search(prepared, scales, objectives);

  Theta& theta = search.best.theta;
  const Index nugget = inputs.covariance.variances(TermKind::Noise).front();
  const double total = inputs.covariance.at(theta).variance(*inputs.rows, 0);
  const std::shared_ptr<const Method> revised =
      inputs.covariance.free().empty() ? nullptr
                                       : revise_method(inputs, prepared.method.info, inputs.covariance.at(theta));
  const CovarianceSolver& solver = revised ? *revised->solvers.front() : prepared.solver();
  for (bool raised = false;; raised = true) {
    const CovarianceModel model = inputs.covariance.at(theta);
    if (std::optional<GaussianTerms> terms = solver.evaluate(model, z, {})) {
      if (raised) search.best.loss = objectives.front()->evaluate(theta, {}, false).loss;
      return {std::move(search), std::move(*terms), raised, revised};
    }
    if (!model.is_free(nugget) || !(theta[nugget] < total)) prepared.refuse_infeasible(model);
    theta[nugget] = std::max(10.0 * theta[nugget], least_raised_nugget * total);
  }
}

/// `sums` is Z'B^-1 Z, and `ordinary` holds the coordinates of the least-squares fit that was taken out of y.
inline void estimate_coefficients(const PreparedModel& prepared, MatrixView z, const Eigen::VectorXd& ordinary,
                                  MatrixView sums, GeostatEstimates& fit) {
  const std::optional<LeastSquares> gls = LeastSquares::from_cross_products(sums);
  if (!gls) prepared.refuse_infeasible(fit.model);
  fit.deviance = gls->sse;
  fit.residuals = multiply_vector(z, gls->residual_weights());
  fit.coefficients = fit.basis_coefficients = ordinary + gls->coefficients;
  fit.covariance = fit.basis_covariance = adjust_for_blocks(prepared, fit.model, z, gls->unscaled_covariance());

  const MatrixView r = prepared.columns.triangle();
  solve_left(r, Triangle::Upper, Op::Plain, fit.coefficients);
  solve_left(r, Triangle::Upper, Op::Plain, fit.covariance);
  solve_right(r, Triangle::Upper, Op::Transposed, fit.covariance);
  mirror_lower(fit.covariance);
}

/// The deviance of a constant mean. If X spans a constant, it follows from the sums Z'B^-1 Z that are in hand.
inline double null_deviance(const PreparedModel& prepared, const GeostatEstimates& fit, Eigen::VectorXd y,
                            MatrixView sums) {
  view(y) -= view(y).mean();
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(y.size());
  const Projection constant = prepared.columns.project(ones);
  std::optional<LeastSquares> gls;
  if (view(constant.residual).largest_abs() < constant_remainder) {
    const Index p = prepared.columns.size();
    Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(p + 1, 2);  // Z times these is [1 y].
    view(weights).top_rows(p).assign(join_columns(constant.coordinates, prepared.columns.project(y).coordinates));
    weights(p, 1) = 1.0;
    gls = LeastSquares::from_cross_products(cross(weights, multiply(sums, weights)));
  } else if (const std::optional<GaussianTerms> terms = fit.solver->evaluate(fit.model, join_columns(ones, y), {})) {
    gls = LeastSquares::from_cross_products(terms->cross);
  }
  if (!gls) prepared.refuse_infeasible(fit.model);
  return gls->sse;
}

}  // namespace estimation

SPATIALFIT_INLINE std::shared_ptr<const FittedState> fit_geostat(const std::shared_ptr<const PreparedModel>& prepared,
                                                                 VectorView y, bool refit) {
  using namespace estimation;
  const GeostatInputs& inputs = prepared->inputs;
  const bool by_likelihood = has_likelihood(inputs.options.method);
  const bool all_known = inputs.covariance.free().empty();
  const Design design = with_response(inputs, y);
  const Eigen::VectorXd response = design.response() - design.offset();
  const Projection ordinary = prepared->columns.project(response);
  const Eigen::MatrixXd z = join_columns(prepared->columns.basis(), ordinary.residual);
  DataScales scales = prepared->scales;
  scales.variance = view(ordinary.residual).squared_norm() / static_cast<double>(design.rows() - design.cols());
  if (!all_known) require_variance(design, ordinary.residual, scales.variance);

  const bool reuses_factor = refit && all_known && by_likelihood;
  const CovarianceSolver& solver = reuses_factor ? prepared->known_solver() : prepared->solver();
  const auto [search, terms, raised_nugget, revised] =
      by_likelihood ? maximise_likelihood(*prepared, solver, scales, z) : minimise_loss(*prepared, scales, z);

  GeostatEstimates fit{.model = inputs.covariance.at(search.best.theta),
                       .solver = revised ? revised->solvers.front().get() : &solver,
                       .revised = revised,
                       .loss = search.best.loss};
  fit.parameters = public_parameters(fit.model);
  fit.search = {search.best.termination, search.evaluations,
                reuses_factor   ? 0
                : by_likelihood ? search.final_evaluations
                                : 1};
  estimate_coefficients(*prepared, z, ordinary.coordinates, terms.cross, fit);
  fit.null_deviance = null_deviance(*prepared, fit, response, terms.cross);
  report_parameters(inputs, scales, search.best.on_bound, terms.information, fit);
  if (raised_nugget) {
    fit.warnings.emplace_back(
        "the covariance matrix is singular at the semivariogram's optimum, so the nugget was raised just enough; the "
        "coefficients are unreliable: fit by REML, or give a known nugget");
  }
  if (by_likelihood) warn_of_unbounded_likelihood(inputs, scales, response, search.at_floor, fit.warnings);
  const MethodInfo& used = (revised ? *revised : prepared->method).info;
  warn_of_method(inputs, used, fit.warnings);
  if (!reuses_factor) warn_of_neighbours(used, fit.model, fit.warnings);
  warn_of_unused_values(inputs.options.known, inputs.options.start, inputs.options.covariance.name(), fit.model,
                        fit.warnings);
  return std::make_shared<const FittedState>(prepared, design, std::move(fit));
}

}  // namespace spatialfit::detail
