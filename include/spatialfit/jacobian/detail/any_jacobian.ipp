#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/any_jacobian.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>
#include <spatialfit/jacobian/detail/sparse_log_det.hpp>
#include <spatialfit/jacobian/detail/trace_gtg.hpp>
#include <spatialfit/jacobian/detail/tuning.hpp>

namespace spatialfit::detail {

/// What is derived from the log-determinant and kept. It refers to the method, which every handle to it keeps alive.
class AnyJacobian::Caches {
 public:
  explicit Caches(const LogDeterminant& method)
      : log_det_table{method.region(), [&method](double rho) { return method.values(as_vector(rho), {}); },
                      jacobian_tuning::log_det_nodes},
        gtg_table{method.region(), [this](double rho) { return gtg_for_table(rho); }, jacobian_tuning::trace_nodes},
        method_{method} {}

  /// Whether differences at rho need a better estimate of the distance to a singularity than the region's. An end that
  /// comes from a complex pair of eigenvalues is no singularity, so the true distance may be far greater.
  [[nodiscard]] bool differences_unreliable(double rho) const {
    const std::vector<Weights>& w = method_.filter().terms();
    return is_within(jacobian_tuning::complex_end_zone, rho) && (w.empty() || !w.front().is_similar_to_symmetric());
  }

  /// Whether rounding spoils the derivatives that a search took from its closely spaced nodes.
  [[nodiscard]] bool search_too_close(double rho) const {
    return is_within(jacobian_tuning::search_rounding_zone, rho);
  }

  [[nodiscard]] bool uses_table(double rho, Precompute precompute) const {
    return precompute == Precompute::Tables && !is_within(jacobian_tuning::untabulated_zone, rho) &&
           !differences_unreliable(rho);
  }

  [[nodiscard]] TraceGtG trace_gtg(FactorCounter counter) const {
    return {method_.filter(), normal_, method_.region(), counter};
  }

  /// `gtg` is tr G'G, if the caller has it.
  [[nodiscard]] Jet derivatives(double rho, Precompute precompute, FactorCounter counter,
                                std::optional<double> gtg = {}) const {
    if (uses_table(rho, precompute)) return log_det_table.jet(rho);
    const std::optional<Jet> by_formula = method_.derivatives(rho);
    return by_formula ? *by_formula : by_differences(rho, counter, gtg);
  }

  RhoTable log_det_table;
  RhoTable gtg_table;
  Lazy<LogDetSeries> series;

 private:
  [[nodiscard]] bool is_within(double zone, double rho) const {
    return method_.region().singularity_distance(rho) < zone * method_.region().radius();
  }

  [[nodiscard]] Jet by_differences(double rho, FactorCounter counter, std::optional<double> gtg) const {
    const double feasible = method_.region().singularity_distance(rho);
    double distance = feasible;
    if (differences_unreliable(rho)) {
      // No eigenvalue of G passes its Frobenius norm, and no singularity is nearer than 1 / the greatest eigenvalue.
      if (!gtg) gtg = trace_gtg(counter).exactly(rho);
      distance = std::clamp(1.0 / std::sqrt(*gtg), feasible, method_.region().radius());
    }
    constexpr std::array<double, 9> offsets{0, -1, 1, -2, 2, -3, 3, -4, 4};
    const double step = jacobian_tuning::difference_step * distance;
    const Eigen::VectorXd nodes =
        VectorView{offsets.data(), offsets.size()}.map([=](double k) { return rho + step * k; });
    // Nodes that may lie beyond the feasible interval go to the filter, since a caller's Jacobian may refuse them.
    return Interpolant{
        nodes, distance > feasible ? method_.filter().log_dets(nodes, counter) : method_.values(nodes, counter)}(rho);
  }

  [[nodiscard]] Eigen::VectorXd gtg_for_table(double rho) const {
    const std::optional<Traces> own = method_.traces(rho);
    const double gtg =
        own ? own->gtg
            : trace_gtg({})(rho, derivatives(rho, Precompute::Tables, {}), jacobian_tuning::full_trace_accuracy);
    return as_vector(gtg).copy();
  }

  const LogDeterminant& method_;
  Lazy<NormalMatrix> normal_;
};

SPATIALFIT_INLINE AnyJacobian::AnyJacobian(std::shared_ptr<const LogDeterminant> method)
    : method_{std::move(method)}, caches_{std::make_shared<const Caches>(*method_)} {}

SPATIALFIT_INLINE AnyJacobian AnyJacobian::sparse(const Weights& weights) {
  return AnyJacobian{SparseLogDet::make(weights, symmetry_of(weights))};
}

SPATIALFIT_INLINE const Weights& AnyJacobian::weights() const {
  if (has_weights()) return filter().terms().front();
  throw InvalidArgument(
      "this needs the weights, but the Jacobian was made from eigenvalues alone; use EigenvalueJacobian{weights, "
      "eigenvalues}");
}

SPATIALFIT_INLINE double AnyJacobian::log_det(double rho, FactorCounter counter) const {
  region().require("log_det", rho);
  return method_->values(as_vector(rho), counter)[0];
}

SPATIALFIT_INLINE Eigen::VectorXd AnyJacobian::log_dets(VectorView rhos, Precompute precompute,
                                                        FactorCounter counter) const {
  if (precompute == Precompute::Nothing) return method_->values(rhos, counter);
  return rhos.map([this](double rho) { return caches_->log_det_table.jet(rho).value; });
}

SPATIALFIT_INLINE Jet AnyJacobian::log_det_derivatives(double rho, Precompute precompute, FactorCounter counter) const {
  region().require("log_det", rho);
  return caches_->derivatives(rho, precompute, counter);
}

SPATIALFIT_INLINE Traces AnyJacobian::traces(double rho, const TraceSource& source, FactorCounter counter) const {
  region().require("traces", rho);
  if (!has_weights()) {
    const Jet jet = caches_->derivatives(rho, Precompute::Nothing, counter);
    return {0.0 - jet.slope, 0.0 - jet.curvature, nan};
  }
  if (caches_->uses_table(rho, source.precompute)) {
    const Jet jet = caches_->log_det_table.jet(rho);
    if (!source.with_gtg) return {-jet.slope, -jet.curvature, nan};
    return {-jet.slope, -jet.curvature, weights().is_symmetric() ? -jet.curvature : caches_->gtg_table.jet(rho).value};
  }
  if (const std::optional<Traces> own = method_->traces(rho)) return *own;
  const TraceGtG trace_gtg = caches_->trace_gtg(counter);
  const std::optional<Jet> from_search = source.from_search.at(*method_, rho);
  const bool searched = from_search && source.precompute == Precompute::Nothing;
  const bool unreliable = caches_->differences_unreliable(rho);
  std::optional<double> gtg;
  if (unreliable) gtg = trace_gtg.exactly(rho);  // The differences will need it for their step.
  const bool known = searched && !unreliable && !caches_->search_too_close(rho) && !std::isnan(from_search->slope);
  const Jet jet = known ? *from_search : caches_->derivatives(rho, Precompute::Nothing, counter, gtg);
  if (!gtg && source.with_gtg)
    gtg = trace_gtg(rho, jet, searched ? jacobian_tuning::fit_trace_accuracy : jacobian_tuning::full_trace_accuracy);
  return {0.0 - jet.slope, 0.0 - jet.curvature, gtg.value_or(nan)};  // Subtracting from 0 avoids a negative zero.
}

SPATIALFIT_INLINE std::optional<double> AnyJacobian::weighted_gtg(double rho, double gg, VectorView root,
                                                                  const TraceSource& source,
                                                                  FactorCounter counter) const {
  const std::optional<Jet> from_search = source.from_search.at(*method_, rho);
  if (!from_search) return std::nullopt;
  return caches_->trace_gtg(counter).weighted(rho, {from_search->value, nan, -gg}, root,
                                              jacobian_tuning::fit_trace_accuracy);
}

SPATIALFIT_INLINE const LogDetSeries& AnyJacobian::series() const {
  const auto build = [this]() -> const LogDetSeries& {
    return caches_->series.get([this] { return method_->series(); });
  };
  if (method_->cost() == LogDetCost::Factorisation && !filter().is_analysed()) {
    run_side_by_side({[this] { filter().analysis(); }, build});
  }
  return build();
}

SPATIALFIT_INLINE void AnyJacobian::prepare_traces_during(const std::function<void()>& search) const {
  const bool needs_normal = method_->cost() == LogDetCost::Factorisation && filter().symmetry() == Symmetry::General &&
                            !weights().is_symmetric();
  if (!needs_normal || available_threads() == 1 || !NormalMatrix::is_worthwhile(weights())) return search();
  run_side_by_side({search, [this] { caches_->trace_gtg({}).normal_matrix(); }});
}

}  // namespace spatialfit::detail
