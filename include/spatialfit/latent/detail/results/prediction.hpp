/// Predictions of eta at new rows and at the observed ones, by the formulas of latent/prediction.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/latent/detail/model/state.hpp>
#include <spatialfit/latent/prediction.hpp>

namespace spatialfit::detail {

/// The Gaussian model codes new rows on sites. Throws for an areal field, which has none.
[[nodiscard]] inline FittedState target_coder(const LatentState& state) {
  const LatentModel& model = *state.model;
  if (!model.gaussian) {
    throw InvalidArgument(
        "SpatialGlmFit::predict: a CAR or SAR field has no new units; give them rows without a response and links in "
        "the weights, and call predict_missing()");
  }
  return {model.gaussian, state.design, {.model = state.estimates.covariance, .solver = &model.gaussian->solver()}};
}

/// The rows of the data that have no response.
[[nodiscard]] inline Targets missing_targets(const LatentState& state) {
  const LatentModel& model = *state.model;
  if (model.missing.empty()) return {};
  if (model.gaussian) return target_coder(state).missing_targets();
  const Design encoded = model.design.encode(model.full_design, model.missing);
  encoded.require_predictors("SpatialGlmFit::predict_missing", "fill it in");
  Targets targets{{.coordinates = Eigen::MatrixXd(encoded.rows(), 0), .numbers = model.missing},
                  encoded.matrix(),
                  encoded.offset()};
  solve_right(model.columns.triangle(), Triangle::Upper, Op::Plain, targets.x);
  return targets;
}

/// Takes the roots of variances that rounding may have made negative.
[[nodiscard]] inline Prediction link_prediction(const LatentState& state, Eigen::VectorXd mean, VectorView variances) {
  return {std::move(mean),
          variances.map([](double v) { return std::sqrt(std::max(v, 0.0)); }),
          {NeighbourRule::All, state.design.rows()}};
}

[[nodiscard]] inline GlmPrediction predict_latent(const LatentState& state, const Targets& targets,
                                                  const GlmPredictionOptions& options) {
  const Index m = targets.x.rows();
  const Index p = state.design.cols();
  if (m == 0) return {link_prediction(state, {}, {}), state.model->options.family};
  const NewtonSystem& system = state.system();
  TargetTerms terms{Eigen::MatrixXd::Zero(m, p + 1), Eigen::VectorXd::Zero(m)};
  if (options.predictand != Predictand::Trend)
    terms = system.posterior->krige(targets.rows, join_columns(system.gx, state.estimates.mode.alpha),
                                    options.standard_errors);
  if (options.predictand == Predictand::Signal) view(terms.unexplained) -= state.nugget();

  Eigen::VectorXd mean = view(terms.sums).col(p) + multiply_vector(targets.x, state.estimates.mode.beta);
  if (options.offset) mean += targets.offset;
  Eigen::MatrixXd q = targets.x;
  view(q) -= view(terms.sums).left_cols(p);
  terms.unexplained += system.trend_variances(q);
  return {link_prediction(state, std::move(mean), view(terms.unexplained).head(options.standard_errors ? m : 0)),
          state.model->options.family};
}

/// The diagonals of H and G at the mode.
[[nodiscard]] inline PosteriorTerms diagonals_at_mode(const LatentState& state) {
  return state.system().posterior->terms(state.estimates.mode.alpha);
}

/// An observed row shares its nugget v with its own response. Its signal has the covariances S - v I with the rows, so
/// it is the mode less v alpha, and the variance that is unexplained is H_ii - v + 2 v d_i H_ii - v^2 G_ii.
[[nodiscard]] inline GlmPrediction predict_latent_at_rows(const LatentState& state,
                                                          const GlmPredictionOptions& options) {
  const Eigen::VectorXd& offset = state.design.offset();
  if (options.predictand == Predictand::Trend)
    return predict_latent(state, {{}, state.model->columns.basis(), offset}, options);
  const LatentPoint& mode = state.estimates.mode;
  const double v = options.predictand == Predictand::Signal ? state.nugget() : 0.0;
  Eigen::VectorXd mean = view(mode.eta).plus(-v, mode.alpha);
  if (!options.offset) mean -= offset;
  if (!options.standard_errors) return {link_prediction(state, std::move(mean), {}), state.model->options.family};

  const NewtonSystem& system = state.system();
  const PosteriorTerms terms = diagonals_at_mode(state);
  Eigen::MatrixXd q = system.rest;
  view(q).add(v, system.gx);
  Eigen::VectorXd variances = system.trend_variances(q);
  for (Index i = 0; i < variances.size(); ++i)
    variances[i] += terms.variances[i] * (1.0 + 2.0 * v * system.curvatures[i]) - v * (1.0 + v * terms.weights[i]);
  return {link_prediction(state, std::move(mean), variances), state.model->options.family};
}

}  // namespace spatialfit::detail
