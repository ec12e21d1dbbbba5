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

/// The precision is left' right. It is not multiplied out, because a unit with d neighbours would give it d^2 entries.
class PrecisionField final : public GaussianField {
 public:
  PrecisionField(const SparseMatrix& left, const SparseMatrix& right) : left_{left}, right_{right} {}

  [[nodiscard]] FieldConditional conditional(const std::vector<Index>& targets, const std::vector<Index>& known,
                                             VectorView values) const override;
  [[nodiscard]] FieldConditional leave_one_out(VectorView values) const override;

 private:
  SparseMatrix left_;
  SparseMatrix right_;
};

class CovarianceField final : public GaussianField {
 public:
  explicit CovarianceField(const SparseMatrix& covariance) : covariance_{covariance} {}

  [[nodiscard]] FieldConditional conditional(const std::vector<Index>& targets, const std::vector<Index>& known,
                                             VectorView values) const override;
  [[nodiscard]] FieldConditional leave_one_out(VectorView values) const override;

 private:
  SparseMatrix covariance_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/model/gaussian_field.ipp>
#endif
