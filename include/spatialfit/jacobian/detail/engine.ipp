#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/engine.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>

namespace spatialfit::detail {

inline constexpr double full_trace_accuracy = 2e-9;

SPATIALFIT_INLINE JacobianEngine::JacobianEngine(const Weights& weights, Symmetry symmetry)
    : JacobianEngine{weights, weights.size(), symmetry, FeasibleRegion{weights},
                     symmetry == Symmetry::Symmetric ? "sparse Cholesky" : "sparse LU"} {}

SPATIALFIT_INLINE JacobianEngine::JacobianEngine(std::optional<Weights> weights, Index size, Symmetry symmetry,
                                                 FeasibleRegion region, std::string method)
    : weights_{std::move(weights)},
      size_{size},
      symmetry_{symmetry},
      region_{std::move(region)},
      method_{std::move(method)},
      normal_{weights_},
      log_det_table_{region_, [this](double rho) { return log_dets(Eigen::VectorXd::Constant(1, rho)); }, 20},
      frobenius_table_{region_,
                       [this](double rho) -> Eigen::VectorXd {
                         int count = 0;
                         const Traces all = complete_traces(rho, tabulated_curve(rho), full_trace_accuracy, count);
                         return Eigen::VectorXd::Constant(1, all.gtg);
                       },
                       14} {}

SPATIALFIT_INLINE const Weights& JacobianEngine::weights() const {
  if (weights_) return *weights_;
  throw InvalidArgument(
      "this needs the weights, but the Jacobian was made from eigenvalues alone; use EigenvalueJacobian{weights, "
      "eigenvalues}");
}

SPATIALFIT_INLINE const Filter& JacobianEngine::filter() const {
  return filter_.get([this] { return Filter{weights(), symmetry_}; });
}

SPATIALFIT_INLINE const StandIn& JacobianEngine::stand_in() const {
  return stand_in_.get([this] { return make_stand_in(); });
}

SPATIALFIT_INLINE void JacobianEngine::prepare_search() const {
  if (!factorises() || filter_.ready()) return;
  run_side_by_side({[this] { static_cast<void>(filter()); }, [this] { static_cast<void>(stand_in()); }});
}

SPATIALFIT_INLINE void JacobianEngine::prepare_traces_during(const std::function<void()>& search) const {
  const bool wide = factorises() && symmetry_ == Symmetry::General && !weights().is_symmetric();
  if (!wide || available_threads() == 1 || !normal_->is_sparse()) return search();
  run_side_by_side({search, [this] { static_cast<void>(normal_->pattern()); }});
}

SPATIALFIT_INLINE Frobenius JacobianEngine::frobenius() const { return {filter(), *normal_, region_}; }

// An end that comes from a complex pair of eigenvalues is no singularity, so the curve is almost straight at the scale
// of the distance to it.
SPATIALFIT_INLINE bool JacobianEngine::is_blurred(double rho) const {
  return region_.reach(rho) < 0.02 * region_.radius() && !(weights_ && weights_->is_similar_to_symmetric());
}

SPATIALFIT_INLINE Eigen::VectorXd JacobianEngine::log_dets(VectorRef rhos) const {
  Eigen::VectorXd values = filter().log_dets(rhos);
  for (Index i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) refuse_singular_filter(rhos[i]);
  }
  return values;
}

// Truncation in the curvature is at most 115 (step / reach)^8, relatively.
SPATIALFIT_INLINE Jet JacobianEngine::differenced(double rho, double reach) const {
  const Eigen::Array<double, stencil_size, 1> offsets{0, -1, 1, -2, 2, -3, 3, -4, 4};
  const Eigen::VectorXd nodes = rho + 0.025 * reach * offsets;
  const bool feasible = reach <= region_.reach(rho);
  return Interpolant{nodes, feasible ? log_dets(nodes) : JacobianEngine::log_dets(nodes)}(rho);
}

// No eigenvalue of G passes its Frobenius norm, and no singularity is nearer than the reciprocal of the greatest.
SPATIALFIT_INLINE Jet JacobianEngine::curve(double rho) const {
  const double reach = region_.reach(rho);
  if (!is_blurred(rho)) return differenced(rho, reach);
  return differenced(rho, std::clamp(1.0 / std::sqrt(frobenius().general(rho).value), reach, region_.radius()));
}

SPATIALFIT_INLINE Traces JacobianEngine::traces(double rho) const {
  int count = 0;
  return complete_traces(rho, curve(rho), full_trace_accuracy, count);
}

SPATIALFIT_INLINE Traces JacobianEngine::complete_traces(double rho, const Jet& curve, double accuracy,
                                                         int& count) const {
  Traces traces{.g = 0.0 - curve.slope, .gg = 0.0 - curve.curvature, .gtg = nan};
  if (!weights_) return traces;
  const CountedValue gtg = weights_->is_symmetric() ? CountedValue{traces.gg} : frobenius()(rho, curve, accuracy);
  traces.gtg = gtg.value;
  count += gtg.factorisations;
  return traces;
}

SPATIALFIT_INLINE Jet JacobianEngine::tabulated_curve(double rho) const {
  const bool fits = !is_blurred(rho) && region_.reach(rho) > 1e-5 * region_.radius();
  return fits ? log_det_table_.jet(rho) : curve(rho);
}

SPATIALFIT_INLINE Traces JacobianEngine::tabulated_traces(double rho) const {
  if (is_blurred(rho) || region_.reach(rho) <= 1e-5 * region_.radius()) return traces(rho);
  const Jet jet = log_det_table_.jet(rho);
  const bool symmetric = weights_ && weights_->is_symmetric();
  return {-jet.slope, -jet.curvature, symmetric ? -jet.curvature : frobenius_table_.jet(rho).value};
}

SPATIALFIT_INLINE std::shared_ptr<const JacobianEngine> JacobianEngine::alike(const Weights& other) const {
  return std::make_shared<const JacobianEngine>(other, symmetry_ == Symmetry::General ? symmetry_ : symmetry_of(other));
}

}  // namespace spatialfit::detail
