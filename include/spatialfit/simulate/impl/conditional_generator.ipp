#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geostat/detail/field.hpp>
#include <spatialfit/geostat/detail/kriging.hpp>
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
    const Index n = fit_.observations();
    const Index m = targets_.rows.size();
    detail::check_at_least(where, "the number of targets", m, 1);
    const auto vecchia = detail::vecchia_for_draws(where, options.approximation, std::max(n, m));
    const bool has_field = predictand_ != Predictand::Trend;
    if (has_field && vecchia) joint_.emplace(where, all_rows(), fit_.options().covariance, drawn_parameters(), vecchia);
    if (has_field && !vecchia) condition_exactly();
    mean_ = kriged(fit_.field());
  }

  [[nodiscard]] const Eigen::VectorXd& mean() const { return mean_; }
  [[nodiscard]] bool exact() const { return !joint_; }

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& stream) const {
    const Eigen::VectorXd shift = coefficients_.draw(stream);
    if (conditional_) return mean_ + shift_effect_ * shift + conditional_->draw(stream);
    if (!joint_) return mean_ + targets_.x * shift;
    const detail::FittedField& field = fit_.field();
    const Index n = fit_.observations();
    const Eigen::VectorXd joint = joint_->draw(stream);
    const double nugget_left = fit_.parameters().nugget - drawn_parameters().nugget;
    detail::FieldEstimates moved = field.estimates();
    moved.basis_coefficients += shift;
    moved.residuals -= field.model()->basis * shift + joint.head(n) + std::sqrt(nugget_left) * stream.normal_vector(n);
    return kriged({field.model(), field.design(), std::move(moved)}) + joint.tail(mean_.size());
  }

 private:
  static constexpr std::string_view where = "ConditionalGenerator";

  [[nodiscard]] static detail::DenseRoot coefficient_root(const Eigen::MatrixXd& covariance) {
    return {where, covariance.rows(), covariance.trace(), [&](Eigen::MatrixXd& matrix) { matrix = covariance; }};
  }

  [[nodiscard]] CovarianceParameters drawn_parameters() const {
    CovarianceParameters parameters = fit_.parameters();
    if (predictand_ == Predictand::Signal) parameters.nugget = 0.0;
    return parameters;
  }

  [[nodiscard]] Eigen::VectorXd kriged(const detail::FittedField& field) const {
    const Neighbourhood rows{.rule = conditional_ ? NeighbourRule::All : NeighbourRule::Automatic};
    return krige(field, targets_, {.predictand = predictand_, .neighbourhood = rows, .standard_errors = false}).mean;
  }

  /// The observed rows, and then the targets.
  [[nodiscard]] detail::CovarianceRows all_rows() const {
    const auto stacked = []<class M>(const M& top, const M& bottom) {
      M both(top.rows() + bottom.rows(), top.cols());
      both.topRows(top.rows()) = top;
      both.bottomRows(bottom.rows()) = bottom;
      return both;
    };
    const detail::CovarianceRows& a = fit_.field().problem().rows;
    const detail::CovarianceRows& b = targets_.rows;
    return {stacked(a.coordinates, b.coordinates), stacked(a.groups, b.groups), stacked(a.slopes, b.slopes),
            stacked(a.partition, b.partition)};
  }

  void condition_exactly() {
    const detail::FittedField& field = fit_.field();
    const Index m = targets_.rows.size();
    detail::check_dense_fits(where, fit_.observations(), m, 2, "draw by Vecchia's approximation");
    const detail::CovarianceAssembly assembly{fit_.options().covariance, drawn_parameters()};
    Eigen::MatrixXd c(fit_.observations(), m);
    assembly.fill(field.problem().rows, 0, targets_.rows, 0, c);
    shift_effect_ = targets_.x - detail::cross(c, field.exact_weights().leftCols(targets_.x.cols()));
    c = field.exact_factor().half_solve(std::move(c));
    double scale = 0.0;
    for (Index i = 0; i < m; ++i) scale = std::max(scale, assembly.variance(targets_.rows, i));
    conditional_.emplace(where, m, scale, [&](Eigen::MatrixXd& matrix) {
      assembly.fill_lower(targets_.rows, 0, matrix);
      detail::add_product_lower(matrix, -1.0, detail::MatrixView{c}.transposed(), c);
    });
  }

  GeostatFit fit_;
  detail::Targets targets_;
  Predictand predictand_;
  detail::DenseRoot coefficients_;  // of V, in the model's basis
  Eigen::VectorXd mean_;
  Eigen::MatrixXd shift_effect_;                  // Q
  std::optional<detail::DenseRoot> conditional_;  // of C_tt - c'S^-1 c
  std::optional<detail::FieldRoot> joint_;        // at all rows, for Vecchia's approximation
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
