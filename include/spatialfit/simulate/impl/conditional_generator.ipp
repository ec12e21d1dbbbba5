#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geostat/detail/prediction/automatic_neighbourhood.hpp>
#include <spatialfit/geostat/detail/prediction/kriging.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/simulate/conditional_generator.hpp>
#include <spatialfit/simulate/detail/field_root.hpp>

namespace spatialfit {

class ConditionalGenerator::State {
 public:
  State(GeostatFit fit, detail::Targets targets, const ConditionalOptions& options)
      : fit_{std::move(fit)},
        targets_{std::move(targets)},
        predictand_{options.predictand},
        coefficients_{coefficient_root(fit_.field().estimates().basis_covariance)} {
    const detail::FittedState& state = fit_.field();
    const Index m = targets_.rows.size();
    detail::check_at_least(where, "the number of targets", m, 1);
    const auto vecchia = detail::vecchia_for_draws(where, options.approximation, std::max(fit_.observations(), m));
    const detail::CovarianceModel drawn =
        predictand_ == Predictand::Signal ? state.model().without(detail::TermKind::Noise) : state.model();
    const bool has_field = predictand_ != Predictand::Trend;
    if (has_field && vecchia) joint_.emplace(where, state.rows().followed_by(targets_.rows), drawn, vecchia);
    if (has_field && !vecchia) condition_exactly(drawn);
    mean_ = kriged(state);
  }

  [[nodiscard]] const Eigen::VectorXd& mean() const { return mean_; }
  [[nodiscard]] bool exact() const { return !joint_; }

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& stream) const {
    Eigen::VectorXd values = draw_without_own_noise(stream);
    if (predictand_ == Predictand::Observation && targets_.own_noise.size() > 0)
      values += detail::view(detail::view(targets_.own_noise).sqrt()).times(stream.normal_vector(values.size()));
    return values;
  }

 private:
  static constexpr std::string_view where = "ConditionalGenerator";

  [[nodiscard]] Eigen::VectorXd draw_without_own_noise(RandomStream& stream) const {
    const Eigen::VectorXd shift = coefficients_.draw(stream);
    if (joint_) return draw_by_kriging(shift, stream);
    Eigen::VectorXd values = mean_ + detail::multiply_vector(conditional_ ? shift_effect_ : targets_.x, shift);
    if (conditional_) values += conditional_->draw(stream);
    return values;
  }

  [[nodiscard]] static detail::DenseRoot coefficient_root(detail::MatrixView covariance) {
    return {where, covariance.rows(), covariance.diagonal().sum(),
            [covariance](detail::MatrixSpan matrix) { matrix.assign(covariance); }};
  }

  [[nodiscard]] Eigen::VectorXd kriged(const detail::FittedState& state) const {
    // Every draw is kriged, so the rule must be cheap and the same linear map each time, which joint kriging is not.
    const Neighbourhood rows =
        resolve_neighbourhood(state, {.rule = conditional_ ? NeighbourRule::All : NeighbourRule::Automatic});
    return krige(state, targets_, {.predictand = predictand_, .neighbourhood = rows, .standard_errors = false}).mean;
  }

  /// Draws at all rows, and adds the kriged difference between the data and that draw. `shift` moves the coefficients.
  [[nodiscard]] Eigen::VectorXd draw_by_kriging(const Eigen::VectorXd& shift, RandomStream& stream) const {
    const detail::FittedState& state = fit_.field();
    const Index n = fit_.observations();
    const Eigen::VectorXd joint = joint_->draw(stream);
    const Eigen::VectorXd noise = stream.normal_vector(n);
    detail::GeostatEstimates moved = state.estimates();
    moved.basis_coefficients += shift;
    moved.residuals -= detail::view(joint).head(n).plus(1.0, detail::multiply_vector(state.basis(), shift));
    // A draw of the signal has no noise, but the data that it is compared with do.
    for (Index i = 0; predictand_ == Predictand::Signal && i < n; ++i)
      moved.residuals[i] -= std::sqrt(state.model().noise(state.rows(), i)) * noise[i];
    return detail::view(joint)
        .tail(mean_.size())
        .plus(1.0, kriged({state.prepared(), state.design(), std::move(moved)}));
  }

  void condition_exactly(const detail::CovarianceModel& drawn) {
    const detail::FittedState& state = fit_.field();
    detail::check_dense_fits(where, fit_.observations(), targets_.rows.size(), 2, "draw by Vecchia's approximation");
    Eigen::MatrixXd c(fit_.observations(), targets_.rows.size());
    detail::CovarianceAssembly{drawn}.fill(state.rows(), targets_.rows, 0, c);
    shift_effect_ = targets_.x - detail::cross(c, detail::view(state.exact_weights()).left_cols(targets_.x.cols()));
    conditional_ =
        detail::DenseRoot::of_rows(where, targets_.rows, drawn, state.exact_factor().half_solve(std::move(c)));
  }

  GeostatFit fit_;
  detail::Targets targets_;
  Predictand predictand_;
  detail::DenseRoot coefficients_;  // It is the root of V, in the model's basis.
  Eigen::VectorXd mean_;
  Eigen::MatrixXd shift_effect_;                  // Q
  std::optional<detail::DenseRoot> conditional_;  // For exact draws, it is the root of C_tt - c'S^-1 c.
  std::optional<detail::FieldRoot> joint_;        // Under Vecchia's approximation, it draws at all rows.
};

SPATIALFIT_INLINE ConditionalGenerator::ConditionalGenerator(const GeostatFit& fit, const Table& new_data,
                                                             const ConditionalOptions& options)
    : ConditionalGenerator{fit, new_data, fit.sites().alike(new_data), options} {}

SPATIALFIT_INLINE ConditionalGenerator::ConditionalGenerator(const GeostatFit& fit, const Table& new_data,
                                                             const Sites& sites, const ConditionalOptions& options)
    : state_{std::make_shared<const State>(fit, fit.field().targets(new_data, sites), options)} {}

SPATIALFIT_INLINE ConditionalGenerator::ConditionalGenerator(const GeostatFit& fit, MatrixRef x, const Sites& sites,
                                                             const ConditionalOptions& options)
    : state_{std::make_shared<const State>(fit, fit.field().targets(x, sites), options)} {}

SPATIALFIT_INLINE const Eigen::VectorXd& ConditionalGenerator::mean() const { return state_->mean(); }
SPATIALFIT_INLINE bool ConditionalGenerator::exact() const { return state_->exact(); }

SPATIALFIT_INLINE Eigen::VectorXd ConditionalGenerator::draw_from(RandomStream& stream) const {
  return state_->draw(stream);
}

}  // namespace spatialfit
