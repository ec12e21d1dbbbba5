/// P A = L U with row pivoting, for a dense square A: 2n^3/3 flops.
#pragma once

#include <vector>

#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// Overwrites an m x n panel (m >= n) with L and U; row j was swapped with row swaps[j], for j = 0, 1, ... in turn.
/// Returns false if a pivot is zero or not finite.
[[nodiscard]] bool lu_in_place(MatrixSpan a, Index* swaps);

class DenseLu {
 public:
  explicit DenseLu(Eigen::MatrixXd a);

  /// Whether a pivot was zero or not finite. Nothing else may then be asked.
  [[nodiscard]] bool singular() const { return singular_; }
  [[nodiscard]] double log_abs_det() const;
  /// op(A)^-1 B.
  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd b, Op op = Op::Plain) const;

 private:
  Eigen::MatrixXd factors_;
  std::vector<Index> swaps_;
  bool singular_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/lu.ipp>
#endif
