#pragma once

#include <numbers>
#include <utility>

#include <spatialfit/areal/detail/ml/concentrated_likelihood.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE ConcentratedLikelihood::ConcentratedLikelihood(const ArealStructure& structure,
                                                                 std::unique_ptr<const SumOfSquares> squares,
                                                                 LikelihoodCounts counts, Precompute precompute,
                                                                 FactorCounter counter)
    : structure_{structure},
      squares_{std::move(squares)},
      n_{counts.effective_n},
      multiplier_{counts.jacobian_multiplier},
      constant_{structure.errors().case_weights().log_det_of_root() -
                0.5 * n_ * (std::log(2 * std::numbers::pi / n_) + 1)},
      precompute_{precompute},
      counter_{counter} {}

SPATIALFIT_INLINE double ConcentratedLikelihood::value(VectorView theta) const {
  const FilterAt errors = structure_.errors_at(theta, counter_);
  if (!is_feasible(theta, errors)) return -infinity;
  return gaussian_part(squares_->regression(errors).sse(structure_.rho(theta))) + log_jacobian(theta, errors);
}

SPATIALFIT_INLINE double ConcentratedLikelihood::log_jacobian(VectorView theta, const FilterAt& errors) const {
  const double of_lag = structure_.lagged() ? structure_.lag_jacobian().log_det(theta[0], counter_) : 0.0;
  return multiplier_ * (of_lag + structure_.errors().log_jacobian(errors));
}

SPATIALFIT_INLINE bool ConcentratedLikelihood::is_feasible(VectorView theta, const FilterAt& errors) const {
  for (Index j = 0; j < theta.size(); ++j) {
    if (!parameter(j).region.contains(theta[j])) return false;
  }
  return structure_.errors().exists(errors);
}

SPATIALFIT_INLINE Jet ConcentratedLikelihood::jet_given(double theta, const Jet& log_det) const {
  const Jet sse = squares_->along(theta);
  const double log_slope = sse.slope / sse.value;
  const double log_curvature = sse.curvature / sse.value - square(log_slope);
  return Jet{gaussian_part(sse.value), -0.5 * n_ * log_slope, -0.5 * n_ * log_curvature} + jacobian_power(0) * log_det;
}

SPATIALFIT_INLINE LocalModel ConcentratedLikelihood::derivatives(VectorView theta, Curvature curvature) const {
  const FilterAt errors = structure_.errors_at(theta, counter_);
  if (!is_feasible(theta, errors)) return {.value = -infinity};
  const LocalModel sse = squares_->derivatives(theta);
  const double scale = -0.5 * n_ / sse.value;
  LocalModel model{gaussian_part(sse.value), scale * view(sse.gradient), sse.curvature};
  view(model.curvature) *= scale;
  add_product(model.curvature, 2.0 / n_, model.gradient, MatrixView{model.gradient}.transposed());

  if (structure_.lagged()) {
    const Jet of_lag = multiplier_ * structure_.lag_jacobian().log_det_derivatives(theta[0], precompute_, counter_);
    model.value += of_lag.value;
    model.gradient[0] += of_lag.slope;
    model.curvature(0, 0) += of_lag.curvature;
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
    view(model.curvature).trailing(lambdas).add(scale, view(sse.curvature).trailing(lambdas));
  }
  return model;
}

}  // namespace spatialfit::detail
