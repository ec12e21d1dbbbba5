/// A normal vector of mean 0, and the distribution of some of its units t given the others s. With the precision R and
/// the covariance S = R^-1,
///
///     mean = -R_tt^-1 R_ts y_s = S_ts S_ss^-1 y_s,       covariance = R_tt^-1 = S_tt - S_ts S_ss^-1 S_st.
///
/// Autoregressions have a sparse R and moving averages a sparse S, so there is a class for each.
#pragma once

#include <vector>

#include <spatialfit/jacobian/detail/sparse_traces.hpp>

namespace spatialfit::detail {

/// The conditional mean and variance of each target unit.
struct FieldConditional {
  Eigen::VectorXd mean;
  Eigen::VectorXd variance;
};

class GaussianField {
 public:
  virtual ~GaussianField() = default;

  /// The units `targets`, given that the units `known`, which are all the others, have these `values`.
  [[nodiscard]] virtual FieldConditional conditional(const std::vector<Index>& targets, const std::vector<Index>& known,
                                                     VectorView values) const = 0;
  /// Each unit given the `values` of all the others: its mean is y_i - (R y)_i / R_ii and its variance 1 / R_ii.
  [[nodiscard]] virtual FieldConditional leave_one_out(VectorView values) const = 0;
};

namespace areal {

/// The distribution of each unit given the others, from R y and the diagonal of R.
inline FieldConditional from_all_others(VectorView y, VectorView product, VectorView diagonal) {
  return {y - product.over(diagonal), diagonal.map([](double precision) { return 1.0 / precision; })};
}

}  // namespace areal

/// The precision is left' right. It is not multiplied out, because a unit with d neighbours would give it d^2 entries.
class PrecisionField final : public GaussianField {
 public:
  PrecisionField(const SparseMatrix& left, const SparseMatrix& right) : left_{left}, right_{right} {}

  [[nodiscard]] FieldConditional conditional(const std::vector<Index>& targets, const std::vector<Index>& known,
                                             VectorView values) const override {
    const SparseMatrix t = identity_columns(left_.cols(), targets);
    const SparseMatrix left = sparse_product(left_, t);
    const SparseFactor factor = factor_covering(sparse_cross(left, sparse_product(right_, t)), Symmetry::Symmetric);
    Eigen::VectorXd negated = Eigen::VectorXd::Zero(left_.cols());
    view(negated).scatter(known, -values);
    const Eigen::VectorXd pull = cross_vector(left, multiply_vector(right_, negated));
    return {factor.solve(pull), view(factor.selected_inverse()).head(t.cols()).copy()};
  }

  [[nodiscard]] FieldConditional leave_one_out(VectorView values) const override {
    return areal::from_all_others(values, cross_vector(left_, multiply_vector(right_, values)),
                                  column_dots(left_, right_));
  }

 private:
  SparseMatrix left_;
  SparseMatrix right_;
};

class CovarianceField final : public GaussianField {
 public:
  explicit CovarianceField(const SparseMatrix& covariance) : covariance_{covariance} {}

  /// With C = S_st, the variances diag(S_tt - C'S_ss^-1 C) need S_ss^-1 only on the pattern of C C'.
  [[nodiscard]] FieldConditional conditional(const std::vector<Index>& targets, const std::vector<Index>& known,
                                             VectorView values) const override {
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

  [[nodiscard]] FieldConditional leave_one_out(VectorView values) const override {
    const SparseFactor factor = factor_covering(covariance_, Symmetry::Symmetric);
    const Eigen::VectorXd product = factor.solve(values);
    return areal::from_all_others(values, product, view(factor.selected_inverse()).head(values.size()));
  }

 private:
  SparseMatrix covariance_;
};

}  // namespace spatialfit::detail
