#pragma once

#include <string_view>
#include <utility>

#include <spatialfit/linalg/detail/dense/column_space.hpp>
#include <spatialfit/panel/detail/regressors.hpp>
#include <spatialfit/panel/score_tests.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit {
namespace detail::panel {

/// The mean and the variance of e'We / v under the null hypothesis, which are T* tr K and T.
inline dependence::NullMoments null_moments(const Weights& w, const Demeaning& means) {
  const auto periods = static_cast<double>(means.counted_periods());
  const double s1 = weight_sums(w).s1;
  if (!means.contrasts_units()) return {0.0, periods * s1};
  // K lacks the eigenvalue 1 of W, so tr K = -1 and tr KK = tr WW - 1. Its columns have lost their means.
  const auto n = static_cast<double>(w.size());
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(w.size());
  const double of_means = view(cross_vector(w.matrix(), ones)).squared_norm() / n;
  return {-periods, periods * (s1 - 1.0 - of_means - 2.0 / (n - 1.0))};
}

}  // namespace detail::panel

SPATIALFIT_INLINE ScoreTests panel_score_tests(const Design& design, const Panel& panel, const Weights& weights,
                                               const PanelOptions& options) {
  using namespace detail;
  constexpr std::string_view where = "panel_score_tests";
  if (options.effects == Effects::Random) {
    throw InvalidArgument(Message{where, ": the tests are for pooled or fixed effects, not for ",
                                  mention("Effects::Random", "effects", "Random"),
                                  "; those for unit effects hold for random ones too"});
  }
  const PanelSample sample{where, design, panel, {weights}, options.missing, options.durbin};
  const Weights& w = sample.weights.front();
  dependence::require_testable(where, w);
  const PanelRegressors regressors{where, sample, options, 1};
  const Demeaning& means = regressors.means;
  Eigen::MatrixXd z = regressors.z;
  means.remove_from_columns(z);
  const ColumnSpace space{std::move(z)};
  regressors.require_full_rank(where, space.triangle(), options.rank_tolerance);

  Eigen::VectorXd y = sample.stacked(sample.design.response());
  Eigen::VectorXd e = view(y) - sample.offset();
  means.remove(e);
  e = space.residual(e);
  const double norm = dependence::residual_norm(where, sample.design, e);
  means.remove(y);
  view(y) /= norm;
  view(e) /= norm;
  Eigen::VectorXd lagged_fit = stacked_lag(w, view(y) - e);
  means.remove(lagged_fit);
  return dependence::score_tests_from(where, space, e, stacked_lag(w, e), lagged_fit, means.counts().effective_n,
                                      panel::null_moments(w, means), sample.warnings);
}

}  // namespace spatialfit
