/// The spatial filter A = I - rho W, analysed once and factorised for any rho. Cholesky's method works on I - rho S,
/// where W = D^-1/2 S D^1/2, so that A^-1 = D^-1/2 (I - rho S)^-1 D^1/2.
#pragma once

#include <optional>
#include <utility>

#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// A for one rho. Any number of threads may use it.
class FilterFactor {
 public:
  /// `root` is the diagonal of D^1/2, or empty for D = I.
  FilterFactor(SparseFactor factor, Eigen::VectorXd root) : factor_{std::move(factor)}, root_{std::move(root)} {}

  /// log|det A|.
  [[nodiscard]] double log_det() const { return factor_.log_determinant(); }
  /// A^-1 B.
  [[nodiscard]] Eigen::MatrixXd solve(MatrixRef b) const;
  /// A'^-1 B.
  [[nodiscard]] Eigen::MatrixXd solve_transposed(MatrixRef b) const;
  /// The factor of A itself, or of I - rho S.
  [[nodiscard]] const SparseFactor& sparse() const { return factor_; }

 private:
  SparseFactor factor_;
  Eigen::VectorXd root_;
};

/// Symmetric if W is similar to a symmetric matrix.
[[nodiscard]] inline Symmetry symmetry_of(const Weights& weights) {
  return weights.is_similar_to_symmetric() ? Symmetry::Symmetric : Symmetry::General;
}

class Filter {
 public:
  /// Symmetry::Symmetric throws unless W is similar to a symmetric matrix.
  Filter(const Weights& weights, Symmetry symmetry);

  [[nodiscard]] const Weights& weights() const { return weights_; }
  [[nodiscard]] const SparsePattern& pattern() const { return pattern_; }
  /// The values on the pattern of W, or of S.
  [[nodiscard]] const Eigen::VectorXd& links() const { return links_; }

  /// log|det A| for each rho, feasible or not, and NaN where the factorisation fails. Batches of four are quickest.
  [[nodiscard]] Eigen::VectorXd log_dets(VectorRef rhos) const;
  /// Nothing if A is singular or, for Cholesky's method, if rho is not feasible.
  [[nodiscard]] std::optional<FilterFactor> try_factor(double rho) const;
  /// Throws NumericalError instead.
  [[nodiscard]] FilterFactor factor(double rho) const;

  /// A^-1 b, to rounding, where no other solve at this rho will follow.
  [[nodiscard]] Eigen::VectorXd solve_once(double rho, VectorRef b) const;
  /// The products with S by which it does so, or nothing if a factorisation is quicker.
  [[nodiscard]] std::optional<Index> iterations(double rho) const;

 private:
  Weights weights_;
  SparsePattern pattern_;
  Eigen::VectorXd links_;
  double bound_;  // on the spectral radius, for Cholesky's method
};

[[noreturn]] void refuse_singular_filter(double rho);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/filter.ipp>
#endif
