/// Cross-validation of a latent model at its fitted parameters. A fold is left out by giving its rows no density, and
/// the mode is found anew. Single rows are left out all at once, by taking each one's quadratic term out of the normal
/// approximation at the mode: with h the variance of eta_i given all the data, the other rows give it
///
///     variance = h / (1 - d h) = h d / P_ii,     mean = eta_i - variance alpha_i,     P = G - G X V X'G.
///
/// That is exact for a Gaussian response, and otherwise one Newton step from the mode of all the rows.
#pragma once

#include <cmath>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/prediction/folds.hpp>
#include <spatialfit/latent/detail/families/quadrature.hpp>
#include <spatialfit/latent/detail/model/estimation.hpp>
#include <spatialfit/latent/detail/results/prediction.hpp>

namespace spatialfit::detail {
namespace latent_validation {

inline constexpr std::string_view where = "SpatialGlmFit::cross_validate";
/// A row determines a coefficient by itself if the trend leaves less than this share of its weight G_ii.
inline constexpr double least_weight_share = 1e-9;

/// Returns the diagonal of P.
inline Eigen::VectorXd projected_weights(const NewtonSystem& system, const PosteriorTerms& terms) {
  return terms.weights - system.trend_variances(system.gx);
}

inline Prediction without_each_row(const LatentState& state) {
  const NewtonSystem& system = state.system();
  const PosteriorTerms terms = diagonals_at_mode(state);
  const Eigen::VectorXd projected = projected_weights(system, terms);
  Eigen::VectorXd variances = terms.variances + system.trend_variances(system.rest);
  for (Index i = 0; i < variances.size(); ++i) {
    const double own_share = system.curvatures[i] * variances[i];
    if (own_share > 0.5 && !(projected[i] > least_weight_share * terms.weights[i])) {
      throw InvalidArgument(message(where, ": without ", state.model->describe_row(i),
                                    ", a coefficient cannot be estimated; merge rare levels"));
    }
    variances[i] = own_share > 0.5 ? own_share / projected[i] : variances[i] / (1.0 - own_share);
  }
  const LatentPoint& mode = state.estimates.mode;
  return link_prediction(state, mode.eta - view(variances).times(mode.alpha), variances);
}

inline Prediction without_each_fold(const LatentState& state, const std::vector<std::vector<Index>>& folds,
                                    ProgressCounter& progress) {
  const Index n = state.design.rows();
  Eigen::VectorXd means(n);
  Eigen::VectorXd variances(n);
  for (const std::vector<Index>& fold : folds) {
    Eigen::VectorXd held_out = Eigen::VectorXd::Zero(n);
    Eigen::MatrixXd kept = state.model->columns.basis();
    for (const Index i : fold) {
      held_out[i] = 1.0;
      view(kept).row(i).fill(0.0);
    }
    const std::string context = message(where, ", without the fold of ", state.model->describe_row(fold.front()));
    check_full_rank(context, multiply(qr_triangle(kept), state.model->columns.triangle()), state.design.names());
    Observations rows = state.observations();
    rows.held_out = held_out;
    const Mode mode = ModeSearch{state.prior(), rows}.from(state.estimates.mode.eta);
    if (mode.status != ModeStatus::Found) latent_estimation::refuse_mode(context, *state.model, mode);
    const Eigen::VectorXd all =
        mode.system.posterior->terms(mode.point.alpha).variances + mode.system.trend_variances(mode.system.rest);
    view(means).scatter(fold, view(mode.point.eta).gather(fold));
    view(variances).scatter(fold, view(all).gather(fold));
    progress.advance(std::ssize(fold));
  }
  return link_prediction(state, std::move(means), variances);
}

/// The logarithm of the density of row i when its eta is normal. The nodes are centred on the mode of the integrand.
inline double log_predictive(const Observations& rows, Index i, double mean, double deviation) {
  const Datum datum = rows.datum(i);
  if (!(deviation > 0.0)) return rows.family->log_density(datum, mean);
  const double precision = 1.0 / square(deviation);
  if (rows.family->is_gaussian()) return Gaussian::log_density({datum.y, 1.0, precision}, mean);
  const auto joint = [&](double eta) {
    return rows.family->log_density(datum, eta) - 0.5 * precision * square(eta - mean);
  };
  const double centre = rows.row_mode(i, mean, precision);
  const double width = 1.0 / std::sqrt(precision + std::max(rows.family->slopes(datum, centre).curvature, 0.0));
  const double peak = joint(centre);
  const double mass = normal_mean([&](double z) {
    const double ratio = std::exp(joint(centre + width * z) - peak + 0.5 * z * z);
    return std::isfinite(ratio) ? ratio : 0.0;
  });
  return peak + std::log(mass * width / deviation);
}

/// Carries the predictions of eta to the responses.
inline void predict_responses(const Observations& rows, GlmCrossValidation& result) {
  result.prediction = result.link;
  result.log_density.resize(rows.size());
  for (Index i = 0; i < rows.size(); ++i) {
    const auto eta = [&](double z) { return result.link.mean[i] + result.link.standard_error[i] * z; };
    const auto mu = [&](double z) { return rows.trials[i] * rows.family->mean(eta(z)); };
    const double mean = normal_mean(mu);
    result.prediction.mean[i] = mean;
    result.prediction.standard_error[i] = std::sqrt(
        normal_mean([&](double z) { return rows.family->variance(rows.datum(i), eta(z)) + square(mu(z) - mean); }));
    result.log_density[i] = log_predictive(rows, i, result.link.mean[i], result.link.standard_error[i]);
  }
}

}  // namespace latent_validation

[[nodiscard]] inline GlmCrossValidation cross_validate_latent(const LatentState& state,
                                                              const CrossValidationOptions& options) {
  using namespace latent_validation;
  const LatentModel& model = *state.model;
  const Index n = state.design.rows();
  if (model.areas && options.folds && options.index.empty() && options.method == FoldMethod::Spatial)
    throw InvalidArgument(
        message(where, ": the units of a CAR or SAR field have no sites to cluster; give the folds in index"));
  const MatrixView points =
      model.areas ? view(model.columns.basis()).left_cols(0)
                  : view(model.gaussian->inputs.rows->coordinates).left_cols(model.gaussian->inputs.sites.dimension());
  GlmCrossValidation result;
  result.response = state.design.response();
  const std::vector<std::vector<Index>> folds = make_folds(where, points, options, result.fold);
  ProgressCounter progress{options.progress, "cross-validation", n};
  const bool at_once = !options.folds && options.index.empty();
  result.link = at_once ? without_each_row(state) : without_each_fold(state, folds, progress);
  if (at_once) progress.advance(n);
  predict_responses(state.observations(), result);
  return result;
}

}  // namespace spatialfit::detail
