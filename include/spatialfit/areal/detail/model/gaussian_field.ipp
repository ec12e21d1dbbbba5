#pragma once

#include <cmath>

#include <spatialfit/areal/detail/model/gaussian_field.hpp>

namespace spatialfit::detail {
namespace areal {

/// The distribution of each unit given the others, from R y and the diagonal of R.
inline FieldConditional from_all_others(VectorView y, VectorView product, VectorView diagonal) {
  return {y - product.over(diagonal), diagonal.map([](double precision) { return 1.0 / precision; })};
}

}  // namespace areal

SPATIALFIT_INLINE FieldConditional PrecisionField::conditional(const std::vector<Index>& targets,
                                                               const std::vector<Index>& known,
                                                               VectorView values) const {
  const SparseMatrix t = identity_columns(left_.cols(), targets);
  const SparseMatrix left = sparse_product(left_, t);
  const SparseFactor factor = factor_covering(sparse_cross(left, sparse_product(right_, t)), Symmetry::Symmetric);
  Eigen::VectorXd negated = Eigen::VectorXd::Zero(left_.cols());
  view(negated).scatter(known, -values);
  const Eigen::VectorXd pull = cross_vector(left, multiply_vector(right_, negated));
  return {factor.solve(pull), view(factor.selected_inverse()).head(t.cols()).copy()};
}

SPATIALFIT_INLINE FieldConditional PrecisionField::leave_one_out(VectorView values) const {
  return areal::from_all_others(values, cross_vector(left_, multiply_vector(right_, values)),
                                column_dots(left_, right_));
}

// With C = S_st, the variances diag(S_tt - C'S_ss^-1 C) need S_ss^-1 only on the pattern of C C'.
SPATIALFIT_INLINE FieldConditional CovarianceField::conditional(const std::vector<Index>& targets,
                                                                const std::vector<Index>& known,
                                                                VectorView values) const {
  const SparseMatrix t = identity_columns(covariance_.cols(), targets);
  const SparseMatrix s = identity_columns(covariance_.cols(), known);
  const Eigen::VectorXd prior = column_dots(t, sparse_product(covariance_, t));
  if (known.empty()) return {Eigen::VectorXd::Zero(t.cols()), prior};
  const SparseMatrix c = sparse_cross(s, sparse_product(covariance_, t));
  SparseMatrix ones = c;  // Its product with its transpose has the pattern of C C', and no entry of it can cancel.
  VectorSpan{ones.valuePtr(), ones.nonZeros()}.fill(1.0);
  const SparseFactor factor = factor_covering(sparse_cross(s, sparse_product(covariance_, s)), Symmetry::Symmetric,
                                              {sparse_product(ones, transposed(ones))});
  const SparseMatrix inverse = factor.pattern().to_matrix(factor.selected_inverse());
  const Eigen::VectorXd solved = factor.solve(values);
  return {cross_vector(c, solved), view(prior) - column_dots(c, sparse_product(inverse, c))};
}

SPATIALFIT_INLINE FieldConditional CovarianceField::leave_one_out(VectorView values) const {
  const SparseFactor factor = factor_covering(covariance_, Symmetry::Symmetric);
  const Eigen::VectorXd product = factor.solve(values);
  return areal::from_all_others(values, product, view(factor.selected_inverse()).head(values.size()));
}

}  // namespace spatialfit::detail
