#pragma once

#include <spatialfit/areal/detail/model/car_errors.hpp>

namespace spatialfit::detail {
namespace areal {

/// I - lambda S. Where S is N itself, it shares the analysis of the Jacobian.
inline SpatialFilter car_filter(const AnyJacobian& jacobian, const CaseWeights& p) {
  const Weights& n = jacobian.weights();
  if (p.any() && nearly_symmetric(rescaled(p.root().times(p.root()), n.matrix(), {}))) {
    const SparseMatrix s = symmetric_part(rescaled(p.root(), n.matrix(), p.inverse_root()));
    return {Weights{Neighbours{s, SelfLinks::Keep}, Style::Raw, Islands::ZeroLag}, Symmetry::Symmetric};
  }
  if (n.is_symmetric()) {
    return jacobian.filter().symmetry() == Symmetry::Symmetric ? jacobian.filter()
                                                               : SpatialFilter{n, Symmetry::Symmetric};
  }
  throw InvalidArgument(
      Message{"Car: neither the weights N nor diag(precision_weights) N is symmetric, so there is no such precision "
              "matrix; use a symmetric style such as ",
              mention("Style::Binary", "style", "Binary"), " or, with ", mention("Style::Row", "style", "Row"),
              ", give each unit's sum of link values (its number of neighbours) as ", mention("precision_weights")});
}

}  // namespace areal

SPATIALFIT_INLINE CarErrors::CarErrors(const ErrorInputs& inputs)
    : ErrorModel{areal::car_filter(inputs.jacobians[0], inputs.case_weights),
                 inputs.case_weights,
                 {{"lambda", inputs.jacobians[0].region(), inputs.jacobians[0], power}}},
      jacobian_{inputs.jacobians[0]} {}

SPATIALFIT_INLINE std::unique_ptr<const GaussianField> CarErrors::field(const FilterAt& f, const FilterAt& a) const {
  const SparseMatrix scaled = rescaled(case_weights().root(), a.matrix(), {});
  return std::unique_ptr<const GaussianField>{new PrecisionField{scaled, sparse_product(f.matrix(), scaled)}};
}

}  // namespace spatialfit::detail
