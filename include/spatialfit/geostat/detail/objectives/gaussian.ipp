#pragma once

#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include <spatialfit/geostat/detail/objectives/gaussian.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE ObjectiveValue gaussian_likelihood(const GaussianTerms& terms, const CovarianceModel& model,
                                                     ParameterList wanted, bool restricted, bool profile) {
  const std::optional<LeastSquares> gls = LeastSquares::from_cross_products(terms.cross);
  if (!gls) return {};
  const Index p = gls->coefficients.size();
  const auto m = static_cast<double>(restricted ? terms.rows - p : terms.rows);
  const double s = profile ? gls->sse / m : 1.0;
  if (!(s > 0.0)) return {};
  const double loss =
      terms.log_det + gls->sse / s + m * std::log(2.0 * std::numbers::pi * s) + (restricted ? gls->log_det() : 0.0);
  if (wanted.empty()) return {{.value = 0.5 * loss}, s, loss};

  const Eigen::VectorXd c = gls->residual_weights();
  const Eigen::MatrixXd inverse = gls->unscaled_covariance();
  Eigen::VectorXd gradient(std::ssize(wanted));
  Eigen::VectorXd scaling(gradient.size());  // In this direction all the variances grow together.
  for (Index k = 0; k < gradient.size(); ++k) {
    const MatrixView derivative = terms.cross_derivatives[k];
    const double of_deviance = view(c).dot(multiply_vector(derivative, c));
    const double of_restriction = restricted ? derivative.leading(p).dot(inverse) : 0.0;
    gradient[k] = 0.5 * (terms.log_det_derivatives[k] + of_deviance / s + of_restriction);
    scaling[k] = model.parameter(wanted[k]).is_variance() ? model.theta()[wanted[k]] : 0.0;
  }

  Eigen::MatrixXd information = terms.information;
  if (profile) {  // The information of a profile is the Schur complement of that in the common factor.
    const Eigen::VectorXd shared = multiply_vector(information, scaling);
    information -= (1.0 / view(scaling).dot(shared)) * multiply_transposed(shared, shared);
  }
  return {{0.5 * loss, std::move(gradient), std::move(information)}, s, loss};
}

SPATIALFIT_INLINE ObjectiveValue GaussianObjective::evaluate(const Theta& theta, ParameterList wanted, bool profile) {
  const CovarianceModel model = model_.at(theta);
  std::optional<GaussianTerms> found = solver_.evaluate_step(model, z_, wanted, anchor_);
  if (!found) return {};
  ObjectiveValue result = gaussian_likelihood(*found, model, wanted, restricted_, profile);
  if (result.local.value <= best_value_) {
    best_value_ = result.local.value;
    best_theta_ = theta;
    best_wanted_.assign(wanted.begin(), wanted.end());
    best_terms_ = std::move(found);
  }
  return result;
}

SPATIALFIT_INLINE std::optional<GaussianTerms> GaussianObjective::terms(const Theta& theta,
                                                                        ParameterList wanted) const {
  const bool remembered = best_terms_ && same_values(theta, best_theta_) &&
                          std::equal(wanted.begin(), wanted.end(), best_wanted_.begin(), best_wanted_.end());
  return remembered ? best_terms_ : solver_.evaluate(model_.at(theta), z_, wanted);
}

}  // namespace spatialfit::detail
