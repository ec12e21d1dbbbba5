/// The log-likelihood of an areal model in its spatial parameters theta alone. The model says that the noise
/// L (A y - o - Z beta) is white, with variance sigma^2, so
///
///     log-likelihood = -(n/2) log(2 pi sigma^2) - |L (A y - o - Z beta)|^2 / (2 sigma^2) + log|A| + log|L|.
///
/// Given theta, the best beta is that of least squares, and the best sigma^2 is SSE / n. That leaves
///
///     value(theta) = constant - (n/2) log SSE(theta) + log_jacobian(theta),
///     constant = -(n/2) (log(2 pi / n) + 1) + log|P| / 2,       log_jacobian = log|A| + log|L| - log|P| / 2.
///
/// Anselin (1988), Spatial Econometrics: Methods and Models, chapter 6.
#pragma once

#include <cmath>
#include <memory>
#include <numbers>
#include <span>
#include <utility>

#include <spatialfit/areal/detail/ml/sum_of_squares.hpp>
#include <spatialfit/areal/detail/model/structure.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// How often the two parts of the likelihood count. One cross-section has its rows and 1. Repeated cross-sections
/// multiply the Jacobian by their number, and effects that are projected out of the data lower n.
struct LikelihoodCounts {
  double effective_n;
  double jacobian_multiplier = 1.0;
};

class ConcentratedLikelihood {
 public:
  /// The structure must outlive the likelihood. Every factorisation for it is added to `counter`.
  ConcentratedLikelihood(const ArealStructure& structure, std::unique_ptr<const SumOfSquares> squares,
                         LikelihoodCounts counts, Precompute precompute = Precompute::Nothing,
                         FactorCounter counter = {})
      : structure_{structure},
        squares_{std::move(squares)},
        n_{counts.effective_n},
        multiplier_{counts.jacobian_multiplier},
        constant_{structure.errors().case_weights().log_det_of_root() -
                  0.5 * n_ * (std::log(2 * std::numbers::pi / n_) + 1)},
        precompute_{precompute},
        counter_{counter} {}

  [[nodiscard]] const ArealStructure& structure() const { return structure_; }
  [[nodiscard]] const SpatialParameter& parameter(Index j) const { return structure_.parameters()[j]; }
  [[nodiscard]] double effective_n() const { return n_; }
  [[nodiscard]] Precompute precompute() const { return precompute_; }
  [[nodiscard]] FactorCounter counter() const { return counter_; }

  /// The whitened regression at the lambdas of theta, which gives beta and the SSE for any rho.
  [[nodiscard]] WhitenedRegression regression(VectorView theta) const {
    return squares_->regression(structure_.errors_at(theta, counter_));
  }
  [[nodiscard]] double sse(VectorView theta) const { return regression(theta).sse(structure_.rho(theta)); }
  /// The log-likelihood without its Jacobian.
  [[nodiscard]] double gaussian_part(double sse) const { return constant_ - 0.5 * n_ * std::log(sse); }
  [[nodiscard]] double log_jacobian(VectorView theta) const {
    return log_jacobian(theta, structure_.errors_at(theta, counter_));
  }

  /// The log-likelihood, which is minus infinity where theta is not feasible.
  [[nodiscard]] double value(VectorView theta) const {
    const FilterAt errors = structure_.errors_at(theta, counter_);
    if (!is_feasible(theta, errors)) return -infinity;
    return gaussian_part(squares_->regression(errors).sse(structure_.rho(theta))) + log_jacobian(theta, errors);
  }

  /// The value with its gradient and Hessian. Where theta is not feasible, only the value is set.
  [[nodiscard]] LocalModel derivatives(VectorView theta, Curvature curvature) const {
    const FilterAt errors = structure_.errors_at(theta, counter_);
    if (!is_feasible(theta, errors)) return {.value = -infinity};
    const LocalModel sse = squares_->derivatives(theta);
    LocalModel model = gaussian_part(sse);
    if (structure_.lagged()) {
      add_log_det(model, 0, structure_.lag_jacobian().log_det_derivatives(theta[0], precompute_, counter_));
    }
    const LocalModel of_errors = structure_.errors().log_jacobian_derivatives(errors, precompute_, curvature);
    const Index lambdas = of_errors.gradient.size();
    model.value += multiplier_ * of_errors.value;
    view(model.gradient).tail(lambdas).add(multiplier_, of_errors.gradient);
    if (of_errors.curvature.size() > 0) {
      view(model.curvature).trailing(lambdas).add(multiplier_, of_errors.curvature);
    } else {
      // The curvature of the sum of squares is counted again in its place. Their expectations, tr K_i K_j and
      // tr K_i'K_j, are alike unless the matrices are far from symmetric.
      view(model.curvature).trailing(lambdas).add(-0.5 * n_ / sse.value, view(sse.curvature).trailing(lambdas));
    }
    return model;
  }

  /// The factor by which log|I - theta_j W_j| enters the value, if parameter j has a Jacobian of its own.
  [[nodiscard]] double jacobian_power(Index j) const { return multiplier_ * parameter(j).power; }
  /// The value in a model of one such parameter, given log|I - theta W| or an approximation to it.
  [[nodiscard]] double value_given(double theta, double log_det) const {
    return gaussian_part(squares_->value_along(theta)) + jacobian_power(0) * log_det;
  }

  /// That value with its two derivatives, given those of the log-determinant.
  [[nodiscard]] Jet jet_given(double theta, const Jet& log_det) const {
    return jet_of(squares_->along(theta), log_det);
  }
  /// The value with its two derivatives in that parameter, from those of a sum of squares and of the log-determinant.
  [[nodiscard]] Jet jet_of(const Jet& sse, const Jet& log_det) const {
    const double log_slope = sse.slope / sse.value;
    const double log_curvature = sse.curvature / sse.value - square(log_slope);
    return Jet{gaussian_part(sse.value), -0.5 * n_ * log_slope, -0.5 * n_ * log_curvature} +
           jacobian_power(0) * log_det;
  }

  /// derivatives() where every parameter has a Jacobian of its own, given their log-determinants or approximations.
  [[nodiscard]] LocalModel derivatives_given(VectorView theta, std::span<const Jet> log_dets) const {
    LocalModel model = gaussian_part(squares_->derivatives(theta));
    for (Index j = 0; j < theta.size(); ++j) add_log_det(model, j, log_dets[j]);
    return model;
  }

 private:
  /// The log-likelihood without its Jacobian, with its derivatives, from those of the sum of squares.
  [[nodiscard]] LocalModel gaussian_part(const LocalModel& sse) const {
    const double scale = -0.5 * n_ / sse.value;
    LocalModel model{gaussian_part(sse.value), scale * view(sse.gradient), sse.curvature};
    view(model.curvature) *= scale;
    add_product(model.curvature, 2.0 / n_, model.gradient, MatrixView{model.gradient}.transposed());
    return model;
  }

  void add_log_det(LocalModel& model, Index j, const Jet& log_det) const {
    const Jet term = jacobian_power(j) * log_det;
    model.value += term.value;
    model.gradient[j] += term.slope;
    model.curvature(j, j) += term.curvature;
  }

  [[nodiscard]] bool is_feasible(VectorView theta, const FilterAt& errors) const {
    for (Index j = 0; j < theta.size(); ++j) {
      if (!parameter(j).region.contains(theta[j])) return false;
    }
    return structure_.errors().exists(errors);
  }

  [[nodiscard]] double log_jacobian(VectorView theta, const FilterAt& errors) const {
    const double of_lag = structure_.lagged() ? structure_.lag_jacobian().log_det(theta[0], counter_) : 0.0;
    return multiplier_ * (of_lag + structure_.errors().log_jacobian(errors));
  }

  const ArealStructure& structure_;
  std::unique_ptr<const SumOfSquares> squares_;
  double n_;
  double multiplier_;
  double constant_;
  Precompute precompute_;
  FactorCounter counter_;
};

}  // namespace spatialfit::detail
