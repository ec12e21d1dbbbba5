/// Exact traces of the form tr(B M^-1). Such a trace needs M^-1 only where B has entries, which selected inversion
/// gives for the cost of a few factorisations.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/jacobian/detail/spatial_filter.hpp>

namespace spatialfit::detail {

/// A factor of M on a pattern that also holds the entries of `others`. Throws NumericalError if there is none.
[[nodiscard]] inline SparseFactor factor_covering(const SparseMatrix& m, Symmetry symmetry,
                                                  const std::vector<SparseMatrix>& others = {}) {
  SparseMatrix entries = m;
  for (const SparseMatrix& other : others) combination(1.0, entries, 1.0, other).swap(entries);
  const SparsePattern pattern{entries, symmetry};
  const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, pattern.place(m));
  if (!factor) refuse_singular_matrix();
  return *factor;
}

/// tr(B M^-1) for each B of `numerators`. With Symmetry::Symmetric, M is positive definite and each B symmetric.
[[nodiscard]] inline Eigen::VectorXd quotient_traces(const std::vector<SparseMatrix>& numerators, const SparseMatrix& m,
                                                     Symmetry symmetry, FactorCounter counter = {}) {
  const SparseFactor factor = factor_covering(m, symmetry, numerators);
  counter.add(1);
  const Eigen::VectorXd inverse = factor.selected_inverse();
  Eigen::VectorXd traces(std::ssize(numerators));
  for (Index i = 0; i < traces.size(); ++i) {
    traces[i] = factor.pattern().trace_of_product(inverse, factor.pattern().place(numerators[i]));
  }
  return traces;
}

}  // namespace spatialfit::detail
