/// Columns = Q R by Gram-Schmidt, with Q kept, so that further columns are added in O(nk) each: a new response costs
/// two passes over Q. Columns may be dependent. Bjorck (1996), Numerical Methods for Least Squares Problems,
/// section 2.4.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

class ColumnSpace {
 public:
  /// A column of which the earlier ones leave less than the share `negligible` gets zeros in Q and on R's diagonal.
  explicit ColumnSpace(Eigen::MatrixXd columns, double negligible = 1e-14);

  [[nodiscard]] Index size() const { return basis_.cols(); }
  [[nodiscard]] const Eigen::MatrixXd& basis() const { return basis_; }
  [[nodiscard]] const Eigen::MatrixXd& triangle() const { return triangle_; }

  /// The m columns that `more` would add to the triangle: (size() + m) x m.
  [[nodiscard]] Eigen::MatrixXd extension(Eigen::MatrixXd more) const;

 private:
  Eigen::MatrixXd basis_;
  Eigen::MatrixXd triangle_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/column_space.ipp>
#endif
