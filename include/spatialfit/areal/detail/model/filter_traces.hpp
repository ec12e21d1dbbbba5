/// The information traces of errors whose L is P^1/2 F or P^1/2 F^-1. For both, K_j = P^1/2 N_j F^-1 P^-1/2 up to the
/// order of its factors, so the case weights change tr K_i'K_j alone.
#pragma once

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>

namespace spatialfit::detail {

/// The matrix of tr K_i'K_j = tr(N_i'P N_j (F'P F)^-1), from one factorisation of F'P F.
[[nodiscard]] Eigen::MatrixXd filter_gram(const SpatialFilter& filter, const CaseWeights& weights, const FilterAt& f);

/// The traces for one neighbour matrix, which come from its Jacobian as far as the case weights allow.
class OneMatrixTraces {
 public:
  /// The arguments must outlive this object.
  OneMatrixTraces(const AnyJacobian& jacobian, const CaseWeights& weights);

  [[nodiscard]] TraceTerms operator()(const FilterAt& f, const TraceSource& source) const;

 private:
  const AnyJacobian& jacobian_;
  const CaseWeights& weights_;
  RhoTable weighted_gram_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/model/filter_traces.ipp>
#endif
