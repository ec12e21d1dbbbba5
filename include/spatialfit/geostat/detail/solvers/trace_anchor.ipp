#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <spatialfit/geostat/detail/solvers/trace_anchor.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace trace_anchor {

/// A step is short while d'I d is below this, which is half a standard error. The test along d cannot see an error
/// across it, and this keeps such an error small too.
inline constexpr double longest_squared_step = 0.25;

/// Returns I d. If the variances have a common factor, the likelihood is profiled over it, and so is I.
inline Eigen::VectorXd information_times(MatrixView information, VectorView step, const CovarianceModel& model,
                                         ParameterList wanted) {
  Eigen::VectorXd product = multiply_vector(information, step);
  Eigen::VectorXd scaling = Eigen::VectorXd::Zero(step.size());
  for (const auto& term : model.terms()) {
    const Index place = position_in(wanted, term->variance());
    if (place == absent && model.theta()[term->variance()] != 0.0) return product;
    if (place != absent) scaling[place] = model.theta()[term->variance()];
  }
  const Eigen::VectorXd shared = multiply_vector(information, scaling);
  view(product).add(-view(shared).dot(step) / view(shared).dot(scaling), shared);
  return product;
}

}  // namespace trace_anchor

SPATIALFIT_INLINE void TraceAnchor::move_to(const Theta& theta, ParameterList wanted, const GaussianTerms& exact) {
  theta_ = theta;
  wanted_.assign(wanted.begin(), wanted.end());
  exact_ = exact;
  guided_.reset();
}

SPATIALFIT_INLINE std::optional<Eigen::VectorXd> TraceAnchor::traces(const CovarianceSolver& guide,
                                                                     const CovarianceModel& model, MatrixView z,
                                                                     ParameterList wanted, double log_det) {
  if (!(tolerance_ > 0.0) || !std::equal(wanted.begin(), wanted.end(), wanted_.begin(), wanted_.end()))
    return std::nullopt;
  for (Index k = 0; k < theta_.size(); ++k) {
    if (model.theta()[k] != theta_[k] && position_in(wanted, k) == absent) return std::nullopt;
  }
  // The gap between the log-determinants is more nearly linear in the logarithms of the parameters, so the step is
  // measured in those where it can be. `rates` holds the derivative of each such measure at the new point.
  Eigen::VectorXd step(std::ssize(wanted));
  Eigen::VectorXd rates(step.size());
  for (Index i = 0; i < step.size(); ++i) {
    const double from = theta_[wanted[i]];
    const double to = model.theta()[wanted[i]];
    const bool positive = from > 0.0 && to > 0.0 && model.parameter(wanted[i]).transform != Transform::Angle;
    step[i] = positive ? from * std::log(to / from) : to - from;
    rates[i] = positive ? from / to : 1.0;
  }
  const Eigen::VectorXd pull = trace_anchor::information_times(exact_.information, step, model.at(theta_), wanted);
  const double squared_step = view(step).dot(pull);
  if (!(squared_step > 0.0 && squared_step < trace_anchor::longest_squared_step)) return std::nullopt;

  if (!guided_) guided_ = guide.evaluate(model.at(theta_), z, wanted);
  const std::optional<GaussianTerms> guided = guided_ ? guide.evaluate(model, z, wanted) : std::nullopt;
  if (!guided) return std::nullopt;
  Eigen::VectorXd gap = exact_.log_det_derivatives - guided_->log_det_derivatives;
  const double remainder = (log_det - guided->log_det) - (exact_.log_det - guided_->log_det) - view(gap).dot(step);
  if (!(square(remainder) < 2.0 * tolerance_ * squared_step)) return std::nullopt;
  view(gap).add(2.0 * remainder / squared_step, pull);  // This secant takes out the error that the test has seen.
  return view(guided->log_det_derivatives).plus(1.0, view(gap).times(rates));
}

}  // namespace spatialfit::detail
