/// The space that some columns X span, as X = Q R with Q kept, so that each further vector is projected in O(nk) time.
/// It uses Gram-Schmidt with reorthogonalisation, so Q is orthonormal to rounding however X is conditioned, and the
/// columns may be dependent. Bjorck (1996), Numerical Methods for Least Squares Problems, section 2.4.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit::detail {

/// A vector split as v = Q coordinates + residual, where Q'residual = 0.
struct Projection {
  Eigen::VectorXd coordinates;
  Eigen::VectorXd residual;
};

class ColumnSpace {
 public:
  /// Rounding alone leaves about this share of a column that is a combination of earlier ones.
  static constexpr double rounding_remainder = 1e-14;

  ColumnSpace() = default;
  /// A column of which the earlier ones leave less than the share `negligible` gets zeros in Q and on R's diagonal.
  explicit ColumnSpace(Eigen::MatrixXd columns, double negligible = rounding_remainder);

  /// The number of columns, dependent ones included.
  [[nodiscard]] Index size() const { return basis_.cols(); }
  /// The number of columns from `first` on that add a direction to the space.
  [[nodiscard]] Index rank(Index first = 0) const;
  [[nodiscard]] const Eigen::MatrixXd& basis() const { return basis_; }        ///< Q
  [[nodiscard]] const Eigen::MatrixXd& triangle() const { return triangle_; }  ///< R

  /// Throws InvalidArgument, naming the column, if one of the first names.size() columns depends on earlier ones.
  void require_full_rank(std::string_view where, std::span<const std::string> names,
                         double tolerance = default_rank_tolerance) const;

  /// Splits v along and across the space. The least-squares coefficients of v are R^-1 coordinates.
  [[nodiscard]] Projection project(VectorView v) const;
  /// The least-squares residual of v, which keeps no trace of the fitted part, however large that is.
  [[nodiscard]] Eigen::VectorXd residual(VectorView v) const { return project(v).residual; }

  /// The m columns that `more` would add to the triangle, as a (size() + m) x m matrix.
  [[nodiscard]] Eigen::MatrixXd extension(Eigen::MatrixXd more) const;

 private:
  Eigen::MatrixXd basis_;
  Eigen::MatrixXd triangle_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/column_space.ipp>
#endif
