/// The information traces of errors whose L is P^1/2 F or P^1/2 F^-1. For both, K_j = P^1/2 N_j F^-1 P^-1/2 up to the
/// order of its factors, so the case weights change tr K_i'K_j alone.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>
#include <spatialfit/jacobian/detail/sparse_traces.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// The matrix of tr K_i'K_j = tr(N_i'P N_j (F'P F)^-1), from one factorisation of F'P F.
[[nodiscard]] inline Eigen::MatrixXd filter_gram(const SpatialFilter& filter, const CaseWeights& weights,
                                                 const FilterAt& f) {
  const Index count = std::ssize(filter.terms());
  const auto scaled = [&](Index j) { return rescaled(weights.root(), filter.terms()[j].matrix(), {}); };
  std::vector<SparseMatrix> products;
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) products.push_back(symmetric_part(sparse_cross(scaled(i), scaled(j))));
  }
  const SparseMatrix l = rescaled(weights.root(), f.matrix(), {});
  const Eigen::VectorXd traces = quotient_traces(products, sparse_cross(l, l), Symmetry::Symmetric, f.counter());
  Eigen::MatrixXd gram(count, count);
  for (Index i = 0; i < count; ++i) view(gram).row(i).head(i + 1).assign(view(traces).segment(i * (i + 1) / 2, i + 1));
  mirror_lower(gram);
  return gram;
}

/// The traces for one neighbour matrix, which come from its Jacobian as far as the case weights allow.
class OneMatrixTraces {
 public:
  /// The arguments must outlive this object.
  OneMatrixTraces(const AnyJacobian& jacobian, const CaseWeights& weights)
      : jacobian_{jacobian},
        weights_{weights},
        weighted_gram_{jacobian.region(), [this](double c) -> Eigen::VectorXd {
                         return filter_gram(jacobian_.filter(), weights_, {jacobian_.filter(), as_vector(c).copy()});
                       }} {}

  [[nodiscard]] TraceTerms operator()(const FilterAt& f, const TraceSource& source) const {
    const double c = f.coefficients()[0];
    Traces t = jacobian_.traces(c, {source.precompute, source.from_search, !weights_.any()}, f.counter());
    if (weights_.any() && source.precompute == Precompute::Tables) {
      t.gtg = weighted_gram_(c)[0];
    } else if (weights_.any()) {
      const std::optional<double> quick = jacobian_.weighted_gtg(c, t.gg, weights_.root(), source, f.counter());
      t.gtg = quick ? *quick : filter_gram(jacobian_.filter(), weights_, f)(0, 0);
    }
    return TraceTerms::of_one(t.g, t.gg + t.gtg);
  }

 private:
  const AnyJacobian& jacobian_;
  const CaseWeights& weights_;
  RhoTable weighted_gram_;
};

}  // namespace spatialfit::detail
