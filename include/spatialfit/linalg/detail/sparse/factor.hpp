/// Multifrontal factorisation of a matrix A given by its values on a SparsePattern:
///     symmetric pattern   A = H H', where H is a lower triangular matrix with its rows and columns permuted alike;
///     general pattern     A = L U, likewise permuted, with row exchanges inside each front.
/// On a planar graph it takes O(n^1.5) time and O(n log n) memory. No result depends on the number of threads.
/// Duff and Reid (1983), ACM Transactions on Mathematical Software 9, 302-325.
#pragma once

#include <memory>
#include <optional>

#include <spatialfit/linalg/detail/sparse/pattern.hpp>

namespace spatialfit::detail {

/// log|det A|, or nothing if A is not finite, is singular or, on a symmetric pattern, is not positive definite. No
/// factor is stored, so this is quicker than SparseFactor and needs far less memory.
[[nodiscard]] std::optional<double> log_determinant(const SparsePattern& pattern, VectorView values);

/// log|det(D_j + B_j)| for each j, and NaN for a failure. B_j has the values `terms * coefficients.col(j)`. D_j is the
/// identity, or has the diagonal `diagonals.col(j)`. Each thread takes whole matrices, which scales better than sharing
/// each one; on a very sparse symmetric pattern each vector lane does.
[[nodiscard]] Eigen::VectorXd log_determinants(const SparsePattern& pattern, MatrixView terms, MatrixView coefficients,
                                               MatrixView diagonals = {});

struct FrontFactors;

/// An immutable handle: cheap to copy, and safe to share among threads.
class SparseFactor {
 public:
  /// Returns nothing where log_determinant() does. Throws LimitExceeded if the factor cannot fit in memory.
  [[nodiscard]] static std::optional<SparseFactor> compute(const SparsePattern& pattern, VectorView values);

  [[nodiscard]] const SparsePattern& pattern() const { return pattern_; }
  /// log|det A|.
  [[nodiscard]] double log_determinant() const;

  /// A^-1 B, for a vector or a matrix. Columns share the vector lanes, so a few cost little more than one.
  [[nodiscard]] Eigen::MatrixXd solve(MatrixView b) const;
  /// A'^-1 B.
  [[nodiscard]] Eigen::MatrixXd solve_transposed(MatrixView b) const;

  /// H^-1 B, on a symmetric pattern. It whitens data with covariance A.
  [[nodiscard]] Eigen::MatrixXd half_solve(MatrixView b) const;
  /// H'^-1 B, on a symmetric pattern. It turns white noise into a draw with precision A.
  [[nodiscard]] Eigen::MatrixXd half_solve_transposed(MatrixView b) const;

  /// The values of A^-1 on the pattern, at the cost of two or three factorisations. Its head(n) is the diagonal, and
  /// tr(A^-1 M) is pattern().trace_of_product(inverse, pattern().place(M)).
  [[nodiscard]] Eigen::VectorXd selected_inverse() const;

 private:
  SparseFactor(SparsePattern pattern, std::shared_ptr<const FrontFactors> factors);

  SparsePattern pattern_;
  std::shared_ptr<const FrontFactors> factors_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/factor.ipp>
#endif
