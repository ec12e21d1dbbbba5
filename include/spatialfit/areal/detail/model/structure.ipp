#pragma once

#include <utility>

#include <spatialfit/areal/detail/model/structure.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE ArealStructure::ArealStructure(const ArealKind& kind, ErrorInputs inputs)
    : kind_{kind}, lag_filter_{inputs.rows} {
  if (lagged()) {
    const AnyJacobian w = inputs.jacobians.front();
    lag_filter_ = w.filter();
    parameters_.push_back({"rho", w.region(), w});
    inputs.jacobians.front() = inputs.jacobians.back();
  }
  errors_ = kind.errors(inputs);
  for (const SpatialParameter& lambda : errors_->parameters()) parameters_.push_back(lambda);
  for (const SpatialParameter& parameter : parameters_) names_.push_back(parameter.name);
}

SPATIALFIT_INLINE ArealStructure ArealStructure::rebuilt_for(Index rows, const std::vector<Weights>& weights,
                                                             CaseWeights case_weights) const {
  std::vector<AnyJacobian> jacobians;
  for (const Weights& w : weights) {
    if (parameter_count() > 0) jacobians.push_back(AnyJacobian::sparse(w));
  }
  return {kind_, {rows, std::move(jacobians), std::move(case_weights)}};
}

SPATIALFIT_INLINE std::string ArealStructure::jacobian_name() const {
  std::string of_errors = errors_->jacobian_name();
  if (!lagged()) return of_errors;
  const std::string& of_lag = lag_jacobian().method().method();
  return of_errors.empty() || of_errors == of_lag ? of_lag : message(of_lag, " and ", of_errors);
}

SPATIALFIT_INLINE void ArealStructure::require_weights() const {
  if (!lagged() || lag_jacobian().has_weights()) return;
  throw InvalidArgument("SarLagFit: this needs W, but the fit was made from W y and eigenvalues alone; use SarLag");
}

SPATIALFIT_INLINE const Weights& ArealStructure::lag_weights() const {
  require_weights();
  return lag_jacobian().weights();
}

SPATIALFIT_INLINE const FilterAt& ArealProcess::lag_filter() const {
  structure_.require_weights();
  return lag_;
}

}  // namespace spatialfit::detail
