// The measures of how much of the response an areal fit accounts for.
#pragma once

#include <cmath>
#include <numbers>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/fit.hpp>

namespace spatialfit {
namespace detail::areal {

/// The weighted sum of the squares of y - o, about its weighted mean or about 0.
inline double total_squares(const EstimatedModel& model, bool centred) {
  const CaseWeights& p = model.structure.errors().case_weights();
  const Eigen::VectorXd root = p.any() ? p.root().copy() : Eigen::VectorXd::Ones(model.sample.rows());
  Eigen::VectorXd y = view(view(model.response.y) - model.sample.design.offset()).times(root);
  if (centred) view(y).add(-view(y).dot(root) / view(root).squared_norm(), root);
  return view(y).squared_norm();
}

/// The effects of an absorbed factor include a constant.
inline bool has_constant(const EstimatedModel& model) {
  return model.sample.design.has_intercept() || model.estimates.absorbed != nullptr;
}

}  // namespace detail::areal

SPATIALFIT_INLINE Eigen::VectorXd ArealFit::precision_weights() const {
  const detail::VectorView root = model().structure.errors().case_weights().root();
  return root.times(root);
}

SPATIALFIT_INLINE double ArealFit::r_squared() const {
  if (!spatial_names().empty())
    throw InvalidArgument(model().where("r_squared") + ": a spatial model has no R^2; use pseudo_r_squared()");
  return 1.0 - sse() / detail::areal::total_squares(model(), detail::areal::has_constant(model()));
}

SPATIALFIT_INLINE double ArealFit::adjusted_r_squared() const {
  const Index total_df = observations() - (detail::areal::has_constant(model()) ? 1 : 0);
  const Index residual_df = observations() - model().estimates.coefficient_count();
  return 1.0 - (1.0 - r_squared()) * static_cast<double>(total_df) / static_cast<double>(residual_df);
}

SPATIALFIT_INLINE double ArealFit::pseudo_r_squared(PseudoRSquared kind) const {
  using detail::view;
  if (kind == PseudoRSquared::Nagelkerke) {
    const auto n = static_cast<double>(observations());
    const double variance = detail::areal::total_squares(model(), true) / n;
    const double of_mean = model().structure.errors().case_weights().log_det_of_root() -
                           0.5 * n * (std::log(2.0 * std::numbers::pi * variance) + 1.0);
    return -std::expm1(-2.0 * (log_likelihood() - of_mean) / n);
  }
  Eigen::VectorXd y = model().response.y;
  Eigen::VectorXd predicted = fitted();
  if (predicted.size() > y.size()) predicted = view(predicted).gather(model().sample.used);
  view(y) -= view(y).mean();
  view(predicted) -= view(predicted).mean();
  return detail::square(view(y).dot(predicted) / (view(y).norm() * view(predicted).norm()));
}

}  // namespace spatialfit
