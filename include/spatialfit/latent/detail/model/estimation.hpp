/// From a latent model and a response to a fit. The mode is first found with a nugget in place of the field, in O(n)
/// time. That shows any separation, which no covariance can cure, and gives the pilots their working response and the
/// Laplace likelihood its first start. All of it works on an orthonormal basis of X.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <spatialfit/geostat/detail/inference/parameter_errors.hpp>
#include <spatialfit/geostat/detail/model/covariance_options.hpp>
#include <spatialfit/geostat/detail/model/revise_method.hpp>
#include <spatialfit/latent/detail/model/objectives.hpp>
#include <spatialfit/latent/detail/model/rho_search.hpp>
#include <spatialfit/latent/detail/model/state.hpp>

namespace spatialfit::detail {
namespace latent_estimation {

using latent_model::refuse, latent_model::where;

/// The starts assume at least this variance on the scale of the link, even if the response is constant.
inline constexpr double least_link_variance = 1e-4;
/// The precision of a Gaussian response goes with the inverse of its variance, which must not overflow when squared.
inline constexpr Interval variance_limits{1e-120, 1e120};
/// A coefficient takes part in a separation if it moves eta by this share of what the leading one does.
inline constexpr double least_escaping_share = 1e-3;
/// The gradient is differenced over this share of a parameter, which leaves the information three digits.
inline constexpr double difference_step = 1e-3;
/// A latent standard deviation above this, on the scale of a log or a logit, means that the field fits each row apart.
inline constexpr double greatest_plausible_deviation = 10.0;
/// Neighbours are chosen again at most this often, as each time costs a new sparse analysis and a local search.
inline constexpr int most_turns = 2;

/// Returns the observed design with the response `y`, which is checked against the family.
inline Design with_response(const LatentModel& model, VectorView y) {
  const Eigen::VectorXd observed = y.size() == model.full_design.rows() ? y.gather(model.observed) : y.copy();
  check_same_rows("SpatialGlm::fit", "y", observed.size(), "the observed part of the design", model.design.rows());
  const ResponseFamily& family = model.options.family;
  for (Index i = 0; i < observed.size(); ++i) {
    if (std::isfinite(observed[i]) && family.allows({observed[i], model.trials[i]})) continue;
    refuse(message("the response ", model.design.response_name(), " is ", observed[i],
                   family.has_trials() ? message(" out of ", model.trials[i]) : "", " in ", model.describe_row(i),
                   ", but the ", family.name(), " family needs ", family.support()));
  }
  return model.design.with_response(observed);
}

/// The variance about its trend of the link of the response.
inline double link_variance(const LatentModel& model, const Observations& rows) {
  const Eigen::VectorXd link = rows.start();
  const Eigen::VectorXd residual = model.columns.residual(link - rows.offset);
  const double variance = view(residual).squared_norm() / static_cast<double>(rows.size() - rows.x.cols());
  if (!rows.family->is_gaussian()) return std::max(variance, least_link_variance);
  const std::string& name = model.design.response_name();
  if (is_perfect_fit(stable_norm(residual), stable_norm(link) + stable_norm(rows.offset))) {
    if (model.parameters.all.free().empty()) return view(model.parameters.field.theta()).dot(model.scales.weights);
    refuse(message("the response ", name,
                   " is constant or is fitted perfectly by the predictors, so there is no variance to estimate"));
  }
  if (!variance_limits.strictly_contains(variance))
    refuse(message("the residual variance of ", name, " is ", variance,
                   ", outside the limits of 1e-120 and 1e120; rescale it"));
  return variance;
}

/// Names the coefficients that run to infinity along `escape`, which goes with the orthonormal basis.
inline std::string escaping_names(const LatentModel& model, Eigen::VectorXd escape) {
  const MatrixView r = model.columns.triangle();
  solve_left(r, Triangle::Upper, Op::Plain, escape);
  for (Index j = 0; j < escape.size(); ++j) escape[j] = std::abs(escape[j]) * r.col(j).norm();
  std::string names;
  for (Index j = 0; j < escape.size(); ++j) {
    if (escape[j] > least_escaping_share * view(escape).largest())
      names += (names.empty() ? "" : ", ") + model.design.names()[j];
  }
  return names;
}

/// Throws the NumericalError that says why there is no mode. `function` begins the message.
[[noreturn]] inline void refuse_mode(std::string_view function, const LatentModel& model, const Mode& mode) {
  const std::string& response = model.design.response_name();
  if (mode.status == ModeStatus::Separated && mode.escape.size() > 0) {
    throw NumericalError(message(function, ": there is separation: the predictors fit some or all values of ", response,
                                 " perfectly, so there is no finite estimate for ", escaping_names(model, mode.escape),
                                 "; remove those predictors, or merge the levels whose responses are all alike"));
  }
  if (model.options.family.is_gaussian()) {
    throw NumericalError(message(
        function, ": the covariance matrix of ", response,
        " is singular, as it is with a repeated site and no nugget; estimate the nugget, or give a larger one"));
  }
  throw NumericalError(message(function, ": the mode of the latent field was not found for the ",
                               model.options.family.name(), " response ", response,
                               mode.status == ModeStatus::Singular ? ", as the curvature there is singular" : "",
                               "; check the offset and any extreme responses, or give other known values"));
}

/// Lists one objective without owning it.
inline Objectives borrowed(Objective& objective) {
  return {std::shared_ptr<Objective>{std::shared_ptr<Objective>{}, &objective}};
}

inline CovarianceSearch run_search(const LatentModel& model, const DataScales& scales, const Observations& rows,
                                   VectorView eta, LaplaceObjective& likelihood) {
  const SpatialGlmOptions& options = model.options;
  const CovarianceModel searched = model.parameters.searched();
  if (model.areas)
    return search_areal_field(model.parameters, searched, scales, likelihood, options.search, options.progress);
  Objectives objectives = borrowed(likelihood);
  if (rows.size() > latent_model::most_rows_without_pilot && !searched.fields().empty()) {
    for (const SharedSolver& solver : model.gaussian->method.solvers)
      objectives.emplace_back(std::unique_ptr<Objective>{new WorkingObjective{*solver, model, rows, eta}});
  }
  return search_covariance(searched, scales, objectives, options.search, options.progress);
}

/// Vecchia's neighbours were chosen before the axes, and the ranges in depth and time, were known. If the estimates
/// measure distance otherwise, this chooses them again and goes on searching. It returns the field that `likelihood`
/// then refers to, or null if the model's own will do.
inline std::unique_ptr<const LatentField> follow_axes(const LatentModel& model, const DataScales& scales,
                                                      LaplaceObjective& likelihood, CovarianceSearch& found) {
  const auto* const vecchia = std::get_if<Vecchia>(&model.approximation);
  if (vecchia == nullptr) return nullptr;
  const SharedRows& rows = model.gaussian->inputs.rows;
  CovarianceSearchOptions options = model.options.search;
  options.scan = false;
  CovarianceModel metric = model.parameters.field.before_fit();
  std::unique_ptr<const LatentField> revised;
  for (int turn = 0; turn < most_turns && std::isfinite(found.best.value); ++turn) {
    const Eigen::MatrixXd axes = axes_of(metric, rows->dimension());
    metric = model.parameters.field_at(found.best.theta);
    if (!outgrows_axes(axes, metric)) break;
    revised.reset();  // The old analysis is released first.
    revised = std::unique_ptr<const LatentField>{new VecchiaField{rows, metric, *vecchia, model.options.progress}};
    likelihood.use(*revised);
    CovarianceModel started = model.parameters.searched();
    for (const Index k : started.free()) started.set(k, found.best.theta[k], ParameterStatus::Started);
    const int earlier = found.evaluations;
    found = search_covariance(started, scales, borrowed(likelihood), options, model.options.progress);
    found.evaluations += earlier;
  }
  return revised;
}

/// The nugget and the dispersion compete for the same scatter, and the likelihood can peak at both ends of the ridge
/// between them. So local searches also start from each end at which the best point does not lie.
inline void try_ends_of_ridge(const LatentModel& model, const DataScales& scales, LaplaceObjective& likelihood,
                              CovarianceSearch& found) {
  const CovarianceSearchOptions& options = model.options.search;
  const CovarianceModel searched = model.parameters.searched();
  const Index nugget = nugget_of(searched);
  const Index scatter = model.parameters.dispersion;
  if (!options.scan || !searched.is_free(nugget) || !searched.is_free(scatter) || !std::isfinite(found.best.value))
    return;
  ProgressCounter counter{model.options.progress, "fitting"};
  LocalSearch search{searched, scales, likelihood, options.tolerance, options.max_evaluations, counter};
  const Theta best = found.best.theta;
  for (const Index emptied : {nugget, scatter}) {
    if (best[emptied] == 0.0) continue;
    Theta start = best;
    start[nugget] = start[scatter] = best[nugget] + best[scatter];
    start[emptied] = 0.0;
    const Candidate end = search.minimum(start, searched.free());
    if (end.value < found.best.value - options.tolerance) found.best = end;
  }
  found.evaluations += search.evaluations();
}

/// The information in the free parameters, on their natural scale. The average information knows only the mean and the
/// variance of a family, which is too little for a dispersion. So with one, the gradient is differenced.
inline Eigen::MatrixXd information(const LatentParameters& parameters, const DataScales& scales,
                                   const LaplaceEvaluation& best, LaplaceObjective& likelihood) {
  const std::vector<Index>& free = best.wanted;
  Eigen::MatrixXd matrix = best.local.curvature;
  for (Index k = 0; parameters.all.is_free(parameters.dispersion) && k < std::ssize(free); ++k) {
    const double value = best.theta[free[k]];
    const double step = parameters.all.parameter(free[k]).is_variance()
                            ? difference_step * (value + difference_step * scales.variance / scales.weights[free[k]])
                            : -difference_step * value;
    Theta moved = best.theta;
    moved[free[k]] += step;
    const LocalModel there = step != 0.0 ? likelihood.evaluation(moved, free).local : LocalModel{};
    if (std::isfinite(there.value))
      view(matrix).col(k).assign((1.0 / step) * (view(there.gradient) - best.local.gradient));
  }
  const Eigen::VectorXd units = view(parameters.slopes(best.theta, free)).map([](double slope) { return 1.0 / slope; });
  view(matrix).scale_rows(units);
  view(matrix).scale_cols(units);
  return average_with_transpose(matrix);
}

inline void estimate_coefficients(const LatentModel& model, const LaplaceEvaluation& best, LatentEstimates& fit) {
  const MatrixView r = model.columns.triangle();
  fit.coefficients = best.point.beta;
  fit.coefficient_covariance = best.covariance;
  solve_left(r, Triangle::Upper, Op::Plain, fit.coefficients);
  solve_left(r, Triangle::Upper, Op::Plain, fit.coefficient_covariance);
  solve_right(r, Triangle::Upper, Op::Transposed, fit.coefficient_covariance);
  mirror_lower(fit.coefficient_covariance);
  // Restricted likelihood was taken on the basis Q of X = Q R, and log|X'G X| = log|Q'G Q| + log|R'R|.
  fit.log_likelihood = -best.local.value - (model.restricted() ? r.diagonal().sum_of_logs() : 0.0);
}

inline void warn_of_field(const LatentModel& model, LatentEstimates& fit) {
  const double deviation = view(fit.mode.u).norm() / std::sqrt(static_cast<double>(fit.mode.u.size()));
  if (!model.options.family.is_gaussian() && deviation > greatest_plausible_deviation) {
    fit.warnings.push_back(
        message("the latent field has a standard deviation of ", deviation,
                " on the scale of the link, so it comes near to a separation of the responses, and the "
                "Laplace approximation is unreliable; hold the variances fixed"));
  }
  if (model.parameters.all.is_free(model.parameters.rho) && fit.parameters.partial_sill == 0.0)
    fit.warnings.emplace_back("there is no spatial variance, so rho has no effect and means nothing");
}

}  // namespace latent_estimation

/// `y` is as for SpatialGlm::fit.
[[nodiscard]] inline std::shared_ptr<const LatentState> fit_latent(const SharedLatentModel& shared, VectorView y) {
  using namespace latent_estimation;
  const LatentModel& model = *shared;
  const LatentParameters& parameters = model.parameters;
  const Design design = with_response(model, y);
  DataScales scales = model.scales;
  Observations rows = model.observations(design.response(), 1.0);
  scales.variance = link_variance(model, rows);
  rows.dispersion = rows.family->is_gaussian() ? 1.0 / (model.field->least_error() * scales.variance)
                    : parameters.all.is_free(parameters.dispersion)
                        ? 2.0 / scales.variance
                        : value_or(parameters.all.theta(), parameters.dispersion, 1.0);

  const IndependentPrior nugget{0.5 * scales.variance};
  const Mode first = ModeSearch{nugget, rows}.from(rows.start());
  if (first.status != ModeStatus::Found) refuse_mode(where, model, first);
  LaplaceObjective likelihood{model, scales, rows, first.point.eta};
  CovarianceSearch search = run_search(model, scales, rows, first.point.eta, likelihood);
  std::unique_ptr<const LatentField> revised = follow_axes(model, scales, likelihood, search);
  try_ends_of_ridge(model, scales, likelihood, search);
  const LaplaceEvaluation best = likelihood.evaluation(search.best.theta, parameters.all.free());
  if (!std::isfinite(best.local.value)) refuse_mode(where, model, {.status = best.status});

  const Theta values = parameters.natural(best.theta);
  LatentEstimates fit{parameters.field_at(values), scales, values,
                      value_or(values, parameters.dispersion, rows.dispersion), best.point};
  fit.parameters = public_parameters(fit.covariance);
  if (model.areas) fit.parameters.partial_sill = values[fit.covariance.find("partial_sill")];
  estimate_coefficients(model, best, fit);
  const Eigen::MatrixXd curvature = information(parameters, scales, best, likelihood);
  fit.search = {search.best.termination, search.evaluations, likelihood.factorisations()};
  fit.warnings = model.warnings;
  fit.table = tabulate_parameters(parameters.all.at(values), parameters.reported, scales, search.best.on_bound,
                                  curvature, fit.search, fit.warnings);
  warn_of_field(model, fit);
  warn_of_unused_values(model.options.known, model.options.start, model.covariance_name(), parameters.all,
                        fit.warnings);
  fit.revised = std::move(revised);
  return std::make_shared<const LatentState>(shared, design, std::move(fit));
}

}  // namespace spatialfit::detail
